"""Second-order statics and capped forces."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen.errors import SolverError, SpecError
from geomgen.fem.member_results import member_forces
from geomgen.model import Displacement, MemberGroup
from tests.plugins.native.frame_builders import (
    EA,
    EIZ,
    L,
    beam,
    releases,
    result,
    solve,
    solve_noting,
)
from verification.frame_models import (
    BAR,
    CLAMP,
    PIN,
    STEEL,
    asking,
    frame,
    loaded,
    ringed_tower,
)

CRITICAL = np.pi**2 * EIZ / (2 * L) ** 2


def second_order(model):
    return asking(model, second_order=True)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.95, -3.0])
def test_a_cantilever_beam_column(share):
    thrust, push = share * CRITICAL, 5.0
    case = result(second_order(loaded(beam(divisions=16), {1: [-thrust, push, 0]})))
    u = L * np.sqrt(complex(thrust) / EIZ)
    sway = (push * L / thrust * (np.tan(u) / u - 1)).real
    assert case.displacement[1, 1] == approx(sway, rel=1e-5)
    assert case.reaction_moment[0, 2] == approx(-push * L - thrust * sway, rel=1e-5)
    assert case.section_forces[0, 0, [1, 5]] == approx([push, push * L + thrust * sway], rel=1e-5)
    assert case.reaction[0] == approx([thrust, -push, 0])


def test_the_peak_moment_between_nodes_is_amplified():
    loose = releases(1, {(0, 0): "mz", (0, 1): "mz"})
    model = beam(end=(1, 2, 3, 4, 5), divisions=7, releases=loose)
    thrust = 2 * CRITICAL
    model = second_order(loaded(model, {1: [-thrust, 0, 0]}, {0: [0, 1, 0]}))
    k = np.sqrt(thrust / EIZ)
    peak = (1 / np.cos(k * L / 2) - 1) / k**2
    assert member_forces(model, result(model))[0, 5] == approx(-peak, rel=2e-4)


def test_a_combination_is_solved_and_not_superposed():
    model = loaded(beam(divisions=8), {1: [-CRITICAL / 4, 0, 0]}, name="dead")
    model = replace(loaded(model, {1: [0, 5, 0]}), combinations={"both": {"dead": 2, "load": 1}})
    cases = solve(second_order(model)).cases
    u = np.pi / 2 * 0.5**0.5
    growth = cases["both"].displacement[1, 1] / cases["load"].displacement[1, 1]
    assert growth == approx(3 * (np.tan(u) - u) / u**3, rel=1e-5)


@pytest.mark.parametrize("push", [0, 5])
@pytest.mark.parametrize("share", [1.01, 3, 30])
def test_a_load_past_the_critical_is_refused(share, push):
    model = second_order(loaded(beam(divisions=8), {1: [-share * CRITICAL, push, 0]}))
    with pytest.raises(SolverError, match=f"past the critical load.*factor is {1 / share:.4g}"):
        solve(model)


def test_a_leaning_bar_softens_the_column_that_holds_it():
    joints = [[0, 0, 0], [L, 0, 0], [0, 500, 0], [L, 500, 0]]
    held = {0: CLAMP, 2: PIN, 3: (2,)}
    model = frame(joints, [[0, 1], [2, 3], [1, 3]], held, pinned=[False, True, True])
    case = result(second_order(loaded(model, {3: [-20e3, 10, 0]})))
    spring = 1 / (L**3 / (3 * EIZ) + 500 / EA)
    assert case.displacement[3, 1] == approx(10 / (spring - 20e3 / L), rel=1e-4)


def three_bars(cap, outer_cap=None):
    """Hung from a vertical bar and two at 45°."""
    groups = tuple(MemberGroup(str(c), BAR, STEEL, force_cap=c) for c in (cap, outer_cap))
    return frame(
        [[0, 0, 0], [0, 0, L], [-L, 0, L], [L, 0, L]],
        [[0, 1], [0, 2], [0, 3]],
        {0: (1,), 1: PIN, 2: PIN, 3: PIN},
        pinned=True,
        groups=groups,
        group_index=np.array([0, 1, 1]),
    )


@pytest.mark.parametrize("load", [1000, 2000, 9000, -9000])
def test_a_capped_bar_passes_the_rest_on(load):
    case = result(loaded(three_bars(1000.0), {0: [0, 0, -load]}))
    middle = np.clip(load / (1 + 0.5**0.5), -1000, 1000)
    outer = (load - middle) / 2**0.5
    assert case.section_forces[:, 0, 0] == approx([middle, outer, outer])
    assert case.displacement[0, 2] == approx(-2 * outer * L / EA)


def test_collapse_is_refused_just_past_the_limit_load():
    model, limit = three_bars(1000.0, 1000.0), 1000 * (1 + 2**0.5)
    assert result(loaded(model, {0: [0, 0, -0.999 * limit]})).section_forces[0, 0, 0] == approx(1e3)
    for share in (1.001, 5):
        with pytest.raises(SolverError, match="collapses under case 'load'"):
            solve(loaded(model, {0: [0, 0, -share * limit]}))


def test_a_capped_member_that_is_stretched_by_its_support():
    model = beam(end=CLAMP, divisions=3, groups=(MemberGroup("a", BAR, STEEL, force_cap=700.0),))
    case = result(loaded(model, displacements=(Displacement(np.array([1]), 0, np.ones(1)),)))
    assert case.reaction[1, 0] == approx(700)


def test_buckling_says_when_a_cap_comes_first():
    notes = solve_noting(asking(loaded(three_bars(1000.0), {0: [0, 0, 3000]}), buckling=1))[1]
    assert f"reaches its cap at {(1 + 0.5**0.5) / 3:.3g} times" in notes


@pytest.mark.parametrize("both", [False, True])
@pytest.mark.parametrize("share", [0.8, 0.3])
def test_capped_rings_of_a_tower(share, both):
    model = ringed_tower(10, 5, divisions=2)
    model = replace(model, combinations={"storm": {"vertical": 0.05, "lateral": 0.3, "wind": 1.0}})
    rings = np.arange(150) >= 100
    elastic = member_forces(model, solve(model).cases["storm"])[:, 0]
    cap = share * np.abs(elastic[rings]).max()
    [group] = model.frame.groups
    groups = (group, replace(group, force_cap=cap))
    model = replace(model, frame=replace(model.frame, groups=groups, group_index=rings.astype(int)))
    model = replace(model, cases={"storm": model.loadings()["storm"]}, combinations={})
    case = solve(asking(model, second_order=both)).cases["storm"]
    start, end = model.frame.members.T
    stretch = ((case.displacement[end] - case.displacement[start]) * model.frame.axes[:, 0]).sum(1)
    by_law = STEEL.young * group.profile.area * stretch / model.frame.lengths
    assert (np.abs(by_law[rings]) > cap).any()
    by_law[rings] = by_law[rings].clip(-cap, cap)
    assert member_forces(model, case)[:, 0] == approx(by_law, abs=1e-6 * cap)
    assert case.reaction.sum(axis=0) == approx(-case.applied, abs=1e-3)


@pytest.mark.parametrize("order", [False, True])
def test_supports_pulled_apart_so_that_nothing_between_them_moves(order):
    along = np.array([0.3, -0.5, 0.7]) / 0.83**0.5
    joints = np.outer([-L, 0, L], along) + 123.4
    model = frame(joints, [[0, 1], [1, 2]], {0: CLAMP, 2: CLAMP}, divisions=3)
    moves = (Displacement(np.array([0, 2]), d, along[d] * np.array([-0.1, 0.1])) for d in range(3))
    case = result(asking(loaded(model, displacements=tuple(moves)), second_order=order))
    assert case.section_forces[:, :, 0] == approx(0.1 * EA / L)


@pytest.mark.parametrize("pinned", [True, False])
def test_a_case_that_follows_another_keeps_its_plastic_elongation(pinned):
    """Two bars in line share a force. The capped one yields by what the other takes beyond it."""
    groups = (MemberGroup("capped", BAR, STEEL, force_cap=1000.0), MemberGroup("b", BAR, STEEL))
    joints, held = [[0, 0, 0], [L, 0, 0], [2 * L, 0, 0]], {0: CLAMP, 1: (1, 2), 2: CLAMP}
    model = frame(
        joints, [[0, 1], [1, 2]], held, pinned=pinned, groups=groups, group_index=np.arange(2)
    )
    model = loaded(model, {1: [-2000, 0, 0]}, name="back", follows="off")
    model = loaded(loaded(model, name="off", follows="on"), {1: [3000, 0, 0]}, name="on")
    cases = solve(loaded(model, name="fresh")).cases
    forces = {"on": [1000, -2000], "off": [-500, -500], "back": [-1000, 1000], "fresh": [0, 0]}
    for name, (first, second) in forces.items():
        assert member_forces(model, cases[name])[:, 0] == approx([first, second], abs=1e-3)
        assert cases[name].displacement[1, 0] == approx(-second * L / EA, abs=1e-8)
    with pytest.raises(SpecError, match="'round' cannot follow 'round'"):
        solve(loaded(model, name="round", follows="round"))
