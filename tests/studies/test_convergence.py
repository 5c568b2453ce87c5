import numpy as np
import pytest
from pytest import approx

from geomgen import SpecError
from geomgen.studies.convergence import converge
from geomgen.studies.discretisation_error import richardson_error
from geomgen.workflow.job import Job
from tests.mesh.builders import script_job
from verification.solids import FOLDER

ANGLE = """
    outline = [(0, 0), (20, 0), (20, 10), (10, 10), (10, 30), (0, 30)]
    result = cq.Workplane("XZ").polyline(outline).close().extrude(6)
"""
CUBE = "result = cq.Workplane().box(10, 10, 10)"


def study(job, tolerance):
    finest = converge(job, tolerance)
    return finest, finest.summary()["convergence"]


def pushed(folder, code, region, force, **mesh):
    return script_job(
        folder,
        code,
        regions={"foot": {"faces": "<Z"}, "head": region},
        mesh=mesh,
        supports=[{"region": "foot"}],
        loads=[{"region": "head", "force": force}],
    )


@pytest.mark.parametrize("order", [1, 1.5, 2])
def test_estimate_is_exact_for_a_power_law(order):
    history = [np.array([5 + size**order]) for size in (0.4, 0.2, 0.1)]
    assert richardson_error(history, 2) == approx(0.1**order)


def test_two_meshes_that_agree_by_chance_are_not_trusted():
    assert richardson_error([np.array([value]) for value in (1.0, 1.5, 1.5)], 1.4) > 0.1


@pytest.mark.slow
def test_estimate_covers_the_true_error_of_a_smooth_case():
    job = Job(FOLDER / "lame.toml").variant({"mesh.fineness": 0.3})
    finest, found = study(job, 0.03)
    assert found["converged"]
    stress = finest.cases["load"]["probes"]["bore"]["von_mises"]
    assert abs(stress / (1200 / 7) - 1) < found["errors"]["load: stress at bore"] <= 0.03
    assert found["peaks"]["load"]["verdict"] != "singular"
    assert found["meshes"][-1]["nodes"] == len(finest.model.nodes) > len(job.model.nodes)


def test_inside_corner_is_called_a_singularity(tmp_path):
    finest, found = study(pushed(tmp_path, ANGLE, {"faces": ">Z"}, [100, 0, 0], size=4), 0.03)
    peak = found["peaks"]["load"]
    assert found["converged"]
    assert peak["verdict"] == "singular"
    assert (peak["point"][0], peak["point"][2]) == approx((10, 10), abs=2)
    assert "stress-peak" in [warning.code for warning in finest.warnings]
    assert finest.findings.tables[-1].rows[-1][-1] == "singular"
    assert finest.findings.charts[-1].series[0].y[-1] == 0


def test_point_load_never_settles_and_the_limit_is_named(tmp_path):
    corner = {"vertices": ">Z and >X and >Y"}
    finest, found = study(
        pushed(tmp_path, CUBE, corner, [0, 0, -1], size=4, converge_nodes=2500), 0.02
    )
    assert not found["converged"]
    assert found["estimated_error"] > 0.2
    assert "mesh.converge_nodes" in finest.warnings[0]
    assert "load on a point" in finest.warnings[1]


def test_swept_mesh_is_refined_too(tmp_path):
    job = pushed(tmp_path, CUBE, {"faces": ">Z"}, [0, 0, -100], method="swept", size=5)
    _, found = study(job, 0.02)
    counts = [mesh["elements"] for mesh in found["meshes"]]
    assert found["converged"]
    assert len(counts) >= 3
    assert counts == sorted(set(counts))


def test_frame_converges_on_the_cantilevers_frequency():
    member = {"nodes": [1, 2], "profile": "rect 20x20"}
    spec = {
        "geometry": {"family": "frame", "nodes": [[0, 0, 0], [0, 0, 3000]], "members": [member]},
        "regions": {"foot": {"nodes": [1]}},
        "supports": [{"region": "foot"}],
        "mesh": {"divisions": 1},
        "analysis": {"modes": 2},
    }
    finest, found = study(Job(spec), 1e-3)
    exact = 1.875104**2 / (2 * np.pi * 3000**2) * np.sqrt(206_000 * 400 / 12 / 7850e-12)
    assert found["converged"]
    assert finest.results.modes.frequencies[0] == approx(exact, rel=1e-3)


@pytest.mark.parametrize("tolerance", [0, -1, 2, float("nan")])
def test_tolerance_is_a_fraction(tolerance):
    with pytest.raises(SpecError, match="fraction"):
        converge(Job("bracket"), tolerance)
