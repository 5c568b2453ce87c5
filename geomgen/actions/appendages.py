"""Slender parts that stand on a wider frame, as a mast on a roof does."""

from dataclasses import dataclass

import numpy as np

from geomgen.actions.structure import Structure
from geomgen.fem.rigid_bodies import components
from geomgen.model import Floats, Indices

_SETBACK = 3.0
"""What an appendage stands on is this many times as wide as it is."""
_LEVEL = 1.0
"""mm: joints within this are at one level."""
_BUDGET = 5_000_000
"""Members × levels that are searched, from the top down."""


@dataclass(frozen=True, eq=False)
class Appendage:
    members: Indices
    nodes: Indices
    """Those above its foot."""
    foot: float


def find_appendages(structure: Structure) -> list[Appendage]:
    """A round lattice is one tower from top to foot, and has none."""
    if structure.round or not structure.lattice:
        return []
    frame, heights = structure.frame, structure.heights[: len(structure.frame.joints)]
    tops, found, work = heights[frame.members].max(axis=1), list[Appendage](), 0
    for level in np.unique(heights.round())[-2::-1]:
        above = np.flatnonzero(tops > level + _LEVEL)
        if (work := work + len(above)) > _BUDGET:
            break
        for members in _slender_pieces(structure, above, level):
            joints = np.unique(frame.members[members])
            touching = np.isin(frame.members, joints[heights[joints] <= level + _LEVEL]).any(axis=1)
            base = np.append(
                frame.members[touching], np.flatnonzero(abs(heights - level) <= _LEVEL)
            )
            if _width(frame.joints[base]) > _SETBACK * _width(frame.joints[joints]) + _LEVEL:
                ends = structure.model.blocks[0].nodes
                nodes = np.unique(ends[np.isin(structure.model.element_members, members)])
                found = [upper for upper in found if upper.members[0] not in members]
                found.append(
                    Appendage(members, nodes[structure.heights[nodes] > level + _LEVEL], level)
                )
    return found


def _slender_pieces(structure: Structure, members: Indices, level: float) -> list[Indices]:
    """Of the members that joints above this level connect, the sets that are taller than wide."""
    if not len(members):
        return []
    ends = structure.frame.members[members]
    ends = np.take_along_axis(ends, structure.heights[ends].argsort(axis=1), axis=1)
    joints, local = np.unique(ends, return_inverse=True)
    local = local.reshape(ends.shape)
    labels = components(local[structure.heights[ends[:, 0]] > level + _LEVEL], len(joints))
    order = np.argsort(labels[local[:, 1]], kind="stable")
    starts = np.unique(labels[local[order, 1]], return_index=True)[1]
    points = structure.frame.joints[ends[order]]
    high = np.maximum.reduceat(points.max(axis=1), starts)
    sizes = high - np.minimum.reduceat(points.min(axis=1), starts)
    pieces = np.split(members[order], starts[1:])
    return [pieces[k] for k in np.flatnonzero(sizes[:, 2] > np.hypot(*sizes.T[:2]))]


def _width(points: Floats) -> float:
    return float(np.hypot(*np.ptp(points[:, :2], axis=0)))
