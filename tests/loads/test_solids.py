"""Loads and probes in places where they could quietly mean something else."""

import pytest
from pytest import approx

from tests.mesh.builders import script_job
from tests.support import run_cli, write_spec

BEAM = "result = cq.Workplane().box(100, 10, 10)"
ROOF = """
result = cq.Workplane("XZ").polyline([(-10, 0), (10, 0), (0, 10)]).close().extrude(10, both=True)
"""
ENDS = {"root": {"faces": "<X"}, "end": {"faces": ">X"}, "top": {"faces": ">Z"}}


@pytest.mark.parametrize(("edges", "length"), [(">Z", 20), ("|Y", 60)])
def test_a_line_load_in_a_symmetry_plane_is_shared(tmp_path, edges, length):
    job = script_job(
        tmp_path,
        ROOF,
        mesh={"size": 8, "symmetry": ["x"]},
        regions={"lines": {"edges": edges}, "floor": {"faces": "<Z"}},
        supports=[{"region": "floor"}],
        loads=[{"region": "lines", "line_load": [0, 0, -100]}],
    )
    (load,) = job.model.cases["load"].nodal
    on_ridge = job.model.nodes[load.nodes, 2] > 9
    assert load.values[:, 2].sum() == approx(-100 * length / 2)
    assert load.values[on_ridge, 2].sum() == approx(-100 * 20 / 2)


def test_a_probe_on_the_removed_side_reads_as_in_the_whole(tmp_path):
    whole, half = (
        script_job(
            tmp_path,
            ROOF,
            mesh={"size": 2, "symmetry": planes},
            regions={"ridge": {"edges": ">Z"}, "floor": {"faces": "<Z"}},
            supports=[{"region": "floor"}],
            loads=[{"region": "ridge", "line_load": [0, 0, -100]}],
            probes={"side": [-3, 5, 3]},
        ).cases["load"]["probes"]["side"]
        for planes in ([], ["x"])
    )
    assert half["displacement"] == approx(whole["displacement"], rel=0.1)
    assert half["stress"] == approx(whole["stress"], abs=0.5)
    assert whole["stress"][5] < -2


def test_a_prescribed_displacement_shows_its_force(tmp_path):
    (tmp_path / "bar.py").write_text(f"import cadquery as cq\n{BEAM}")
    spec = """
        geometry = { family = "script", file = "bar.py" }
        material = { young = 200000, poisson = 0, density = 7850 }
        mesh = { size = 10 }
        regions = { root = { faces = "<X" }, end = { faces = ">X" } }
        supports = [{ region = "root" }]
        loads = [{ region = "end", displacement = { x = 0.01 } }]
    """
    printed = run_cli("solve", write_spec(tmp_path, spec), cwd=tmp_path).stdout
    # E·A·Δ/L
    assert ["end", "load", "2000,", "0,", "0"] in [line.split() for line in printed.splitlines()]


@pytest.mark.parametrize(("region", "torn"), [("top", True), ("root", False), ("end", False)])
def test_moving_part_of_a_support_is_warned_of(tmp_path, region, torn):
    job = script_job(
        tmp_path,
        BEAM,
        mesh={"size": 10},
        regions=ENDS,
        supports=[{"region": "root"}],
        loads=[{"region": region, "displacement": {"z": 0.1}}],
    )
    assert job.model.cases and any("tears" in text for text in job.warnings) == torn


def test_pressure_between_bonded_parts_is_warned_of(tmp_path):
    code = "result = [cq.Solid.makeBox(10, 10, 10, (x, 0, 0)) for x in (0, 10)]"
    job = script_job(
        tmp_path,
        code,
        mesh={"size": 10},
        regions={"joint": {"faces": {"box": [[9, -1, -1], [11, 11, 11]]}}},
        loads=[{"region": "joint", "pressure": 1}],
    )
    assert job.model.cases and any("cancels" in text for text in job.warnings)
