"""A solid does not pass on figures that its mesh understates."""

from dataclasses import replace
from math import pi

import pytest

from geomgen import load_spec
from geomgen._support.events import collecting_warnings
from geomgen.checks.design import check_design
from geomgen.model import LoadCase, Pressure, Support
from geomgen.model.materials import steel
from geomgen.model.verdict import assess
from geomgen.protocols.design import Design
from geomgen.studies.convergence import converge
from geomgen.workflow.codes import design_code
from geomgen.workflow.job import Job
from geomgen_native.solver import NativeSolver
from tests.checks.builders import column
from verification.coarse_meshes import SCRIPT, specimen
from verification.grids import grid

STEEL, STRENGTH = steel("S355"), 300
SECOND_ORDER = ("tetra10", "wedge15", "hexahedron20")


def judged(cell, counts, size, clamped, loaded, pressure, **checks):
    model = replace(
        grid(cell, counts, size, material=STEEL),
        supports=tuple(Support(side, (0, 1, 2)) for side in clamped),
        cases={"load": LoadCase("load", pressures=(Pressure(loaded, pressure),))},
    )
    spec = load_spec(column(1000, checks={"design_strength": STRENGTH, **checks}))
    solve = NativeSolver().solve
    with collecting_warnings() as warnings:
        found = check_design(model, solve(model), Design(), spec, design_code(spec), solve)
    doubts = [warning.unchecked for warning in warnings if warning.code == "coarse-mesh"]
    return assess(found.checks, found.unchecked, doubts, solved=True).verdict


def clamped_bar(cell, count, share, length=200, **checks):
    """Loaded to this share of the strength, by wL²/12."""
    pressure = share * STRENGTH * 2 * (10 / length) ** 2
    return judged(cell, (count, 1, 1), (length, 10, 10), ("x0", "x1"), "z1", pressure, **checks)


@pytest.mark.parametrize("cell", SECOND_ORDER)
@pytest.mark.parametrize("count", [1, 2, 5, 12])
@pytest.mark.parametrize("length", [24, 200])
def test_an_overstressed_bar_passes_on_no_mesh(cell, count, length):
    assert clamped_bar(cell, count, 1.01, length) in ("incomplete", "fail")


@pytest.mark.parametrize("cell", SECOND_ORDER)
def test_a_sound_bar_passes_on_a_fair_mesh(cell):
    assert clamped_bar(cell, 20, 0.6) == "pass"


@pytest.mark.parametrize("counts", [(1, 1, 2), (2, 2, 1), (4, 4, 1)])
def test_an_overstressed_plate_does_not_pass(counts):
    edges = ("x0", "x1", "y0", "y1")
    # Timoshenko gives 342 MPa.
    assert judged("hexahedron20", counts, (1000, 1000, 4), edges, "z1", 0.02) == "incomplete"


@pytest.mark.parametrize(
    ("count", "limit", "verdict"), [(3, 0.95, "incomplete"), (20, 1.1, "pass")]
)
def test_a_deflection_limit(count, limit, verdict):
    sag = 0.05 * STRENGTH * 200**2 / (16 * STEEL.young * 10)
    assert clamped_bar("hexahedron20", count, 0.05, sag_limit=limit * sag) == verdict


def strut(count, length, stress, factor):
    size = (length, 10, 10)
    return judged(
        "hexahedron20", (count, 1, 1), size, ["x0"], "x1", stress, stability_factor=factor
    )


@pytest.mark.parametrize(
    ("count", "factor", "verdict"), [(1, 5.2, "incomplete"), (20, 4.5, "pass")]
)
def test_a_buckling_factor(count, factor, verdict):
    euler = pi**2 * STEEL.young * 10**2 / 12 / 1000**2
    assert strut(count, 500, euler / 5, factor) == verdict


@pytest.mark.parametrize(("stress", "verdict"), [(190, "incomplete"), (110, "pass")])
def test_a_given_factor_does_not_hide_the_interaction_of_yield_and_buckling(stress, verdict):
    """λ̄ = 1.03, so curve c allows 157 MPa, and Euler 281."""
    assert strut(12, 124, stress, 1.3) == verdict


@pytest.mark.parametrize(
    ("hardening", "doubts"),
    [
        ([[200, 0], [250, 0.1]], [True]),
        ([[450, 0], [500, 0.1]], [False]),
        ([[355, 0], [470, 0.1]], []),
        ([[250, 0], [355, 0.002], [470, 0.1]], []),
    ],
)
def test_two_yield_points(hardening, doubts):
    job = Job(column(1000, material={"grade": "S355", "hardening": hardening}))
    assert job.design
    assert [bool(w.unchecked) for w in job.warnings if w.code == "doubtful-input"] == doubts


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 5, 6, 21, 23, 25, 37, 47, 87, 94])
def test_a_specimen_just_over_its_strength_does_not_pass(seed):
    problem, spec = specimen(seed)
    strength = {"material": {"yield_strength": 1.05 * 0.99 * problem.stress}}
    assert Job(spec | strength).verdict in ("incomplete", "fail")


def cantilever(force, **mesh):
    return Job(
        {
            "geometry": {"family": "script", "file": str(SCRIPT)},
            "material": {"grade": "S355"},
            "mesh": mesh,
            "regions": {"root": {"faces": "<X"}, "tip": {"faces": ">X"}},
            "supports": [{"region": "root"}],
            "loads": [{"region": "tip", "force": [0, 0, -force]}],
        }
    )


@pytest.mark.slow
def test_a_finer_mesh_clears_a_sound_part_and_leaves_its_figures():
    job = cantilever(250, size=50)
    assert job.verdict == "pass" and not job.warnings
    assert any("finer mesh" in line for line in job.findings.assumptions)
    assert {check.name for check in job.findings.checks} == {"Peak stress in specimens", "Buckling"}
    limited = cantilever(250, size=50, converge_nodes=100)
    assert limited.verdict == "incomplete"
    assert [warning.code for warning in limited.warnings] == ["coarse-mesh"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "method"), [("offset", "tetrahedra"), ("offset", "swept"), ("neck", "tetrahedra")]
)
def test_a_narrow_neck_does_not_pass(shape, method):
    """The joint is 0.5 mm wide, and statics gives 11,000/(0.5·20²/6) = 330 MPa in it."""
    parameters = {"shape": shape, "length": 100, "thickness": 20, "radius": 0.5}
    job = cantilever(110, size=14, method=method).variant({"geometry.parameters": parameters})
    assert job.verdict == "incomplete"


@pytest.mark.slow
def test_a_converged_result_can_pass():
    assert converge(cantilever(280, size=20), 0.02).verdict == "pass"
