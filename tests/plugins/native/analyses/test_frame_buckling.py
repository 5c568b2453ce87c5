from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen.model import Profile
from geomgen.model.sections.catalogue import profile_named
from tests.plugins.native.frame_builders import EA, EIZ, E, L, beam, releases, solve, solve_noting
from verification.frame_models import (
    BAR,
    CLAMP,
    COLUMN_ENDS,
    COLUMN_LENGTH,
    PIN,
    asking,
    column,
    frame,
    loaded,
)


def factors(model, count=1):
    return solve(asking(model, buckling=count)).buckling["load"].factors


@pytest.mark.parametrize("ends", COLUMN_ENDS)
@pytest.mark.parametrize("share", [1e-6, 0.01, 1, 2, 10, 1e4])
def test_euler_columns(ends, share):
    model, critical = column(ends)
    found = factors(loaded(model, {1: [0, 0, -share * critical]}), 3)
    assert found[0] * share == approx(1, rel=6e-4)
    assert (np.diff(found) > 0).all()


def test_higher_modes_and_the_shape():
    model, critical = column("pinned, pinned", divisions=24)
    found = solve(asking(loaded(model, {1: [0, 0, -critical]}), buckling=4)).buckling["load"]
    assert found.factors == approx([1, 2.25, 4, 9], rel=1e-4)
    wave = np.sin(np.pi * model.nodes[:, 2] / COLUMN_LENGTH)
    assert found.shapes[0] == approx(np.outer(wave, [0, 1, 0]), abs=1e-4)


def test_a_round_column_buckles_both_ways():
    model, critical = column("clamped, free", 30, profile_named("tube 60x3.5"))
    assert factors(loaded(model, {1: [0, 0, -critical]}), 4) == approx([1, 1, 9, 9], rel=1e-5)


def test_greenhills_column_under_its_own_weight():
    model = loaded(beam(divisions=8), spread={0: [-1, 0, 0]})
    assert factors(model) == approx([7.83735 * EIZ / L**3], rel=1e-4)


def test_released_ends_buckle_as_hinges():
    loose = releases(1, {(0, 0): "mz", (0, 1): "mz"})
    model = loaded(beam(end=(1, 2, 3, 4, 5), divisions=8, releases=loose), {1: [-1, 0, 0]})
    assert factors(model) == approx([np.pi**2 * EIZ / L**2], rel=1e-4)


@pytest.mark.parametrize("force", [[1000, 0, 0], [0, 50, 0], [0, 0, 0]])
def test_no_compression_gives_no_factor(force):
    assert len(factors(loaded(beam(divisions=4), {1: force}), 3)) == 0


@pytest.mark.parametrize("pull", [1e2, 1e5, 1e7])
def test_strong_tension_elsewhere_does_not_hide_the_lowest(pull):
    joints = [[0, 0, 0], [L, 0, 0], [0, 900, 0], [L, 900, 0]]
    model = frame(joints, [[0, 1], [2, 3]], {0: CLAMP, 2: CLAMP}, divisions=150)
    found = factors(loaded(model, {1: [-1, 0, 0], 3: [pull, 0, 0]}), 2)
    assert found == approx(np.pi**2 * EIZ / (2 * L) ** 2 * np.array([1, 2.25]), rel=1e-5)


def test_compression_that_tension_outweighs_everywhere():
    joints = [[0, 0, 0], [L, 0, 0], [4 * L, 0, 0], [L, L, 0], [L, 0, L]]
    held = dict.fromkeys((0, 2, 3, 4), PIN)
    model = frame(joints, [[0, 1], [1, 2], [1, 3], [1, 4]], held, pinned=True)
    assert len(factors(loaded(model, {1: [1000, 0, 0]}))) == 0


def test_the_lowest_of_sixty_nearly_equal_columns():
    lengths = L * (1 + 2e-4 * np.random.default_rng(0).permutation(60))
    joints = [[x, 100 * i, 0] for i, length in enumerate(lengths) for x in (0, length)]
    held = dict.fromkeys(range(0, 120, 2), CLAMP)
    model = frame(joints, np.arange(120).reshape(60, 2), held, divisions=8)
    found = factors(loaded(model, {top: [-1, 0, 0] for top in range(1, 120, 2)}), 4)
    assert found == approx(np.pi**2 * EIZ / (2 * np.sort(lengths)[:-5:-1]) ** 2, rel=1e-5)


def propped_bar(profile):
    joints = [[0, 0, 0], [0, 0, L], [2 * L, 0, L], [0, L, L]]
    held = dict.fromkeys((0, 2, 3), PIN)
    model = frame(joints, [[0, 1], [1, 2], [1, 3]], held, pinned=True, profile=profile)
    return asking(loaded(model, {1: [0, 0, -1000]}), buckling=5)


def test_a_truss_buckles_at_its_joints_and_says_what_it_misses():
    results, notes = solve_noting(propped_bar(BAR))
    assert results.buckling["load"].factors == approx([EA / 2000, EA / 1000])
    assert f"member 1 reaches its Euler load at {np.pi**2 * EIZ / L**2 / 1000:.4g} times" in notes
    assert "gives no iy and iz" in solve_noting(propped_bar(Profile("bar", 100.0)))[1]
    assert solve_noting(propped_bar(Profile("stout", 1.0, 1e6, 1e6)))[1] == ""


@pytest.mark.parametrize(("divisions", "warned"), [(1, True), (2, True), (4, False)])
def test_a_mesh_too_coarse_for_the_mode_is_warned_of(divisions, warned):
    model, _ = column("clamped, clamped", divisions)
    notes = solve_noting(asking(loaded(model, {1: [0, 0, -1000]}), buckling=1))[1]
    assert ("too few elements" in notes) == warned


def test_lateral_torsional_buckling_is_warned_of():
    plate = profile_named("rect 10x200")
    model = beam((0, 1, 2, 3), (1, 2, 3), profile=plate, divisions=4)
    model = loaded(model, {0: [0, 0, 0, 0, 1e6, 0], 1: [0, 0, 0, 0, -1e6, 0]})
    critical = np.pi / L * np.sqrt(E * plate.iz * E / 2.6 * plate.j)
    notes = solve_noting(asking(model, buckling=1))[1]
    assert "lateral-torsional" in notes and f"at {critical / 1e6:.3g} times" in notes


def test_each_combination_has_its_own_factors():
    model, critical = column("pinned, pinned")
    model = loaded(loaded(model, {1: [0, 0, -critical]}), {1: [0, 0, critical / 4]}, name="lift")
    model = replace(model, combinations={"both": {"load": 1.0, "lift": 2.0}})
    found = solve(asking(model, buckling=1)).buckling
    assert list(found) == ["load", "lift", "both"]
    assert found["both"].factors == approx([2], rel=1e-4)
    assert list(solve(asking(model, buckling=1, buckling_cases=("both",))).buckling) == ["both"]
