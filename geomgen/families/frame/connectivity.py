"""Finds the slips that leave a frame joined otherwise than it looks."""

from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from geomgen.errors import SpecError
from geomgen.events import warn
from geomgen.model import Floats, Indices, Wireframe

# As shares of a member's length. The second forgives coordinates rounded to the millimetre.
_SAME_POINT = 1e-4
_ON_MEMBER = 5e-4
_MOST_PROBES_ON_A_MEMBER = 16
_PROBES_AT_ONCE = 2000


def check_connectivity(joints: Floats, members: Indices) -> None:
    """Members may cross each other unjoined, as braces do, but may not pass through a node."""
    lengths = np.linalg.norm(joints[members[:, 1]] - joints[members[:, 0]], axis=1)
    typical = float(np.median(lengths))
    for member in np.flatnonzero(lengths <= 1e-9 * typical)[:1]:
        start, end = members[member] + 1
        raise SpecError(
            f"Member {member + 1} has zero length: its nodes {start} and {end} are both at "
            f"{_shown(joints[start - 1])}."
        )
    # A k-d tree is slow on a heap of equal points, so those are found by sorting.
    _refuse_duplicates(joints, _repeated_rows(joints))
    tree = KDTree(joints)
    gaps, nearest = tree.query(joints, k=[2])
    close = np.flatnonzero(gaps[:, 0] < _SAME_POINT * typical)
    _refuse_duplicates(joints, np.column_stack([close, nearest[close, 0]]))
    _refuse_passed_nodes(tree, joints, members, lengths)
    for node in np.flatnonzero(np.bincount(members.ravel(), minlength=len(joints)) == 0)[:1]:
        raise SpecError(
            f"Node {node + 1} at {_shown(joints[node])} belongs to no member, so it would be a "
            "mechanism. Join it to the frame, or remove it."
        )
    twins = _repeated_rows(np.sort(members, axis=1))
    for first, second in twins[:1] + 1:
        more = f", and {len(twins) - 1} more pairs do too" if len(twins) > 1 else ""
        warn(
            f"Members {first} and {second} join the same two nodes{more}. Both carry load.",
            "duplicate-member",
        )


def check_scale(wireframe: Wireframe) -> None:
    """Warn where the nodes, or the buckling lengths, look as if they were meant in metres."""
    thickness = np.sqrt([group.profile.area for group in wireframe.groups])[wireframe.group_index]
    if (wireframe.lengths < thickness).mean() > 0.5:
        warn(
            f"Most members are shorter than they are thick: the longest is "
            f"{wireframe.lengths.max():g} mm. Bare coordinates are in mm. For metres, write "
            '"3 m", or head a CSV column "x, m".',
            "doubtful-unit",
        )
    if (given := wireframe.buckling_lengths) is not None:
        for member, axis in np.argwhere(given < 0.02 * wireframe.lengths[:, None])[:1]:
            warn(
                f"Member {member + 1} is {wireframe.lengths[member]:g} mm long, but its buckling "
                f"length is {given[member, axis]:g} mm. Give a length in mm, not a factor.",
                "doubtful-unit",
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
            f"{_shown(joints[first])}, so their members would not be joined. Use one node, "
            "with releases for a hinge."
        )


def _refuse_passed_nodes(tree: KDTree, joints: Floats, members: Indices, lengths: Floats) -> None:
    """Search small balls along each member, so that a long one does not gather the whole frame."""
    counts = np.clip(np.round(lengths / np.median(lengths)), 1, _MOST_PROBES_ON_A_MEMBER)
    owners = np.repeat(np.arange(len(members)), counts.astype(np.int64))
    shares = (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners] + 0.5) / counts[owners]
    starts, spans = joints[members[:, 0]], joints[members[:, 1]] - joints[members[:, 0]]
    centres = starts[owners] + shares[:, None] * spans[owners]
    radii = (lengths * (0.5 / counts + _ON_MEMBER))[owners]
    for first in range(0, len(owners), _PROBES_AT_ONCE):
        batch = slice(first, first + _PROBES_AT_ONCE)
        found = tree.query_ball_point(centres[batch], radii[batch], return_sorted=False)
        member = np.repeat(owners[batch], [len(nodes) for nodes in found])
        node = np.fromiter(chain.from_iterable(found), np.int64, len(member))
        offset = joints[node] - starts[member]
        along = np.einsum("ij,ij->i", offset, spans[member]) / lengths[member] ** 2
        aside = np.linalg.norm(offset - along[:, None] * spans[member], axis=1) / lengths[member]
        for hit in np.flatnonzero((aside < _ON_MEMBER) & (abs(along - 0.5) < 0.5 - _ON_MEMBER))[:1]:
            start, end = members[member[hit]] + 1
            passed = node[hit] + 1
            raise SpecError(
                f"Member {member[hit] + 1} passes through node {passed} at "
                f"{_shown(joints[node[hit]])} without joining it. Split it into "
                f"[{start}, {passed}] and [{passed}, {end}], or move the node aside."
            )


def _shown(point: Floats) -> str:
    return f"({', '.join(f'{value:g}' for value in point)}) mm"
