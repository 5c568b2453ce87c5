"""Windows's locks and permissions, wrapper scripts and legacy locales, simulated."""

import errno
import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

import geomgen
from geomgen._support.processes import run_program
from geomgen.cli.app import app
from geomgen.output.folder import staging, write_together
from tests.support import CANTILEVER, gone, require_program, run_cli, wait_for, write_spec

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses modes, a shell or a locale")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def refuse(*_, **__):
    raise PermissionError(errno.EACCES, "The file is being used by another process")


def lock(monkeypatch, *names):
    """As Excel does: the file can be read, but not replaced, moved or deleted."""

    def guarded(real):
        return lambda *paths, **keys: (
            refuse() if any(Path(p).name in names for p in paths) else real(*paths, **keys)
        )

    for call in ("replace", "rename"):
        monkeypatch.setattr(os, call, guarded(getattr(os, call)))
    monkeypatch.setattr("geomgen.output.folder.time.sleep", lambda _: None)


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("name", ["members.csv", "model.vtu", "summary.json"])
def test_a_locked_file_leaves_the_folder_all_old(tmp_path, monkeypatch, name, links):
    spec, folder = write_spec(tmp_path, CANTILEVER), tmp_path / "out"
    geomgen.solve(spec, folder)
    (folder / ("model.vtu" if name == "summary.json" else "summary.json")).unlink()
    before = contents(folder)
    lock(monkeypatch, name)
    if not links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(geomgen.GeomgenError, match=f"{name}.*close it"):
        geomgen.solve(geomgen.load_spec(spec, ["material.young=70000"]), folder)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("preview model.toml --no-open --png shape.png", "shape.png"),
        ("preview model.toml --no-open --png shape.png", "preview.html"),
        ("sweep model.toml --vary material.young=7e4,2e5", "sweep.csv"),
        ("sweep model.toml --vary material.young=7e4,2e5", "sweep.html"),
        ("new bracket", "bracket.py"),
    ],
)
def test_no_command_publishes_a_part_of_its_files(tmp_path, monkeypatch, command, name):
    monkeypatch.chdir(tmp_path)
    write_spec(tmp_path, CANTILEVER)
    before = contents(tmp_path)
    lock(monkeypatch, name)
    done = CliRunner().invoke(app, command.split())
    assert done.exit_code == 1 and name in done.output and "close it" in done.output
    assert contents(tmp_path) == before


def test_a_file_that_cannot_be_put_back_is_named(tmp_path, monkeypatch):
    lock(monkeypatch, "b.csv")
    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(geomgen.GeomgenError, match=r"b\.csv.*are new: .*a\.csv"):
        write_together({tmp_path / "a.csv": b"", tmp_path / "b.csv": b""})


@linux_only
def test_files_are_staged_in_an_ordinary_folder(tmp_path):
    """Windows makes a folder of mode 700 private, and a file keeps that when it is moved."""
    (usual := tmp_path / "usual").mkdir()
    with staging(tmp_path) as aside:
        assert stat.S_IMODE(aside.stat().st_mode) == stat.S_IMODE(usual.stat().st_mode)


@linux_only
@pytest.mark.parametrize(
    ("script", "groups"),
    [
        ("sh -c 'sleep 600 & echo $!; wait'; :", False),
        ("setsid sleep 600 & echo $!; wait", True),
        ("sleep 600 & echo $!", True),
    ],
    ids=["with no process groups", "out of the group", "left behind"],
)
def test_a_time_limit_ends_a_wrappers_children(tmp_path, monkeypatch, script, groups):
    if not groups:
        monkeypatch.delattr(os, "killpg")
    found = []
    done = run_program(
        ["sh", "-c", script],
        tmp_path,
        time_limit=0.7,
        on_line=lambda line: found.append(psutil.Process(int(line))),
    )
    assert done.timed_out and wait_for(lambda: gone(found[0]))


@linux_only
def test_a_killed_run_takes_a_wrappers_children_along():
    code = (
        "from geomgen._support.processes import run_program\n"
        "run_program(['sh', '-c', 'sleep 600 & echo $!; wait'], '.', on_line=print)"
    )
    with subprocess.Popen([sys.executable, "-uc", code], stdout=subprocess.PIPE) as run:
        solver = psutil.Process(int(run.stdout.readline()))
        run.kill()
    assert wait_for(lambda: gone(solver))


def legacy_locale(folder, name):
    if name != "C":
        language, encoding = name.split(".")
        command = [require_program("localedef"), "-i", language, "-f", encoding, folder / name]
        if subprocess.run(command, capture_output=True).returncode:
            pytest.skip("the locales' sources are not installed")
    return {"LOCPATH": str(folder), "LC_ALL": name, "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@linux_only
@pytest.mark.parametrize(
    ("locale", "command", "stem"),
    [
        ("C", "solve", "мачта".encode()),
        pytest.param("en_US.ISO-8859-1", "run", b"machta", marks=pytest.mark.slow),
        pytest.param("ru_RU.CP1251", "run", "мачта".encode("cp1251"), marks=pytest.mark.slow),
    ],
)
def test_cyrillic_names_in_a_legacy_locale(tmp_path, locale, command, stem):
    write_spec(tmp_path, 'name = "мачта"\n' + CANTILEVER.replace("service", "ветер"))
    done = run_cli(command, "model.toml", cwd=tmp_path, env=legacy_locale(tmp_path, locale))
    folder = tmp_path / "out" / os.fsdecode(stem)
    summary = json.loads((folder / "summary.json").read_bytes())
    assert "ветер" in done.stdout and list(summary["cases"]) == ["ветер"]
    suffixes = {path.suffix for path in folder.glob(f"{folder.name}.*")}
    assert suffixes == ({".vtu", ".step", ".msh", ".inp"} if command == "run" else {".vtu"})
