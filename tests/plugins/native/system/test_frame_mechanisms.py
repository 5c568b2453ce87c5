"""What cannot stand is refused, with its place; what can is not."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from geomgen.errors import MechanismError
from geomgen.model import MemberGroup, Profile
from geomgen.workflow.job import Job
from geomgen.workflow.loading import load_spec
from tests.plugins.native.frame_builders import EA, EIY, E, L, beam, releases, result, solve
from verification.frame_models import (
    BAR,
    CLAMP,
    PIN,
    STEEL,
    asking,
    frame,
    loaded,
    ringed_tower,
    star_dome,
)

TURN = Rotation.random(random_state=5).as_matrix()


def refusal(model):
    with pytest.raises(MechanismError, match="mechanism") as caught:
        solve(model if model.cases else loaded(model, {1: [1, 0, 0]}))
    return str(caught.value)


def test_no_supports():
    assert re.search(r"node \d at \(.*\) mm can move .* no supports", refusal(beam(start=())))


def test_a_beam_that_can_spin():
    assert "can rotate about x" in refusal(beam(PIN, PIN, divisions=3))


def test_a_beam_on_rollers():
    assert "can move along x" in refusal(beam((1, 2, 3), (1, 2)))


def test_a_loose_part():
    joints = [[0, 0, 0], [L, 0, 0], [0, 500, 0], [L, 500, 0]]
    message = refusal(frame(joints, [[0, 1], [2, 3]], {0: CLAMP}))
    assert re.search(r"node [34] at \(\d+, 500, 0\).*loose part", message)


def test_a_loose_node():
    message = refusal(frame([[0, 0, 0], [L, 0, 0], [7, 8, 9]], [[0, 1]], {0: CLAMP}))
    assert "node 3 at (7, 8, 9) mm" in message and "loose node" in message


def test_a_square_of_bars_sways_even_where_no_load_pushes_it():
    joints = [[0, 0, 0], [L, 0, 0], [L, 0, L], [0, 0, L]]
    held = {0: PIN, 1: PIN, 2: (1,), 3: (1,)}
    model = frame(joints, [[1, 2], [2, 3], [3, 0]], held, pinned=True)
    assert re.search(r"node [34] .* move along x", refusal(loaded(model, {2: [0, 0, -1]})))


@pytest.mark.parametrize("decimals", [2, 12])
def test_a_flat_pin_is_found_in_rounded_coordinates(decimals):
    joints = np.array([[L, 0, 0], [0, 0, 0], [-L, 300, 0], [0, -L, 0]]) @ TURN.T
    held = dict.fromkeys((0, 2, 3), PIN)
    message = refusal(frame(joints.round(decimals), [[0, 1], [1, 2], [1, 3]], held, pinned=True))
    named = np.array(re.search(r"node 2 .* along \((.*?)\)", message)[1].split(","), dtype=float)
    assert abs(named @ TURN[:, 2]) == approx(1, abs=1e-3)


def test_three_hinges_in_a_line():
    joints = np.array([[0, 0, 0], [L, 0, 0], [2 * L, 0, 0]]) @ TURN.T + 1e6
    loose = releases(2, {(0, 0): "my", (0, 1): "my", (1, 1): "my"})
    model = frame(joints, [[0, 1], [1, 2]], {0: CLAMP, 2: CLAMP}, releases=loose, divisions=5)
    assert "node 2 " in refusal(model)


@pytest.mark.parametrize(("start", "end"), [("n", "n"), ("t", "t"), ("qy", "qy"), ("my qz", "my")])
def test_releases_that_free_the_member_itself(start, end):
    model = beam(end=CLAMP, releases=releases(1, {(0, 0): start, (0, 1): end}))
    assert "member 1, from node 1 at (0, 0, 0) mm" in refusal(model)


def test_a_moment_on_a_pin_is_refused_and_one_on_a_clamp_is_carried():
    message = refusal(loaded(star_dome(), {0: [0, 0, -1, 0, 250, 0]}))
    assert "250 N·mm about y acts on node 1 at (0, 0, 3.2)" in message
    case = result(loaded(beam(CLAMP, PIN, pinned=True), {0: [0, 0, 0, 0, 250, 0]}))
    assert case.reaction_moment[0] == approx([0, -250, 0])


def test_a_hinge_released_on_both_sides_is_sound_until_a_moment_turns_it():
    joints = np.array([[0, 0, 0], [L, 0, 0], [2 * L, 0, 0]]) @ TURN.T
    model = frame(
        joints,
        [[0, 1], [1, 2]],
        {0: CLAMP, 2: CLAMP},
        divisions=2,
        releases=releases(2, {(0, 1): "my", (1, 0): "my"}),
        y_axes=np.tile(TURN[:, 1], (2, 1)),
    )
    case = result(loaded(model, {1: [*(-100 * TURN[:, 2]), *(5e3 * TURN[:, 0])]}))
    assert case.displacement[1] == approx(-50 * L**3 / (3 * EIY) * TURN[:, 2])
    assert case.section_forces[0, 0, 3] == approx(2500)
    assert "node 2 " in refusal(loaded(model, {1: [0, 0, 0, *(5e3 * TURN[:, 1])]}))


def test_the_pinned_tower_is_refused():
    with pytest.raises(MechanismError, match=r"mechanism: node \d+ at \(.*\) mm can move along"):
        _ = Job(load_spec("tower", {"geometry.joints": "pinned"})).results


def test_with_rings_at_every_crossing_only_an_even_count_is_a_mechanism():
    assert "can move along" in refusal(ringed_tower(40, 6, pinned=True))
    case = solve(ringed_tower(41, 6, pinned=True)).cases["lateral"]
    assert case.reaction.sum(axis=0) == approx([-100e3, 0, 0], abs=1e-3)


def test_modes_do_not_hide_a_mechanism():
    with pytest.raises(MechanismError):
        solve(asking(replace(ringed_tower(8, 2, pinned=True), cases={}), modes=3))


def test_a_member_of_20000_elements():
    model = loaded(beam(divisions=20_000), spread={0: [0, 0, -0.1]})
    case = result(model)
    assert case.displacement[1, 2] == approx(-0.1 * L**4 / (8 * EIY), rel=1e-8)
    beyond = L - model.nodes[model.blocks[0].nodes[:, 0], 0]
    assert case.section_forces[:, 0, 4] == approx(0.05 * beyond**2, abs=1e-8 * L**2)


def test_a_skew_cantilever_of_2000_members():
    joints = np.outer(np.linspace(0, L, 2001), TURN[:, 0])
    members = np.column_stack([np.arange(2000), np.arange(1, 2001)])
    model = frame(joints, members, {0: CLAMP}, y_axes=np.tile(TURN[:, 1], (2000, 1)))
    results = solve(asking(loaded(model, {2000: TURN[:, 2]}), modes=2))
    tip = results.cases["load"].displacement[2000]
    assert tip == approx(L**3 / (3 * EIY) * TURN[:, 2], rel=1e-7)
    expected = solve(asking(beam(divisions=40), modes=2)).modes.frequencies
    assert results.modes.frequencies == approx(expected, rel=1e-4)


def test_a_wire_with_a_slenderness_of_a_hundred_thousand():
    wire = Profile("wire", 1.0, 4e-4, 4e-4, 8e-4)
    model = frame([[0, 0, 0], L * TURN[:, 0]], [[0, 1]], {0: CLAMP}, profile=wire, divisions=8)
    case = result(loaded(model, {1: 1e-6 * TURN[:, 2]}))
    assert case.displacement[1] == approx(1e-6 * L**3 / (3 * E * 4e-4) * TURN[:, 2], rel=1e-6)


def test_a_link_a_billion_times_stiffer():
    stiff = MemberGroup("link", BAR, replace(STEEL, young=1e9 * E))
    model = frame(
        [[0, 0, 0], [L, 0, 0], [2 * L, 0, 0]],
        [[0, 1], [1, 2]],
        {0: CLAMP},
        groups=(MemberGroup("beam", BAR, STEEL), stiff),
        group_index=np.arange(2),
    )
    case = result(loaded(model, {2: [0, 0, -1]}))
    assert case.displacement[2, 2] == approx(-7 * L**3 / (3 * EIY), rel=1e-8)


@pytest.mark.parametrize("missing", [None, 617])
def test_a_truss_of_1000_bays_stands_until_one_diagonal_is_missing(missing):
    bays, side = 1000, 100.0
    joints = [[side * i, 0, z] for i in range(bays + 1) for z in (0, side)]
    bars = [[2 * i + a, 2 * i + b] for i in range(bays) for a, b in ((0, 2), (1, 3), (2, 3))]
    bars += [[2 * i, 2 * i + 3] for i in range(bays) if i != missing]
    held = dict.fromkeys(range(len(joints)), (1,)) | {0: PIN, 1: PIN}
    model = loaded(frame(joints, bars, held, pinned=True), {2 * bays + 1: [0, 0, -1]})
    if missing:
        assert "move along z" in refusal(model)
    else:
        chords = sum(i**2 + (i + 1) ** 2 for i in range(bays))
        by_virtual_work = (chords + bays * 2 * 2**0.5 + bays - 1) * side / EA
        assert result(model).displacement[-1, 2] == approx(-by_virtual_work, rel=1e-8)
