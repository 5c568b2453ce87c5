"""A run that goes wrong leaves earlier files whole, and no process behind."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import geomgen
from geomgen.output.folder import locked
from tests.support import CANTILEVER, gone, run_cli, wait_for, write_spec

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="uses signals and a shell script")


@pytest.fixture
def earlier(tmp_path):
    """A spec, a folder with its results, and a check that the folder is still just as it was."""
    spec, folder = write_spec(tmp_path, CANTILEVER), tmp_path / "out" / "model"
    geomgen.solve(spec, folder)

    def contents():
        return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}

    before = contents()
    return spec, folder, lambda: contents() == before


def start_with_hanging_ccx(spec):
    """A run whose ccx never ends, and that ccx."""
    program = spec.parent / "bin" / "ccx"
    program.parent.mkdir()
    program.write_text('#!/bin/sh\n[ "$1" = -v ] || exec sleep 600\n')
    program.chmod(0o755)
    run = psutil.Popen(
        [sys.executable, "-m", "geomgen", "solve", spec, "--solver", "calculix"],
        cwd=spec.parent,
        env={
            **os.environ,
            "PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}",
            "TMPDIR": str(program.parent),
        },
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )

    def solver():
        assert run.poll() is None, run.stderr.read()
        return [child for child in run.children() if child.name() == "sleep"]

    return run, wait_for(solver)[0]


@posix_only
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run(earlier, stop):
    spec, _, untouched = earlier
    run, ccx = start_with_hanging_ccx(spec)
    run.send_signal(stop)
    message = run.communicate()[1]
    assert run.returncode == 130 and "Interrupted" in message and "Traceback" not in message
    assert gone(ccx) and untouched()


@posix_only
def test_a_killed_run_takes_its_solver_along_and_the_next_one_tidies_up(earlier):
    spec, folder, _ = earlier
    run, ccx = start_with_hanging_ccx(spec)
    run.kill()
    run.communicate()
    assert wait_for(lambda: gone(ccx))
    geomgen.solve(spec, folder)
    assert not list(folder.glob(".*"))


@posix_only
def test_a_killed_solver(earlier):
    spec, _, untouched = earlier
    run, ccx = start_with_hanging_ccx(spec)
    ccx.kill()
    message = run.communicate()[1]
    assert run.returncode == 1 and "killed" in message and untouched()


@posix_only
def test_a_write_that_runs_out_of_room(earlier):
    import resource

    spec, _, untouched = earlier
    done = subprocess.run(
        [sys.executable, "-B", "-m", "geomgen", "solve", spec, "-s", "mesh.divisions=200"],
        cwd=spec.parent,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and "File too large" in done.stderr and untouched()


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk(earlier, monkeypatch, code):
    spec, folder, untouched = earlier

    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_text" if code == errno.ENOSPC else "mkdir", refuse)
        with pytest.raises(geomgen.GeomgenError, match=os.strerror(code)):
            geomgen.solve(geomgen.load_spec(spec, ["material.young=70000"]), folder)
    assert untouched()


def test_a_second_run_into_the_same_folder_is_turned_away(earlier):
    spec, folder, untouched = earlier
    with locked(folder):
        assert "Another run" in run_cli("solve", spec, cwd=spec.parent, status=2).stderr
    assert untouched()


def test_files_from_other_inputs_are_named_as_old(earlier):
    spec, folder, _ = earlier
    assert not any(
        "earlier run" in w
        for w in geomgen.export(spec, folder, to=["calculix"]).summary["warnings"]
    )
    summary = geomgen.solve(geomgen.load_spec(spec, ["material.young=70000"]), folder).summary
    assert any("earlier run" in w and "model.inp" in w for w in summary["warnings"])
    assert summary["files"]["model.vtu"] == summary["inputs"] != summary["files"]["model.inp"]


@pytest.mark.parametrize(
    "name", ["../../escape", "/escape", "..", "a\\b:c\n", "CON", "я" * 900], ids=range(6)
)
def test_a_name_stays_inside_the_output_folder(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    outcome = geomgen.solve(geomgen.load_spec(write_spec(tmp_path, CANTILEVER), {"name": name}))
    assert outcome.summary["name"] == name.strip()
    assert {path.resolve().parent.parent for path in outcome.files if path.exists()} == {
        tmp_path / "out"
    }


def test_no_output_overwrites_an_input(tmp_path):
    table = "node_1,node_2,profile\n1,2,bar\n"
    (tmp_path / "members.csv").write_text(table)
    spec = geomgen.load_spec(write_spec(tmp_path, CANTILEVER), {"geometry.members": "members.csv"})
    with pytest.raises(geomgen.SpecError, match="is an input"):
        geomgen.solve(spec, tmp_path)
    assert (tmp_path / "members.csv").read_text() == table and not (tmp_path / "model.vtu").exists()


@posix_only
def test_an_interrupt_waits_for_an_import_to_end(tmp_path):
    """A compiled module turns one that reaches it into an ImportError, or crashes."""
    (tmp_path / "kernel.py").write_text(
        "import signal\n"
        "try:\n    signal.raise_signal(signal.SIGTERM)\n"
        "except KeyboardInterrupt:\n    raise ImportError('initialization failed') from None\n"
    )
    (tmp_path / "part.py").write_text("import time\nimport kernel\ntime.sleep(600)\n")
    spec = write_spec(tmp_path, '[geometry]\nfamily = "script"\nfile = "part.py"')
    assert "Interrupted" in run_cli("build", spec, cwd=tmp_path, status=130).stderr


@posix_only
def test_an_interrupt_while_a_child_starts_does_not_leave_it_running(tmp_path):
    script = """
import os, signal, subprocess
from geomgen._support.processes import run_program
from geomgen.cli.interrupts import handle_interrupts

start = subprocess.Popen.__init__

def interrupted(self, command, **options):
    start(self, command, **options)
    if command[0] == "sleep":
        print(self.pid, flush=True)
        os.kill(os.getpid(), signal.SIGTERM)

subprocess.Popen.__init__ = interrupted
handle_interrupts()
run_program(["sleep", "20"], ".")
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert b"KeyboardInterrupt" in done.stderr and not psutil.pid_exists(int(done.stdout))
