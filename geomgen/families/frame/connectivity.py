"""Finds input errors that leave a frame connected or oriented differently from how it looks."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geomgen.model import Flags, Floats, Indices, Wireframe
from geomgen.plugin import SpecError, point_text, some_of, warn

# These are fractions of a member's length. The second allows for coordinates rounded to 1 mm.
_SAME_POINT = 1e-4
_ON_MEMBER = 5e-4
_REFUSED_GAP, _WARNED_GAP, _GAP_SHARE = 5.0, 25.0, 0.05
"""Smaller gaps, in mm, are refused or cause a warning. In a small frame the second limit is this
fraction of the mean member length."""
_LEANING = 0.05
"""The sine of the largest inclination at which a member may be meant as a vertical column."""
_SHORTEST_RESTRAINT = 50.0
"""A buckling length under this many mm was meant as a factor, or in metres."""
_MAX_PROBES_PER_MEMBER = 16
_PROBES_AT_ONCE = 2000


def check_connectivity(joints: Floats, members: Indices) -> None:
    """Members may cross each other unjoined, as braces do, but may not pass through a node."""
    lengths = np.linalg.norm(joints[members[:, 1]] - joints[members[:, 0]], axis=1)
    typical = float(np.median(lengths))
    for member in np.flatnonzero(lengths <= 1e-9 * typical)[:1]:
        start, end = members[member] + 1
        raise SpecError(
            f"Member {member + 1} has zero length: its nodes {start} and {end} are both at "
            f"{point_text(joints[start - 1])} mm."
        )
    # A k-d tree is slow on many equal points, so those are found by sorting.
    _refuse_duplicates(joints, _repeated_rows(joints))
    gaps, nearest = KDTree(joints).query(joints, k=[2])
    close = np.flatnonzero(gaps[:, 0] < _SAME_POINT * typical)
    _refuse_duplicates(joints, np.column_stack([close, nearest[close, 0]]))
    _refuse_passed_nodes(joints, members, lengths)
    for node in np.flatnonzero(np.bincount(members.ravel(), minlength=len(joints)) == 0)[:1]:
        raise SpecError(
            f"Node {node + 1} at {point_text(joints[node])} mm belongs to no member, so it would "
            "be a mechanism. Join it to the frame, or remove it."
        )
    twins = _repeated_rows(np.sort(members, axis=1))
    for first, second in twins[:1] + 1:
        more = f", and {len(twins) - 1} more pairs do too" if len(twins) > 1 else ""
        warn(
            f"Members {first} and {second} join the same two nodes{more}. Both carry load. "
            "Remove one, and give a true pair as one member with the profile of both.",
            "duplicate-member",
            unchecked="the frame without its duplicate members",
        )


def check_near_misses(frame: Wireframe, refuse: bool) -> None:
    """Find nodes that are very close to a joint, or a member, to which they are not connected."""
    joints, members = frame.joints, frame.members
    reach = min(_WARNED_GAP, _GAP_SHARE * float(frame.lengths.mean()))
    # Nodes that short links join, as at an eccentric connection, count as one joint.
    links = members[frame.lengths <= 2 * reach].T
    graph = sparse.coo_array((np.ones(links.shape[1]), tuple(links)), shape=(len(joints),) * 2)
    joint_of = connected_components(graph, directed=False)[1]
    degrees = np.bincount(members.ravel(), minlength=len(joints))
    misses = []
    for member, node, _, gap in _neighbours(joints, members, np.full(len(members), reach)):
        to_ends = np.linalg.norm(joints[members[member]] - joints[node, None], axis=2)
        at_joint = to_ends.min(axis=1) <= gap + _REFUSED_GAP / _WARNED_GAP * reach
        gap = np.where(at_joint, to_ends.min(axis=1), gap)
        twin = np.where(at_joint, members[member, to_ends.argmin(axis=1)], -1)
        # A brace may pass close to another on purpose, but no member ends so close to one.
        allowed = (gap > _REFUSED_GAP + 1e-6) | ~(at_joint | (degrees[node] == 1))
        apart = (joint_of[members[member]] != joint_of[node, None]).all(axis=1)
        misses += np.rec.fromarrays([allowed, gap, node + 1, member + 1, twin + 1])[apart].tolist()
    if not misses:
        return
    meant, distance, number, passed, near = min(misses)
    other = f"node {near}" if near else f"member {passed}"
    remedy = "Use one node, with releases for a hinge" if near else "Split the member at that node"
    numbers = sorted({miss[2] for miss in misses})
    message = (
        f"Node {number} at {point_text(joints[number - 1])} mm is {distance:.3g} mm from {other}, "
        f"and is not joined to it. {remedy}. If they should not meet, separate them by "
        f"{reach:.3g} mm." + f" Look at nodes {some_of(map(str, numbers))}." * (len(numbers) > 2)
    )
    if refuse and not meant:
        raise SpecError(message)
    warn(message, "unjoined-nodes", unchecked=f"the frame with node {number} joined to {other}")


def check_inclined_columns(frame: Wireframe, rotated: Flags) -> None:
    """Near the vertical, a small inclination orients the section, unless it was `rotated`."""
    along, plumb = frame.axes[:, 0], frame.PLUMB
    lean = np.hypot(along[:, 0], along[:, 1])
    uneven = np.array([not np.isclose(g.profile.iy, g.profile.iz) for g in frame.groups])
    # A lean along X gives the axes of a vertical column by either rule.
    matters = uneven[frame.group_index] & ~frame.pinned & (np.abs(along[:, 1]) > 0.05 * lean)

    def listed(chosen: Flags) -> str:
        return some_of(map(str, np.flatnonzero(matters & chosen) + 1))

    if numbers := listed(~rotated & (lean > plumb) & (lean < _LEANING)):
        warn(
            f"Member {numbers} leans by over 1 in {1 / plumb:g}, so its local y lies across "
            "the lean, and not along Y as in a vertical column. That rotates its section. Make it "
            "vertical, or give its `rotation`, even as 0.",
            "leaning-post",
            unchecked=f"member {numbers} with its section as in a vertical column",
        )
    if numbers := listed(rotated & (lean > 1e-3) & (lean <= plumb)):
        warn(
            f"Member {numbers} leans by under 1 in {1 / plumb:g}, so its `rotation` counts from "
            "local y along Y, as in a vertical column.",
            "leaning-post",
        )


def check_scale(wireframe: Wireframe) -> None:
    """Warn where the nodes, or the buckling lengths, look as if they were meant in metres."""
    thickness = np.sqrt([group.profile.area for group in wireframe.groups])[wireframe.group_index]
    if (wireframe.lengths < thickness).mean() > 0.5:
        warn(
            f"Most members are shorter than they are thick: the longest is "
            f"{wireframe.lengths.max():g} mm. Coordinates default to mm. For metres, write "
            '"3 m", or head a CSV column "x, m".',
            "doubtful-unit",
            "the unit of the nodes",
        )
    if (given := wireframe.buckling_lengths) is not None:
        for member, axis in np.argwhere(given < 0.02 * wireframe.lengths[:, None])[:1]:
            warn(
                f"Member {member + 1} is {wireframe.lengths[member]:g} mm long, but its buckling "
                f"length is {given[member, axis]:g} mm. Give a length in mm, not a factor.",
                "doubtful-unit",
                "the unit of the buckling lengths" * bool(np.nanmin(given) < _SHORTEST_RESTRAINT),
            )


def _repeated_rows(rows: Floats | Indices) -> Indices:
    """(pair, 2) indices of equal rows."""
    order = np.lexsort(rows.T)
    same = (rows[order[1:]] == rows[order[:-1]]).all(axis=1)
    return np.column_stack([order[:-1][same], order[1:][same]])


def _refuse_duplicates(joints: Floats, pairs: Indices) -> None:
    for first, second in pairs[:1]:
        raise SpecError(
            f"Nodes {first + 1} and {second + 1} are duplicates: both are at "
            f"{point_text(joints[first])} mm, so their members would not be joined. Use one node, "
            "with releases for a hinge."
        )


def _refuse_passed_nodes(joints: Floats, members: Indices, lengths: Floats) -> None:
    for member, node, along, _ in _neighbours(joints, members, _ON_MEMBER * lengths):
        for hit in np.flatnonzero(abs(along - 0.5) < 0.5 - _ON_MEMBER)[:1]:
            start, end = members[member[hit]] + 1
            passed = node[hit] + 1
            raise SpecError(
                f"Member {member[hit] + 1} passes through node {passed} at "
                f"{point_text(joints[node[hit]])} mm without joining it. Split it into "
                f"[{start}, {passed}] and [{passed}, {end}], or move the node aside."
            )


def _neighbours(
    joints: Floats, members: Indices, reach: Floats
) -> Iterator[tuple[Indices, Indices, Floats, Floats]]:
    """Yield batches of: a member, a node within `reach`, the fraction along it, and the distance.

    Small spheres are searched along each member, so a long one does not gather the whole frame.
    """
    starts, spans = joints[members[:, 0]], joints[members[:, 1]] - joints[members[:, 0]]
    tree, lengths = KDTree(joints), np.linalg.norm(spans, axis=1)
    counts = np.clip(np.round(lengths / np.median(lengths)), 1, _MAX_PROBES_PER_MEMBER)
    owners = np.repeat(np.arange(len(members)), counts.astype(np.int64))
    shares = (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners] + 0.5) / counts[owners]
    centres = starts[owners] + shares[:, None] * spans[owners]
    radii = (lengths * 0.5 / counts + reach)[owners]
    for first in range(0, len(owners), _PROBES_AT_ONCE):
        batch = slice(first, first + _PROBES_AT_ONCE)
        found = tree.query_ball_point(centres[batch], radii[batch], return_sorted=False)
        member = np.repeat(owners[batch], [len(nodes) for nodes in found])
        node = np.fromiter(chain.from_iterable(found), np.int64, len(member))
        offset = joints[node] - starts[member]
        along = (np.einsum("ij,ij->i", offset, spans[member]) / lengths[member] ** 2).clip(0, 1)
        gap = np.linalg.norm(offset - along[:, None] * spans[member], axis=1)
        near = (gap < reach[member]) & (members[member] != node[:, None]).all(axis=1)
        yield member[near], node[near], along[near], gap[near]
