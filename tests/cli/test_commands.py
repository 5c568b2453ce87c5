import csv
import json
import subprocess
import sys

import meshio
import pytest

import geomgen
from tests.support import CANTILEVER, CANTILEVER_TIP, cli_summary, run_cli, write_spec


def test_solve_writes_what_it_prints(tmp_path):
    spec = write_spec(tmp_path, CANTILEVER, "beam")
    summary = cli_summary("solve", spec, "-s", "combinations.ultimate.service=1.5", cwd=tmp_path)
    folder = tmp_path / "out" / "beam"
    assert summary == json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["geometry"]["mass"] == pytest.approx(15.7)
    assert summary["cases"]["ultimate"]["max_displacement"] == pytest.approx(1.5 * CANTILEVER_TIP)
    assert summary["cases"]["ultimate"]["reaction"] == pytest.approx([0, 0, 1500], abs=1e-6)
    with (folder / "members.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [(row["case"], abs(float(row["My_Nmm"]))) for row in rows] == [
        ("service", 2e6),
        ("ultimate", 3e6),
    ]
    moved = meshio.read(folder / "beam.vtu").point_data["service: displacement"]
    assert moved[1, 2] == pytest.approx(-CANTILEVER_TIP)
    assert {path.name for path in folder.iterdir()} == {*summary["files"], "summary.json"}


def test_piped_output_is_plain(tmp_path):
    done = run_cli("solve", write_spec(tmp_path, CANTILEVER), "-o", "a b/ц", cwd=tmp_path)
    assert "\x1b" not in done.stdout + done.stderr
    assert "6.667" in done.stdout and "a b/ц/summary.json" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "towr"], "Did you mean 'tower'"),
        (["solve", "hyperboloid", "--solver", "natve"], "Did you mean 'native'"),
        (["export", "hyperboloid", "--to", "calculix,ansys"], "no exporter 'ansys'"),
        (["solve", "hyperboloid", "-s", "geometry.joints=pinned", "--json"], "mechanism"),
    ],
)
def test_bad_input_gets_status_2_one_message_and_no_files(tmp_path, arguments, cause):
    done = run_cli(*arguments, cwd=tmp_path, status=2)
    assert cause in done.stderr and done.stderr.count("Error:") == 1
    assert done.stdout == "" and not list(tmp_path.iterdir())


def test_strict_exits_3_only_when_a_check_fails(tmp_path):
    run_cli(
        "solve",
        "hyperboloid",
        "--strict",
        "-s",
        "loads.1.force=[0,0,-5000]",
        "-s",
        "geometry.sections.0.profile=L200x20",
        cwd=tmp_path,
    )
    done = run_cli(
        "solve", "hyperboloid", "--strict", "-s", "loads.1.force=[0,0,-5e6]", cwd=tmp_path, status=3
    )
    assert "FAILS" in done.stdout


def test_new_copies_the_script_and_never_overwrites(tmp_path):
    run_cli("new", "bracket", "mine/shelf.toml", cwd=tmp_path)
    spec = geomgen.load_spec(tmp_path / "mine/shelf.toml")
    assert (spec.name, spec.source.files) == ("shelf", (tmp_path / "mine/bracket.py",))
    (tmp_path / "mine/shelf.toml").write_text("edited")
    assert (
        "already exists"
        in run_cli("new", "tower", "mine/shelf.toml", cwd=tmp_path, status=2).stderr
    )
    assert (tmp_path / "mine/shelf.toml").read_text() == "edited"


def test_list_names_everything_and_its_origin(tmp_path):
    listed = run_cli("list", cwd=tmp_path).stdout
    for name in ("tower-published", "space-grid", "stele", "calculix", "openscad", "native"):
        assert f"  {name} " in listed
    assert f"geomgen {geomgen.__version__}" in listed and "broken" not in listed


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("run hyp", "hyperboloid"),
        ("run tower --solver cal", "calculix"),
        ("export tower --to scad,cal", "scad,calculix"),
    ],
)
def test_the_shell_completes_templates_and_plugins(tmp_path, typed, offered):
    asking = {
        "_GEOMGEN_COMPLETE": "complete_bash",
        "COMP_WORDS": f"geomgen {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    assert run_cli(cwd=tmp_path, env=asking).stdout.split() == [offered]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic", "rich"}),
        (["solve", "hyperboloid"], {"cadquery", "OCP", "gmsh", "numba"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(tmp_path, arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "geomgen", *arguments]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported and not imported & unwanted


@pytest.mark.slow
def test_without_gmsh_and_ccx_the_rest_works_and_doctor_gives_the_remedy(tmp_path):
    (tmp_path / "gmsh.py").write_text(
        "raise OSError('libGLU.so.1: cannot open shared object file')"
    )
    broken = {"PYTHONPATH": str(tmp_path), "PATH": str(tmp_path)}
    report = run_cli("doctor", cwd=tmp_path, env=broken, status=1).stdout
    assert "apt-get install libglu1-mesa" in report and "apt-get install calculix-ccx" in report
    run_cli("build", "hyperboloid", cwd=tmp_path, env=broken)
    run_cli("solve", "hyperboloid", cwd=tmp_path, env=broken)
    assert (
        "libglu1-mesa" in run_cli("mesh", "hyperboloid", cwd=tmp_path, env=broken, status=1).stderr
    )
