import os
import sys
import tempfile
from contextlib import suppress

import psutil
import pytest

import geomgen
from geomgen._support.events import collecting_warnings, reporting_progress
from geomgen.errors import SolverError
from geomgen_calculix import CalculixExporter, CalculixOptions, CalculixSolver
from geomgen_calculix.running import find_ccx, thread_count
from tests.plugins.calculix.builders import cantilever, ccx, exported, run_deck
from tests.support import CANTILEVER, CANTILEVER_TIP, gone, require_program, wait_for, write_spec


@pytest.fixture
def stub(tmp_path, monkeypatch):
    """Puts a shell script on the PATH as ccx, and checks that its folder is removed."""
    if sys.platform == "win32":
        pytest.skip("the stub is a shell script")
    scratch, programs = tmp_path / "scratch", tmp_path / "bin"
    scratch.mkdir()
    programs.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def install(script):
        (programs / "ccx").write_text(f"#!/bin/sh\n{script}\n")
        (programs / "ccx").chmod(0o755)
        monkeypatch.setenv("PATH", f"{programs}{os.pathsep}{os.environ['PATH']}")

    yield install
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo ' *ERROR in calinput: no'; echo '   good'; echo Job finished", "calinput: no good"),
        ("echo ' *ERROR in d[n,s]aupd: info=-3'", "fewer modes"),
        ("echo ' *ERROR in arpack: too many eigenvalues requested'", "fewer modes"),
        ('echo "*ERROR precision $PASTIX_MIXED_PRECISION"', "precision 0"),
        ("kill -9 $$", "killed by signal 9 in case 'load'"),
        ("echo out of luck; exit 3", "status 3: out of luck"),
        ("exit 0", "stopped early"),
        ("echo Job finished; echo ' 9999' > job.frd", "did not reach the end of case 'load'"),
    ],
)
def test_a_failure_is_a_failure(stub, script, words):
    stub(script)
    with pytest.raises(SolverError, match=words):
        CalculixSolver().solve(cantilever())


def test_an_old_result_file_is_never_read(stub, tmp_path, monkeypatch):
    exported(cantilever(), tmp_path)
    run_deck((tmp_path / "model.inp").rename(tmp_path / "job.inp"))
    monkeypatch.chdir(tmp_path)
    stub("echo Job finished")
    with pytest.raises(SolverError, match="wrote no results"):
        CalculixSolver().solve(cantilever())


def test_the_time_limit_stops_ccx(stub):
    stub("exec sleep 60")
    with pytest.raises(SolverError, match=r"after 0\.2 s.*plugins\.calculix\.time_limit"):
        CalculixSolver().solve(cantilever(), CalculixOptions(time_limit=0.2))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists the children")
def test_the_time_limit_stops_a_ccx_that_a_script_started(stub, tmp_path):
    started, ran_on = tmp_path / "pid", tmp_path / "ran on"
    stub(f"(sleep 20; touch '{ran_on}') & echo $! > '{started}'; wait")
    with pytest.raises(SolverError, match="stopped after 1 s"):
        CalculixSolver().solve(cantilever(), CalculixOptions(time_limit=1))
    assert not ran_on.exists()
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int(started.read_text()))
        assert wait_for(lambda: gone(child))


def test_a_missing_ccx_names_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SolverError, match=r"install .*calculix"):
        CalculixSolver().solve(cantilever())
    assert "*STEP" in exported(cantilever(), tmp_path)[0]


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
@pytest.mark.parametrize("name", ["ccx_2.23", "ccx_2.21_MT", "ccx_static.exe", "ccx_dynamic.exe"])
def test_ccx_is_found_by_its_other_names(name, tmp_path, monkeypatch):
    (tmp_path / name).symlink_to(require_program("ccx"))
    (tmp_path / "ccx_2.9").touch(0o755)
    (tmp_path / "ccx2paraview").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_ccx() == str(tmp_path / name)
    assert CalculixSolver().solve(cantilever()).method.startswith("CalculiX 2.")


def test_the_program_option_names_ccx(tmp_path, monkeypatch):
    options = CalculixOptions(program=require_program("ccx"))
    with pytest.raises(SolverError, match=r"plugins\.calculix\.program.*'absent'"):
        CalculixSolver().solve(cantilever(), CalculixOptions(program="absent"))
    monkeypatch.setenv("PATH", str(tmp_path))
    assert CalculixSolver().solve(cantilever(), options).method.startswith("CalculiX 2.")


def test_decks_named_with_spaces_keep_their_results_apart(tmp_path):
    model = cantilever(large_displacement=True, modes=1)
    with collecting_warnings() as notes:
        CalculixExporter().export(model, tmp_path / "my post.inp")
    assert {note.code for note in notes} == {"several-decks", "deck-name"}
    assert (tmp_path / "my post.inp").read_bytes() == (tmp_path / "my_post.inp").read_bytes()
    run_deck(tmp_path / "my_post.inp")
    assert "E I G E N V A L U E" in run_deck(tmp_path / "my_post.linear.inp")


def test_threads_follow_the_environment_but_not_into_eigenvalues(stub, monkeypatch):
    stub('echo "*ERROR $OMP_NUM_THREADS $CCX_NPROC_EQUATION_SOLVER"')
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    with pytest.raises(SolverError, match="ERROR 3 3"):
        CalculixSolver().solve(cantilever())
    unloaded = cantilever(modes=1)
    unloaded.cases.clear()
    with pytest.raises(SolverError, match="ERROR 3 1"):
        CalculixSolver().solve(unloaded)
    monkeypatch.delenv("OMP_NUM_THREADS")
    assert 1 <= thread_count() <= os.cpu_count()


def test_progress_follows_the_increments():
    seen = []
    with reporting_progress(lambda message, fraction: seen.append((message, fraction))):
        results = ccx(cantilever(large_displacement=True, increments=4))
    assert {("CalculiX: case 'load'", done) for done in (0, 0.25, 0.5, 0.75)} <= set(seen)
    assert results.method.startswith("CalculiX 2.")


def test_from_a_spec_in_an_awkward_folder(tmp_path, monkeypatch):
    require_program("ccx")
    folder = tmp_path / "Проект 1"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    spec = write_spec(folder, CANTILEVER + '[plugins.calculix]\ntime_limit = "2 min"\n')
    summary = geomgen.solve(spec, out=folder / "out", solver="calculix").summary
    # The rectangle's shear modulus is 3/4 of steel's, which makes its torsion exact.
    tip = CANTILEVER_TIP + 1000 * 2000 / (0.75 * 200_000 / 2.6 * 1000)
    assert summary["cases"]["service"]["max_displacement"] == pytest.approx(tip, rel=1e-3)
