"""The real gmsh and the real ccx, killed in the middle of a run."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.support import gone, require_program, wait_for

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="uses signals"),
]
GMSH = "geomgen.mesh.isolation"


def start(folder, awaited, *arguments):
    """A run of the bracket, and its child that has `awaited` among its arguments."""
    (folder / "scratch").mkdir()
    run = psutil.Popen(
        [sys.executable, "-m", "geomgen", "solve", "bracket", *arguments],
        cwd=folder,
        env={**os.environ, "TMPDIR": str(folder / "scratch")},
        stderr=subprocess.PIPE,
        text=True,
    )

    def child():
        assert run.poll() is None, run.stderr.read()
        with suppress(psutil.Error):
            return [each for each in run.children() if awaited in each.cmdline()]

    return run, wait_for(child)[0]


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_a_killed_gmsh_is_not_started_again(tmp_path):
    run, gmsh = start(tmp_path, GMSH)
    gmsh.kill()
    message = run.communicate()[1]
    assert run.returncode == 1 and "gmsh was killed by signal 9 on part 'bracket'" in message
    assert "Traceback" not in message and not files_in(tmp_path)


def test_a_killed_ccx(tmp_path):
    require_program("ccx")
    run, ccx = start(tmp_path, "job", "--solver", "calculix", "-s", "mesh.size=12")
    ccx.kill()
    message = run.communicate()[1]
    assert run.returncode == 1 and "CalculiX was killed by signal 9" in message
    assert "Traceback" not in message and not files_in(tmp_path)


@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
def test_gmsh_ends_with_the_run(tmp_path, stop):
    run, gmsh = start(tmp_path, GMSH)
    wait_for(lambda: gmsh.cpu_times().user > 0.05)
    gmsh.suspend()  # Or else it might simply finish.
    run.send_signal(getattr(signal, stop))
    run.communicate()
    assert wait_for(lambda: gone(gmsh))
    assert stop == "SIGKILL" or not files_in(tmp_path)
