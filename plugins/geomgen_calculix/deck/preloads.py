"""Bolt preload: the shank is cut, and its two sides are drawn past each other along its axis.

The two sides differ by one axial displacement, which is the x displacement of an extra node. A
force on that node tightens the bolt, and restraining the node locks the nut. A uniform offset
causes no strain at the cut, so the cut may zigzag between the elements of any mesh. ccx's own
pre-tension section needs a plane of element faces.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geomgen.model import Floats, Indices, Model, Preload
from geomgen.plugin import SpecError
from geomgen_calculix.deck.cards import Cards


@dataclass(frozen=True, eq=False)
class Cut:
    behind: Indices
    ahead: Indices
    """Copies of `behind`, for the elements that the axis points to."""
    axis: Floats
    nut: int
    force: float


def cut_bolts(model: Model) -> tuple[Model, list[Cut]]:
    cuts = []
    for preload in model.preloads:
        model, cut = _cut_bolt(model, preload)
        cuts.append(cut)
    return model, cuts


def _cut_bolt(model: Model, preload: Preload) -> tuple[Model, Cut]:
    axis = np.array(preload.axis) / np.linalg.norm(preload.axis)
    heights = (model.nodes - preload.point) @ axis
    sides = {
        index: heights[block.nodes].mean(axis=1) > 0
        for index, block in enumerate(model.blocks)
        if block.part == preload.part
    }
    used = np.zeros((3, len(model.nodes)), dtype=bool)
    for index, block in enumerate(model.blocks):
        used[sides[index].astype(int)[:, None] if index in sides else 2, block.nodes] = True
    behind = np.flatnonzero(used[0] & used[1])
    label = f"The preload of {preload.part!r}"
    if not len(behind):
        raise SpecError(f"{label} has its point outside the bolt. Put it within the shank.")
    for tie in model.ties:
        for surface in (tie.secondary, tie.primary):
            used[2, model.node_sets.get(surface, [])] = True
    clamped = (model.held()[behind] & (np.abs(axis) > 1e-6)).any()
    if clamped or used[2, behind].any():
        raise SpecError(
            f"{label} has its point where the bolt is bonded, tied or supported, so it cannot be "
            "tightened. Move the point into the free shank, or refine the mesh there."
        )
    ahead = len(model.nodes) + np.arange(len(behind))
    renumbered = np.arange(len(model.nodes))
    renumbered[behind] = ahead
    blocks = list(model.blocks)
    for index, side in sides.items():
        cells = blocks[index].nodes
        blocks[index] = replace(
            blocks[index], nodes=np.where(side[:, None], renumbered[cells], cells)
        )
    nodes = np.vstack([model.nodes, model.nodes[behind], preload.point])
    cut = Cut(behind, ahead, axis, len(nodes) - 1, preload.force)
    return replace(model, nodes=nodes, blocks=tuple(blocks)), cut


def write_cuts(cards: Cards, cuts: Sequence[Cut]) -> None:
    for cut in cuts:
        cards.comment(f"A cut bolt. The x of node {cut.nut + 1} is how far it is shortened.")
        cards.lines("*EQUATION")
        for dof, share in enumerate(cut.axis, 1):
            pair = f"%d,{dof},1,%d,{dof},-1"
            terms = f"3\n{pair},{cut.nut + 1},1,{share:.13g}" if abs(share) > 1e-9 else f"2\n{pair}"
            cards.rows(terms, cut.ahead + 1, cut.behind + 1)
