"""A solid's second-order growth and snap-through, against the closed forms of beam-columns."""

import shutil
from dataclasses import replace
from math import cos, pi, sqrt, tan

import numpy as np
import pytest

from geomgen import load_spec
from geomgen._support.events import collecting_warnings
from geomgen.checks.design import check_design
from geomgen.checks.solid_second_order import second_order
from geomgen.errors import SolverError
from geomgen.fem.surfaces import distribute
from geomgen.model import Analysis, LoadCase, Pressure, Support
from geomgen.model.materials import steel
from geomgen.model.verdict import assess
from geomgen.protocols.design import Design
from geomgen.workflow.codes import design_code
from geomgen.workflow.plugin_calls import choose_solver
from geomgen_native.solver import NativeSolver
from tests.checks.builders import column
from verification.grids import grid

STEEL, SOLVE = replace(steel("C245"), poisson=0.0), NativeSolver().solve
SIDE, HEIGHT = 40, 2000
EULER = pi**2 * STEEL.young * SIDE**4 / 12 / (2 * HEIGHT) ** 2
SPAN, WIDTH, DEPTH = 650, 20, 6
SWAY = np.array([True, True, False])


def held(model, supports, *loads):
    supports = tuple(Support(region, dofs) for region, dofs in supports.items())
    return replace(model, supports=supports, cases={"load": LoadCase.of("load", loads)})


def post(share, lateral=0.0, moment=0.0, kind="hexahedron20"):
    model = grid(kind, (1, 1, 30), (SIDE, SIDE, HEIGHT), material=STEEL)
    load = distribute(model, "z1", (lateral, 0, -share * EULER), (0, moment, 0))
    return held(model, {"z0": (0, 1, 2)}, load)


def toggle(rise, force):
    """One of the two clamped bars, with half of the apex's force."""

    def sloping(points):
        return points + np.outer(points[:, 0], [0, 0, rise / SPAN])

    model = grid("hexahedron20", (60, 1, 1), (SPAN, WIDTH, DEPTH), mapping=sloping, material=STEEL)
    load = distribute(model, "x1", (0, 0, -force / 2))
    return held(model, {"x0": (0, 1, 2), "x1": (0, 1)}, load)


def toggle_path(rise):
    """The apex's force and deflection while the thrust rises (Williams, 1964)."""
    EA, EI = STEEL.young * WIDTH * DEPTH, STEEL.young * WIDTH * DEPTH**3 / 12
    u = np.linspace(0.01, pi - 0.01, 3000)
    thrust, shear = EI * (2 * u / SPAN) ** 2, 4 * EI * (u / SPAN) ** 3 / (np.tan(u) - u)
    squares = 1 + (1 + np.sin(2 * u) / (2 * u)) / (2 * np.cos(u) ** 2) - 2 * np.tan(u) / u
    bowing = (shear / thrust) ** 2 * squares * SPAN / 2
    roots = (rise / SPAN) ** 2 - 4 * bowing * thrust * SPAN / EA
    deflection = (rise / SPAN - np.sqrt(roots.clip(0))) / (2 * bowing)
    force = 2 * (thrust * rise / SPAN + shear * deflection)
    return force[roots > 0], deflection[roots > 0]


def effects(model):
    return second_order(model, SOLVE(replace(model, analysis=Analysis(buckling=1))), "load", SOLVE)


def judged(model, **checks):
    spec = load_spec(column(1000, checks=checks))
    with collecting_warnings() as warnings:
        found = check_design(model, SOLVE(model), Design(), spec, design_code(spec), SOLVE)
    doubts = [warning.unchecked for warning in warnings if warning.unchecked]
    return assess(found.checks, found.unchecked, doubts, solved=True)


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10", "wedge15"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.7])
def test_a_sway_grows_as_a_beam_columns(share, kind):
    found, u = effects(post(share, lateral=100, kind=kind)), pi / 2 * sqrt(share)
    exact = 100 * HEIGHT / (share * EULER) * (tan(u) / u - 1)
    assert 0.99 * exact < found.peak_displacement(SWAY, found.limit) < 1.05 * exact
    assert found.limit == pytest.approx(1 / share, rel=0.01)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.7])
def test_a_stress_grows_by_the_secant_formula(share):
    found = effects(post(share, moment=3e5))
    axial, bending = share * EULER / SIDE**2, 3e5 * 6 / SIDE**3
    exact = (axial + bending / cos(pi / 2 * sqrt(share))) / (axial + bending)
    assert exact < found.stress_growth({"body": 1}, found.limit) < 1.05 * exact


def test_a_straight_strut_gains_no_stress():
    found = effects(post(0.6))
    assert found.stress_growth({"body": 1}, found.limit) == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("rise", [8, 12, 16, 24, 40, 80])
def test_the_limit_load_of_a_toggle_is_not_overrated(rise):
    forces, deflections = toggle_path(rise)
    force = forces.max() / 2
    found = effects(toggle(rise, force))
    assert 1.3 < found.limit < 2
    exact = deflections[np.argmax(forces >= force)]
    assert exact < found.peak_displacement(~SWAY, found.limit) < 2 * exact


@pytest.mark.parametrize(("share", "unchecked"), [(1.1, ("snap-through under 'load'",)), (0.4, ())])
def test_a_toggle_that_snaps_before_it_buckles_is_no_pass(share, unchecked):
    found = judged(toggle(12, share * toggle_path(12)[0].max()), stability_factor=1.5)
    assert all(check.passed for check in found.checks)
    assert found.unchecked == unchecked


@pytest.mark.parametrize(
    ("share", "lateral", "checks", "unchecked"),
    [
        # 8.5 mm grows to 16.2, and 3.6 mm to 6.9.
        (0.48, 140, {"stability_factor": 2, "sway_limit": 200}, ("the full top sway",)),
        (0.48, 60, {"stability_factor": 2, "sway_limit": 200}, ()),
        # 9.4 mm grows to 10.1, at a buckling factor that needs no stability_factor.
        (0.07, 155, {"sway_limit": 200}, ("the full top sway",)),
        # 49 MPa grows to 105, which leaves too little for an imperfection.
        (0.66, 180, {"stability_factor": 1.5}, ("second-order stresses under 'load'",)),
        (0.66, 50, {"stability_factor": 1.4}, ()),
    ],
)
def test_a_swaying_post(share, lateral, checks, unchecked):
    found = judged(post(share, lateral), **checks)
    assert all(check.passed for check in found.checks)
    assert set(unchecked) <= set(found.unchecked)
    assert found.verdict == ("incomplete" if unchecked else "pass")


def test_a_plate_in_compression_passes():
    model = grid("hexahedron20", (12, 12, 1), (300, 300, 4), material=STEEL)
    edges = {"x0": (0, 1, 2), "x1": (2,), "y0": (2,), "y1": (2,)}
    model = held(model, edges, Pressure("x1", 60.0), Pressure("z1", 0.002))
    assert judged(model, stability_factor=2, sag_limit=1).verdict == "pass"


def test_a_tube_under_external_pressure_passes_near_its_buckling_factor():
    def quarter(points):
        radius, angle = 99 + points[:, 0], points[:, 1] * pi / 2
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]])

    model = grid("hexahedron20", (1, 40, 1), (2, 1, 4), mapping=quarter, material=STEEL)
    critical = STEEL.young / 4 * (2 / 100) ** 3
    model = held(model, {"y0": (1,), "y1": (0,), "z0": (2,)}, Pressure("x1", critical / 3))
    assert effects(model).limit == pytest.approx(3, rel=0.02)
    assert judged(model, stability_factor=2.7).verdict == "pass"


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_an_arch_snaps_in_calculix_a_little_above_the_estimate():
    def curved(points):
        return points + np.outer(16 * (1 - (points[:, 0] / 200) ** 2), [0, 0, 1])

    def arch(pressure, **analysis):
        model = grid("hexahedron20", (24, 1, 1), (200, 5, 3), mapping=curved, material=STEEL)
        model = held(model, {"x0": (0,), "y0": (1,), "x1": (0, 1, 2)}, Pressure("z1", pressure))
        return replace(model, analysis=Analysis(**analysis))

    limit, ccx = 0.1 * effects(arch(0.1)).limit, choose_solver("calculix", load_spec(column(1000)))
    near = ccx.solve(arch(limit, large_displacement=True, increments=5)).cases["load"]
    assert np.abs(near.displacement).max() < 16 / 4
    with pytest.raises(SolverError, match="did not converge"):
        ccx.solve(arch(1.2 * limit, large_displacement=True, increments=12))
