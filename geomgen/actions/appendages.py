"""Parts that sway on their own, as a mast on a roof does. Each has its own gust response."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geomgen.actions.modal_loads import Sway
from geomgen.actions.structure import Structure
from geomgen.actions.wind_areas import WindArea
from geomgen.fem.rigid_bodies import components
from geomgen.model import Flags, Floats, Indices
from geomgen.protocols.load_code import Body

_MOVING = 0.1
"""Of a mode's greatest amplitude."""
_MOST_WIND = 0.5
"""A mode whose moving nodes take more of the wind than this is the whole structure's."""
_EXCITED = 0.25
"""The least share of a part's own wind in its mode. A uniform cantilever has 0.61."""


@dataclass(frozen=True, eq=False)
class Appendage:
    nodes: Flags
    body: Body
    frequency: float
    share: float
    """Of the whole structure's wind, in its mode."""

    def carries(self, structure: Structure, area: WindArea) -> Flags:
        """Which of the area's targets are on it."""
        return (_members(structure, self.nodes) if area.on_members else self.nodes)[area.targets]


def appendages(
    structure: Structure, sways: list[Sway], load: Floats, direction: Floats
) -> Iterator[Appendage]:
    """`load` is the (node, 3) wind. A member that vibrates between its joints is no appendage."""
    along = load @ direction
    joints = len(structure.frame.joints) if structure.lattice else None
    for sway in sways:
        amplitude = np.linalg.norm(sway.shape, axis=1)
        moving = amplitude > _MOVING * amplitude.max()
        wind = along[moving].sum()
        if not moving[:joints].any() or wind > _MOST_WIND * along.sum():
            continue
        pieces = _pieces(structure, moving)
        modal, own = (np.bincount(pieces, values * moving) for values in (sway.forces, along))
        for piece in np.intersect1d(pieces[:joints], np.flatnonzero(modal > _EXCITED * own)):
            if own[piece] <= 0:
                continue
            nodes = pieces == piece
            body = _body(structure, nodes, direction)
            yield Appendage(nodes, body, sway.frequency, modal[piece] / along.sum())


def _members(structure: Structure, nodes: Flags) -> Flags:
    """Those that have any of these nodes."""
    elements = nodes[structure.model.blocks[0].nodes].any(axis=1)
    return np.asarray(np.bincount(structure.model.element_members, elements) > 0)


def _body(structure: Structure, nodes: Flags, direction: Floats) -> Body:
    ends = structure.frame.members[_members(structure, nodes)] if structure.lattice else nodes
    across = np.ptp(structure.model.nodes[ends] @ [-direction[1], direction[0], 0.0])
    heights = np.maximum(structure.heights[ends], 0)
    return Body(max(float(across), 1.0), float(heights.max()), float(heights.min()))


def _pieces(structure: Structure, moving: Flags) -> Indices:
    """A number for each node, shared by moving nodes that elements connect."""
    cells = [block.nodes for block in structure.model.blocks]
    pairs = np.vstack([c[:, [k - 1, k]] for c in cells for k in range(c.shape[1])])
    return components(pairs[moving[pairs].all(axis=1)], len(moving))
