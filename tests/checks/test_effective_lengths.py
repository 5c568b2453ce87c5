"""Buckling lengths against the textbook cases, and against the frame's own buckling factor."""

import numpy as np
import pytest

from geomgen.checks.effective_lengths import unbraced_lengths
from geomgen.workflow.job import Job
from tests.checks.builders import column, frame, load, small_tower


def lengths(spec):
    return unbraced_lengths(Job(spec).model).lengths


def against_buckling(spec, member=0):
    """The length that Euler's formula about the weak axis needs, over the one that was found."""
    job = Job(spec | {"analysis": {"buckling": 1}, "mesh": {"divisions": 4}})
    force = -job.results.cases["load"].section_forces[4 * member, 0, 0]
    group = job.model.frame.groups[job.model.frame.group_index[member]]
    inertias = np.array([group.profile.iy, group.profile.iz])
    found = unbraced_lengths(job.model).lengths[member]
    euler = (np.pi**2 * group.material.young * inertias / found**2).min()
    return np.sqrt(euler / (force * job.results.buckling["load"].factors[0]))


@pytest.mark.parametrize("pieces", [1, 2, 7])
def test_nodes_that_nothing_braces_do_not_shorten_a_column(pieces):
    assert lengths(column(6000, pieces)) == pytest.approx(6000)
    assert lengths(column(6000, pieces, {1: "all"})) == pytest.approx(12_000)


def test_a_brace_in_one_plane_shortens_that_plane_only():
    spec = column(6000, 2, {1: "xyzZ", 2: "x", 3: "xy"}, profile="rect 40x20")
    # A vertical member's y is along Y, so moving along X is buckling about y.
    assert lengths(spec) == pytest.approx(np.array([[3000, 6000]] * 2))


def test_a_strut_braces_only_if_its_far_end_is_held():
    nodes = [[0, 0, 0], [0, 0, 3000], [0, 0, 6000], [2000, 0, 3000]]
    members, ends = [[1, 2], [2, 3], [2, 4]], {1: "xyzZ", 3: "xy"}
    assert lengths(frame(nodes, members, ends))[0] == pytest.approx([6000, 6000])
    assert lengths(frame(nodes, members, ends | {4: "xyz"}))[0] == pytest.approx([3000, 6000])


def test_two_columns_do_not_brace_each_other_even_with_rounded_coordinates():
    nodes = [[0, 0, 0], [3, 1, 3000], [0, 0, 6000], [900, 0, 0], [898, 2, 3000], [900, 0, 6000]]
    members = [[1, 2], [2, 3], [4, 5], [5, 6], [2, 5]]
    spec = frame(nodes, members, {1: "xyzZ", 3: "xy", 4: "xyzZ", 6: "xy"})
    assert lengths(spec)[:4] == pytest.approx(6000, rel=1e-4)


def test_crossed_diagonals_brace_each_other_in_their_plane_only():
    nodes = [[0, 0, 0], [4000, 0, 0], [4000, 0, 3000], [0, 0, 3000], [2000, 1, 1500]]
    spec = frame(nodes, [[1, 5], [5, 3], [2, 5], [5, 4]], dict.fromkeys((1, 2, 3, 4), "xyz"))
    assert lengths(spec) == pytest.approx(np.array([[2500, 5000]] * 4), rel=1e-4)


def test_the_chord_of_a_plane_truss_is_free_sideways_over_the_whole_span():
    nodes = [[2000 * i, 0, z] for z in (0, 1500) for i in range(5)]
    members = [[i, i + 1] for i in (6, 7, 8, 9, 1, 2, 3, 4)]
    members += [[i, i + 5] for i in range(1, 6)] + [[i, i + 6] for i in range(1, 5)]
    spec = frame(nodes, members, {1: "xyz", 5: "yz", 6: "y", 10: "y"})
    assert lengths(spec)[:8] == pytest.approx(np.array([[2000, 8000]] * 8))


@pytest.mark.parametrize("base", ["all", "xyzXZ"])
@pytest.mark.parametrize(("span", "rise"), [(2000, 0), (9000, 0), (9000, 600)])
def test_a_portal_sways(base, span, rise):
    nodes = [[0, 0, 0], [0, 0, 4000], [span / 2, 0, 4000 + rise], [span, 0, 4000], [span, 0, 0]]
    supports = {1: base, 5: base, 2: "y", 3: "y", 4: "y"}
    loads = [load(2, [0, 0, -1000]), load(4, [0, 0, -1000])]
    spec = frame(nodes, [[1, 2], [2, 3], [3, 4], [4, 5]], supports, loads=loads)
    assert lengths(spec)[0, 0] > (4000 if base == "all" else 8000)
    assert against_buckling(spec) == pytest.approx(1, abs=0.025)


def test_a_diagonal_stops_the_sway():
    nodes = [[0, 0, 0], [0, 0, 4000], [5000, 0, 4000], [5000, 0, 0]]
    supports = {1: "xyz", 4: "xyz", 2: "y", 3: "y"}
    spec = frame(nodes, [[1, 2], [2, 3], [3, 4], [1, 3]], supports)
    assert lengths(spec)[0] == pytest.approx(4000)


def test_each_storey_of_a_sway_frame_has_its_own_length():
    nodes = [[x, 0, 3000 * level] for x in (0, 4000) for level in range(4)]
    members = [[n, n + 1] for n in (1, 2, 3, 5, 6, 7)] + [[n, n + 4] for n in (2, 3, 4)]
    supports = dict.fromkeys(range(1, 9), "y") | {1: "all", 5: "all"}
    loads = [load(4, [0, 0, -1000]), load(8, [0, 0, -1000])]
    ratio = against_buckling(frame(nodes, members, supports, loads=loads), member=1)
    assert 0.85 < ratio < 1


def test_an_overhang_is_longer_than_a_cantilever():
    spec = column(6000, 2, {1: "xyzZ", 2: "xy"}, loads=[load(3, [0, 0, -1000])])
    assert lengths(spec)[1, 0] > 7000
    assert against_buckling(spec, member=1) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize(
    "braces", [(0.5,), (0.3,), (0.6,), (0.1,), (1 / 3, 2 / 3), (0.2, 0.4, 0.6, 0.8)]
)
@pytest.mark.parametrize("turn", [0, 20, 45, 70])
def test_an_angle_braced_in_one_plane_is_never_overrated(braces, turn):
    nodes = [[0, 0, 6000 * level] for level in (0, *braces, 1)]
    members = [{"nodes": [n, n + 1], "rotation": turn} for n in range(1, len(nodes))]
    supports = dict.fromkeys(range(1, len(nodes)), "y") | {1: "xyzZ", len(nodes): "xy"}
    spec = frame(nodes, members, supports, "L100x8", loads=[load(len(nodes), [0, 0, -1000])])
    longest = int(np.diff([0, *braces, 1]).argmax())
    assert 0.7 < against_buckling(spec, longest) < 1.01


def test_a_given_length_is_kept():
    spec = column(6000)
    spec["geometry"]["members"][0]["buckling_length"] = 4200
    assert lengths(spec) == pytest.approx(4200)


def test_generators_reach_from_ring_to_ring():
    model = Job(small_tower()).model
    frame, found = model.frame, unbraced_lengths(model)
    generators, rings = frame.group_members
    levels = np.unique(np.append(frame.joints[frame.members[rings], 2].round(3), 0))
    middles = frame.joints[frame.members[generators], 2].mean(axis=1)
    storeys = np.diff(levels)[np.searchsorted(levels, middles) - 1]
    assert found.rings == 4
    assert found.lengths[generators, 0] == pytest.approx(
        storeys / np.abs(frame.axes[generators, 0, 2])
    )
    assert found.lengths[rings, 1] == pytest.approx(frame.lengths[rings])


def test_lengths_do_not_change_when_the_frame_is_turned():
    nodes = np.array([[0, 0, 0], [0, 0, 3000], [0, 0, 6000], [2000, 0, 3000], [0, 2000, 3000]])
    turn = np.linalg.qr(np.random.default_rng(1).standard_normal((3, 3)))[0]
    held = dict.fromkeys((1, 3, 4, 5), "xyz")
    both = frame(nodes @ turn, [[1, 2], [2, 3], [2, 4], [2, 5]], held)
    one = frame(nodes[:4] @ turn, [[1, 2], [2, 3], [2, 4]], dict.fromkeys((1, 3, 4), "xyz"))
    assert lengths(both)[0] == pytest.approx(3000)
    assert lengths(one)[0].max() == pytest.approx(6000)


@pytest.mark.parametrize("turn", [0, 10, 25, 37, 45])
@pytest.mark.parametrize("depth", [0, 9000], ids=["portal", "box"])
def test_a_beam_askew_to_a_column_does_not_hold_it_both_ways(turn, depth):
    corners = [0, 3000, 3000 + 1j * depth, 1j * depth][: 4 if depth else 2]
    plan, count = np.exp(1j * np.radians(turn)) * np.array(corners), len(corners)
    nodes = [[round(c.real), round(c.imag), z] for z in (0, 4000) for c in plan]
    feet = range(1, count + 1)
    members = [[foot, foot + count] for foot in feet]
    members += [[foot + count, foot % count + 1 + count] for foot in feet[: 4 if depth else 1]]
    loads = [load(foot + count, [0, 0, -100_000]) for foot in feet]
    spec = frame(nodes, members, dict.fromkeys(feet, "all"), "tube 159x6", loads=loads)
    assert 0.95 < against_buckling(spec) < 1.01
