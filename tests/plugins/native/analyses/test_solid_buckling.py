from dataclasses import replace

import numpy as np
import pytest

from geomgen.model import Displacement, LoadCase
from tests.plugins.native.solid_builders import (
    ALL,
    NO_POISSON,
    SECOND_ORDER,
    E,
    asking,
    cantilever,
    held,
    loaded,
    pressed,
    solve,
    with_sets,
)
from verification.grids import grid

RIGIDITY = E * 20**4 / 12
EULER = np.pi**2 * RIGIDITY / 1000**2


def column(kind="hexahedron20"):
    return cantilever(kind, (30, 1, 1), material=NO_POISSON)


def factors(model, count=1, method="auto"):
    return solve(asking(model, buckling=count), method).buckling["load"].factors


@pytest.mark.parametrize("method", ["direct", "iterative"])
@pytest.mark.parametrize("share", [1e-9, 0.01, 1, 2, 10, 1e6])
def test_the_lowest_factors_are_found_under_any_load(share, method):
    found = factors(loaded(column(), "x1", (-share * EULER / 4, 0, 0)), 4, method)
    assert found * share == pytest.approx([1, 1, 9, 9], rel=0.005)


@pytest.mark.parametrize("kind", SECOND_ORDER)
@pytest.mark.parametrize(
    ("supports", "share"),
    [
        ({"x0": ALL}, 0.25),
        ({"x0": (1, 2), "middle": (0,), "x1": (1, 2)}, 1),
        ({"x0": ALL, "x1": (1, 2)}, 2.0457),
    ],
)
def test_euler_columns(kind, supports, share):
    model = with_sets(column(kind), middle=lambda x, y, z: (x == 0) & (z == 10))
    found = factors(loaded(held(model, **supports), "x1", (-EULER, 0, 0)))
    assert found == pytest.approx([share], rel=0.01)


def test_a_clamped_column_buckles_under_a_moved_support():
    model = held(column(), x0=ALL, x1=ALL)
    end = model.node_sets["x1"]
    move = Displacement(end, 0, np.full(len(end), -EULER * 1000 / (E * 400)))
    found = factors(replace(model, cases={"load": LoadCase("load", displacements=(move,))}))
    assert found == pytest.approx([4], rel=0.01)


def test_a_column_under_its_own_weight():
    case = LoadCase("load", gravity=(-9810, 0, 0))
    greenhill = 7.837 * RIGIDITY / 1000**3 / (8e-9 * 400 * 9810)
    assert factors(replace(column(), cases={"load": case})) == pytest.approx([greenhill], rel=0.005)


def test_tension_cannot_buckle_but_its_reverse_can():
    model = loaded(column(), "x1", (EULER, 0, 0))
    model = replace(model, combinations={"reversed": {"load": -0.5}, "none": {"load": 0.0}})
    buckling = solve(asking(model, buckling=1)).buckling
    assert (
        buckling["load"].shapes.shape == buckling["none"].shapes.shape == (0, len(model.nodes), 3)
    )
    assert buckling["reversed"].factors == pytest.approx([0.5], rel=0.005)
    quarter_wave = 1 - np.cos(model.nodes[:, 0] * np.pi / 2000)
    sway = np.linalg.norm(buckling["reversed"].shapes[0, :, 1:], axis=1)
    assert sway / sway.max() == pytest.approx(quarter_wave, abs=0.002)
    assert list(solve(asking(model, buckling=1, buckling_cases=("none",))).buckling) == ["none"]


def test_a_clamp_on_a_bar_in_tension_gives_no_factor_that_matters():
    assert (factors(loaded(cantilever(counts=(30, 2, 2)), "x1", (400, 0, 0)), 2) > E).all()


def test_lateral_buckling_of_a_deep_cantilever():
    model = cantilever(counts=(30, 1, 3), size=(1000, 4, 40), material=NO_POISSON)
    torsion = E / 2 * 40 * 4**3 / 3 * (1 - 0.63 * 4 / 40)
    prandtl = 4.013 * np.sqrt(E * 40 * 4**3 / 12 * torsion) / 1000**2
    assert factors(loaded(model, "x1", (0, 0, -1))) == pytest.approx([prandtl], rel=0.04)


def test_a_ring_buckles_at_the_fluid_pressure_not_the_higher_dead_one():
    def quarter(p):
        radius, angle = 99.5 + p[:, 0], p[:, 1] * np.pi / 2
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), p[:, 2]])

    model = grid("hexahedron20", (1, 80, 1), mapping=quarter, material=NO_POISSON)
    model = pressed(held(model, y0=(1,), y1=(0,), body=(2,)), "x1", 1.0)
    assert factors(model) == pytest.approx([3 * E / 12 / 100**3], rel=0.015)


def test_a_pressure_on_a_column_gives_no_more_than_euler():
    assert factors(pressed(column(), "x1", EULER / 400)) == pytest.approx([0.25], rel=0.005)


def test_the_close_factors_of_a_cylinder_in_compression():
    def wall(p):
        radius, angle = 99.5 + p[:, 0], p[:, 1]
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), p[:, 2]])

    model = grid(
        "hexahedron20", (1, 20, 20), (1, np.pi / 2, 100), mapping=wall, material=NO_POISSON
    )
    model = held(model, y0=(1,), y1=(0,), z0=ALL, z1=ALL)
    end = model.node_sets["z1"]
    case = LoadCase("load", displacements=(Displacement(end, 2, np.full(len(end), -100 / E)),))
    classical = E / 100 / np.sqrt(3)
    found = factors(replace(model, cases={"load": case}), 3)
    assert found == pytest.approx([classical] * 3, rel=0.08)
