from dataclasses import replace

import numpy as np
import pytest

from geomgen.errors import MechanismError, SolverError, SpecError, UnsupportedError
from geomgen.model import Contact, LoadCase, Preload, Pressure
from tests.plugins.calculix.builders import (
    DOWN,
    XYZ,
    cantilever,
    ccx,
    ccx_noting,
    exported,
    given,
    imbalance,
    move,
    pull,
    run_deck,
    stack,
)
from verification.calculix import hertz, roller
from verification.frame_models import BAR, CLAMP, asking, column, frame, loaded
from verification.frame_models import STEEL as FRAME_STEEL
from verification.grids import STEEL, grid

ROLLERS = {"x0": (0,), "y0": (1,), "z0": (2,)}
# A cantilever under a tip force of EI/L²: its tip's movement over L (Mattiasson, 1981).
ELASTICA = (-0.05643, 0, -0.30172)


def bar(**material):
    return grid("hexahedron20", (2, 1, 1), (100, 10, 10), material=replace(STEEL, **material))


@pytest.mark.slow
def test_hertz_roller():
    model = roller()
    case = ccx(model).cases["press"]
    peak, half_width = hertz(model, case)
    assert case.contact_pressure.max() == pytest.approx(peak, rel=0.03)
    touching = model.nodes[case.contact_pressure > 0.05 * peak, 0].max()
    assert touching == pytest.approx(half_width, rel=0.15)
    assert 0 < case.penetration < 0.01 * 0.04


def test_contact_carries_weight_and_pressure_and_reports_penetration():
    model = replace(stack(), contacts=(Contact("top.z0", "base.z1", 0.3, 1e5),))
    load = LoadCase("load", pressures=(Pressure("top.z1", 10.0),), gravity=DOWN)
    case = ccx(given(model, {"base.z0": (2,), "base.x0": (0,), "base.y0": (1,)}, load)).cases[
        "load"
    ]
    assert imbalance(case) < 1e-3
    assert case.contact_pressure[model.node_sets["top.z0"]] == pytest.approx(10, rel=0.01)
    assert case.penetration == pytest.approx(10 / 1e5, rel=0.01)


def test_a_pressed_block_slides_at_the_friction_limit():
    model = replace(stack(), contacts=(Contact("top.z0", "base.z1", 0.2),))
    press = (Pressure("top.z1", 10.0),)
    push = LoadCase("push", (), (), press, (move(model, "top.x0", 0, 0.05),), follows="press")
    held = {"base.z0": XYZ, "top.x0": (0,)}
    found = ccx(given(model, held, LoadCase("press", pressures=press), push, increments=4)).cases
    history = found["push"].history
    assert len(history) >= 4 and history[-1].fraction == 1
    assert history[-1].reaction[model.node_sets["top.x0"], 0].sum() == pytest.approx(800, rel=0.01)
    assert [step.reaction[:, 2].sum() for step in history] == pytest.approx(
        [4000] * len(history), rel=1e-3
    )


def test_contact_with_no_friction_does_not_hold_sideways():
    model = replace(stack(), contacts=(Contact("top.z0", "base.z1"),))
    with pytest.raises(MechanismError, match="friction"):
        ccx(given(model, {"base.z0": XYZ}, LoadCase("own", gravity=DOWN)))


@pytest.mark.slow
@pytest.mark.parametrize("force", [(0, 0, 1000), (600, 0, -1000)])
def test_a_part_that_lifts_or_slides_off_gives_no_numbers(force):
    model = replace(stack((1, 1, 1), (1, 1, 1)), contacts=(Contact("top.z0", "base.z1", 0.2),))
    with pytest.raises(SolverError, match="'load'"):
        ccx(given(model, {"base.z0": XYZ}, pull(model, "top.z1", force)))


def test_yielding_leaves_a_permanent_set_only_in_the_case_that_follows(tmp_path):
    model = bar(hardening=((250, 0), (450, 0.1)))
    cases = (
        pull(model, "x1", (30_000, 0, 0)),
        LoadCase("released", follows="load"),
        pull(model, "x1", (10_000, 0, 0), "light"),
    )
    model = given(model, ROLLERS, *cases, plasticity=True, increments=5)
    found = ccx(model).cases
    tip = {name: case.displacement[model.node_sets["x1"], 0].mean() for name, case in found.items()}
    assert tip == pytest.approx({"load": 2.65, "released": 2.5, "light": 0.05}, rel=1e-3)
    assert found["load"].plastic_strain == pytest.approx(0.025, rel=1e-3)
    for step in found["released"].history:
        assert -step.reaction[:, 0].sum() == pytest.approx(30_000 * (1 - step.fraction), abs=5)
    assert "model.light.inp" in exported(model, tmp_path)[1]
    for deck in ("model.inp", "model.light.inp"):
        run_deck(tmp_path / deck)


def test_a_load_beyond_collapse_is_a_failure():
    model = bar(yield_strength=250)
    with pytest.raises(SolverError, match=r"did not converge in case 'load', at (49|50)"):
        ccx(given(model, ROLLERS, pull(model, "x1", (50_000, 0, 0)), plasticity=True))


def test_plasticity_needs_a_yield_strength():
    with pytest.raises(SpecError, match="yield strength"):
        ccx(cantilever(plasticity=True))


def test_elastica_of_a_solid():
    model = grid("hexahedron20", (16, 1, 1), (1000, 10, 10), material=replace(STEEL, poisson=0))
    load = pull(model, "x1", (0, 0, -STEEL.young * 10**4 / 12 / 1000**2))
    case = ccx(given(model, {"x0": XYZ}, load, large_displacement=True)).cases["load"]
    tip = case.displacement[model.node_sets["x1"]].mean(axis=0) / 1000
    assert tip == pytest.approx(ELASTICA, abs=1e-3)


def test_a_pressure_follows_its_face_and_still_balances():
    model = grid("hexahedron20", (8, 1, 1), (1000, 10, 10))
    load = LoadCase("load", pressures=(Pressure("z1", 0.04),))
    case = ccx(given(model, {"x0": XYZ}, load, large_displacement=True)).cases["load"]
    assert case.applied[0] < -50 and imbalance(case) < 2e-3


def test_elastica_of_a_beam():
    model = frame([[0, 0, 0], [9000, 0, 0]], [[0, 1]], {0: CLAMP}, divisions=32)
    force = FRAME_STEEL.young * BAR.iy / 9000**2
    case = ccx(asking(loaded(model, {1: [0, 0, -force]}), large_displacement=True)).cases["load"]
    assert case.displacement[1] / 9000 == pytest.approx(ELASTICA, abs=1e-3)
    assert case.rotation[1, 1] == pytest.approx(0.46135, rel=1e-3)
    assert case.reaction_moment[0, 1] == pytest.approx(-force * 9000 * (1 + ELASTICA[0]), rel=5e-3)
    assert imbalance(case) < 5e-3


def test_second_order_amplifies_sway_as_the_closed_form():
    model, euler = column("clamped, free")
    case = ccx(asking(loaded(model, {1: [0, 5, -euler / 2]}), second_order=True)).cases["load"]
    u = np.pi / 2 / 2**0.5
    assert case.displacement[1, 1] == pytest.approx(
        5 * 3000 / (euler / 2) * (np.tan(u) / u - 1), rel=5e-3
    )


@pytest.mark.parametrize("cell_type", ["hexahedron20", "tetra10"])
def test_preload_sets_the_tension_and_then_locks(cell_type):
    model = grid(cell_type, (5, 1, 1), (100, 10, 10), 0.2)
    stretched = LoadCase("stretched", displacements=(move(model, "x1", 0, 0.01),))
    model = given(model, ROLLERS | {"x1": (0,)}, LoadCase("tight"), stretched)
    found = ccx(replace(model, preloads=(Preload("body", (47, 5, 5), (1, 0, 0), 8000),))).cases
    assert found["tight"].stress[:, 0] == pytest.approx(80, rel=5e-3)
    assert found["stretched"].stress[:, 0] == pytest.approx(80 + 20, rel=5e-3)
    assert found["tight"].reaction[model.node_sets["x1"], 0].sum() == pytest.approx(8000, rel=1e-4)
    assert np.abs(found["tight"].reaction[:, 1:]).max() < 2


def test_a_preloaded_bolt_clamps_a_contact():
    model = replace(
        stack(upper=(2, 2, 3)),
        contacts=(Contact("top.z0", "base.z1", 0.1),),
        preloads=(Preload("top", (10, 10, 15), (0, 0, 1), -4000),),
    )
    case = ccx(given(model, {"base.z0": XYZ, "top.z1": XYZ})).cases["preload"]
    assert case.reaction[model.node_sets["base.z0"], 2].sum() == pytest.approx(4000, rel=1e-3)


@pytest.mark.parametrize(("x", "words"), [(200, "outside the bolt"), (50, "supported")])
def test_a_preload_needs_a_free_shank(x, words):
    model = given(bar(), {"z0": XYZ})
    with pytest.raises(SpecError, match=words):
        ccx(replace(model, preloads=(Preload("body", (x, 5, 5), (1, 0, 0), 1000),)))


@pytest.mark.parametrize("analysis", ["modes", "buckling"])
def test_eigenvalues_with_contact_are_refused(analysis):
    model = replace(stack(), contacts=(Contact("top.z0", "base.z1", 0.2),))
    with pytest.raises(UnsupportedError, match="contact"):
        ccx(given(model, {"base.z0": XYZ}, LoadCase("own", gravity=DOWN), **{analysis: 1}))


def test_a_case_that_fails_alone_is_told_from_its_combination():
    model = bar(yield_strength=250)
    cases = pull(model, "x1", (50_000, 0, 0)), pull(model, "x1", (-40_000, 0, 0), "relief")
    model = given(model, ROLLERS, *cases, plasticity=True)
    with pytest.raises(SolverError, match="also solved alone"):
        ccx(replace(model, combinations={"both": {"load": 1, "relief": 1}}))


@pytest.mark.parametrize(("force", "warned"), [(100, False), (620, True)])
def test_a_mesh_too_coarse_for_its_plastic_hinge_draws_a_warning(force, warned):
    model = grid("tetra10", (4, 1, 1), (100, 10, 10), material=replace(STEEL, yield_strength=250))
    model = given(model, {"x0": XYZ}, pull(model, "x1", (0, 0, force)), plasticity=True)
    assert ("coarse-mesh" in ccx_noting(model)[1].codes) == warned
