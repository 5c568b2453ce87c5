"""Free motions are errors that name the part and the motion."""

from dataclasses import replace

import numpy as np
import pytest

from geomgen._support.events import collecting_warnings
from geomgen.errors import MechanismError, SolverError
from tests.plugins.native.solid_builders import (
    ALL,
    asking,
    cantilever,
    held,
    loaded,
    shifted,
    solve,
    with_sets,
)
from verification.grids import STEEL, bonded, grid, joined


def cube(*offset, **more):
    return grid("hexahedron20", (1, 1, 1), (10, 10, 10), mapping=shifted(*offset), **more)


def pair(*offset, **more):
    model = bonded(joined(base=cube(0, 0, 0, **more), arm=cube(*offset)))
    return loaded(held(model, base_z0=ALL), "base.z1", (1, 0, 0))


def test_no_supports():
    with pytest.raises(MechanismError, match=r"part 'body' can move freely. It has no supports"):
        solve(loaded(cube(0, 0, 0), "x1", (1, 0, 0)))


@pytest.mark.parametrize(
    ("supports", "motion"),
    [
        ({"z0": (2,), "x0": (0,)}, r"can slide along y\."),
        ({"z0": (2,)}, r"slide along x and y, and rotate about z through \(5, 5, 5\)"),
        ({"edge": ALL}, r"can rotate about y through \(0, 5, 0\)\. Support"),
        ({"corner": ALL}, r"can rotate about x and y and z through \(0, 0, 0\)"),
    ],
)
def test_a_missing_support_is_described(supports, motion):
    model = with_sets(
        cube(0, 0, 0), edge=lambda x, y, z: x + z == 0, corner=lambda x, y, z: x + y + z == 0
    )
    with pytest.raises(MechanismError, match=motion):
        solve(loaded(held(model, **supports), "z1", (0, 0, -1)))


@pytest.mark.parametrize(
    ("offset", "motion"),
    [
        ((20, 0, 0), "part 'arm' can move freely"),
        ((10, 0, 10), r"part 'arm' can rotate about y through \(10, 5, 10\).* hinge"),
        ((10, 10, 10), r"part 'arm' can rotate about x and y and z through \(10, 10, 10\).* hinge"),
    ],
)
def test_an_unloaded_part_that_is_loose_or_hinged_is_still_found(offset, motion):
    with pytest.raises(MechanismError, match=motion):
        solve(pair(*offset))


def test_a_loose_piece_of_a_part_is_located():
    model = pair(20, 0, 0)
    model = replace(model, blocks=tuple(replace(block, part="base") for block in model.blocks))
    with pytest.raises(MechanismError, match=r"piece of part 'base' around \(25, 5, 5\)"):
        solve(model)


def test_a_propped_hinge_is_no_mechanism():
    result = solve(held(pair(10, 0, 10), base_z0=ALL, arm_z1=(2,))).cases["load"]
    assert result.reaction.sum(axis=0) == pytest.approx([-1, 0, 0], abs=1e-10)


def test_a_slender_bar_far_from_the_origin_is_no_mechanism():
    model = cantilever(counts=(20, 1, 1), size=(10_000, 10, 10), mapping=shifted(1e6, 1e6, 0))
    result = solve(loaded(model, "x1", (100, 0, 0))).cases["load"]
    assert result.displacement[:, 0].max() == pytest.approx(0.05, rel=0.01)


def test_modes_of_a_loose_part_come_with_a_warning():
    with collecting_warnings() as warnings:
        modes = solve(asking(replace(pair(20, 0, 0), cases={}), modes=7)).modes
    assert np.count_nonzero(modes.frequencies) == 1
    assert "Part 'arm' can move freely" in warnings[0]


@pytest.mark.parametrize("method", ["auto", "iterative"])
def test_a_part_held_only_through_a_vanishingly_soft_one_is_refused(method):
    model = pair(0, 0, 10, material=replace(STEEL, young=1e-12))
    with pytest.raises(SolverError, match=r"singular|ill-conditioned|not converge"):
        solve(model, method)
