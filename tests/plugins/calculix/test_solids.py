from dataclasses import replace

import numpy as np
import pytest

from geomgen.errors import MechanismError, SpecError
from geomgen.model import LoadCase, PointMasses, Pressure, Tie
from tests.plugins.calculix.builders import (
    DOWN,
    XYZ,
    cantilever,
    ccx,
    ccx_noting,
    given,
    imbalance,
    move,
    native,
    pull,
    stack,
)
from verification.calculix import gap
from verification.grids import SOLID_TYPES, STEEL, bonded, grid, joined

ROLLERS = {"x0": (0,), "y0": (1,), "z0": (2,)}


@pytest.mark.parametrize("cell_type", SOLID_TYPES)
def test_patch_test_under_pressure(cell_type):
    model = grid(cell_type, (2, 2, 2), (10, 20, 30), 0 if cell_type == "wedge" else 0.15)
    pressures = (Pressure("x1", 3.0), Pressure("y1", 5.0), Pressure("z1", -7.0))
    case = ccx(given(model, ROLLERS, LoadCase("p", pressures=pressures))).cases["p"]
    assert np.abs(case.stress - [-3, -5, 7, 0, 0, 0]).max() < 0.01
    assert case.reaction.sum(axis=0) == pytest.approx([3 * 600, 5 * 300, -7 * 200], rel=1e-5)


@pytest.mark.parametrize("cell_type", SOLID_TYPES)
def test_native_agrees_on_the_same_mesh(cell_type):
    model = grid(cell_type, (5, 2, 2), (200, 20, 30), 0 if cell_type == "wedge" else 0.1)
    tip = model.node_sets["x1"]
    overlapping = (Pressure("z1", 0.1), Pressure("skin", 0.2))
    model = given(
        model,
        {"x0": XYZ},
        LoadCase("pressed", pressures=overlapping, gravity=DOWN),
        LoadCase("moved", displacements=(move(model, "x0", 1, 0.01),), gravity=(9810, 0, 0)),
        pull(model, "z1", (10, 20, 30)),
    )
    model = replace(
        model,
        masses=(PointMasses("tip", tip, np.linspace(0.1, 0.2, len(tip))),),
        combinations={"all": {"pressed": 1.5, "moved": -2, "load": 1}},
    )
    found, expected = ccx(model).cases, native(model).cases
    for name in model.loadings():
        assert gap(found[name].displacement, expected[name].displacement) < 1e-4
        assert gap(found[name].reaction, expected[name].reaction) < 1e-4
        assert imbalance(found[name]) < 1e-4
    assert found["load"].strain_energy == pytest.approx(expected["load"].strain_energy, rel=1e-4)


def test_shear_stresses_come_in_our_order():
    model = grid("hexahedron20", (2, 2, 2))
    skin = model.node_sets["skin"]
    moved = model.nodes[skin][:, [1, 2, 0]] * [1e-4, 2e-4, 3e-4]
    moves = tuple(replace(move(model, "skin", dof, 0), values=moved[:, dof]) for dof in XYZ)
    case = ccx(given(model, {"skin": XYZ}, LoadCase("shear", displacements=moves))).cases["shear"]
    expected = STEEL.shear_modulus * 1e-4 * np.array([0, 0, 0, 1, 2, 3])
    assert np.abs(case.stress - expected).max() < 0.01


def test_modes_agree_with_native():
    model = cantilever(modes=4)
    tip = model.node_sets["x1"]
    model = replace(model, masses=(PointMasses("tip", tip, np.full(len(tip), 0.01)),))
    found, expected = ccx(model).modes, native(model).modes
    assert found.frequencies == pytest.approx(expected.frequencies, rel=1e-4)
    assert found.participation[:2].sum(0) == pytest.approx(
        expected.participation[:2].sum(0), abs=0.01
    )
    assert found.shapes.shape == (4, len(model.nodes), 3)


def test_a_free_body_has_six_modes_at_zero():
    model = given(grid("hexahedron20", (4, 1, 1), (100, 10, 15)), {}, modes=8)
    found = ccx(model).modes.frequencies
    assert not found[:6].any()
    assert found[6:] == pytest.approx(native(model).modes.frequencies[6:], rel=1e-4)


@pytest.mark.parametrize(("times", "threads"), [(0.01, 1), (1, 1), (2, 2), (10, 1), (10, 2)])
def test_euler_column_under_any_load(times, threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
    model = grid("hexahedron20", (12, 1, 1), (1000, 20, 30))
    euler = np.pi**2 * STEEL.young * (30 * 20**3 / 12) / 2000**2
    model = given(model, {"x0": XYZ}, pull(model, "x1", (-times * euler, 0, 0)), buckling=2)
    found = ccx(model).buckling["load"]
    assert found.factors * times == pytest.approx([1, 2.25], rel=0.02)
    assert np.abs(found.shapes[0]).max(axis=0).argmax() == 1


def test_pure_tension_does_not_buckle():
    model = grid("hexahedron20", (3, 1, 1), (100, 10, 10))
    model = given(model, ROLLERS, pull(model, "x1", (1000, 0, 0)), buckling=1)
    assert not len(ccx(model).buckling["load"].factors)


def test_tied_blocks_stretch_as_one_and_balance_on_shared_supports():
    model = replace(stack(upper=(4, 4, 1)), ties=(Tie("top.z0", "base.z1"),))
    held = {"base.z0": (2,), "base.x0": (0,), "base.y0": (1,)}
    cases = pull(model, "top.z1", (0, 0, 4000)), pull(model, "top.z1", (300, 0, 0), "shear")
    found = ccx(given(model, held, *cases)).cases
    stretch = found["load"].displacement[model.node_sets["top.z1"], 2].mean()
    assert stretch == pytest.approx(4000 * 20 / (STEEL.young * 400), rel=0.01)
    assert imbalance(found["shear"]) < 1e-4


def test_a_tie_between_distant_faces_is_refused():
    model = replace(stack(), ties=(Tie("top.z1", "base.z0"),))
    with pytest.raises(SpecError, match="joins nothing"):
        ccx(given(model, {"base.z0": XYZ}, LoadCase("own", gravity=DOWN)))


def test_two_materials_are_warned_of():
    model = bonded(stack())
    model = replace(model, materials={"base": STEEL, "top": replace(STEEL, young=70e3)})
    _, notes = ccx_noting(given(model, {"base.z0": XYZ}, LoadCase("own", gravity=DOWN)))
    assert "interface-stress" in notes.codes


@pytest.mark.parametrize(
    ("held", "words"),
    [
        ({}, "no supports"),
        ({"base.z0": XYZ}, "part 'top'"),
        ({"top.z1": XYZ, "base.z0": (1, 2)}, "'base'.* along x"),
    ],
)
def test_what_is_not_held_gives_no_numbers(held, words):
    with pytest.raises(MechanismError, match=words):
        ccx(given(stack(), held, LoadCase("own", gravity=DOWN)))


def test_parts_that_meet_at_an_edge_are_a_mechanism():
    beside = grid("hexahedron", (1, 1, 1), mapping=lambda points: np.add(points, [1, 0, 1]))
    model = bonded(joined(a=grid("hexahedron", (1, 1, 1)), b=beside))
    with pytest.raises(MechanismError, match="part 'b'"):
        ccx(given(model, {"a.z0": XYZ}, LoadCase("own", gravity=DOWN)))
