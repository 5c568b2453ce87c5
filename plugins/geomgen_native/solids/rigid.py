"""Motions that strain nothing: a loose part, a missing support, a hinge on an edge or a point.

Elements joined by faces form a body, which has just six such motions. So they are found exactly,
from the geometry, whatever the stiffness matrix's condition.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from geomgen.model import Flags, Floats, Indices, Model, all_faces
from geomgen.plugin import UnsupportedError
from geomgen_native.solids.assembly import incidence
from geomgen_native.solids.matrices import Sparse, from_blocks
from geomgen_native.wording import direction_text, parts_text, point_text

MOST_BODIES = 500
_FREE = 1e-13
"""Of the greatest restraint. Restraints go as a lever squared, so a lever of 3e-7 of the body's
size counts as none."""


@dataclass(frozen=True, eq=False)
class FreeMotions:
    shapes: Floats
    """(unknown, motion)."""
    description: str = ""
    """A sentence that names a part and how it can move."""
    falls_apart: bool = False
    """Some bodies can move against others."""


def cross_matrices(vectors: Floats) -> Floats:
    """(…, 3, 3), such that the matrix of a, times b, is a × b."""
    return np.asarray(np.cross(np.eye(3), vectors[..., None, :]), dtype=float)


def free_motions(model: Model, held: Flags, ties: Sparse | None) -> FreeMotions:
    bodies = _Bodies(model)
    at_nodes = bodies.motion_at(*bodies.first)
    # Each row is a gap that a rigid motion of the bodies would open.
    gaps = [at_nodes[np.flatnonzero(held)]]
    shared_nodes, other_bodies = bodies.others
    if len(shared_nodes):
        rows = (3 * shared_nodes[:, None] + np.arange(3)).ravel()
        gaps.append(at_nodes[rows] - bodies.motion_at(shared_nodes, other_bodies, listed=True))
    if ties is not None:
        gaps.append(ties.tocsr() @ at_nodes - at_nodes)
    stacked = sparse.vstack(gaps)
    restraint, directions = np.linalg.eigh((stacked.T @ stacked).toarray())
    free = directions[:, restraint <= _FREE * max(restraint[-1], 1)]
    shapes = np.asarray(at_nodes @ free)
    if not free.size:
        return FreeMotions(shapes)
    whole = _rigid_shapes(model.nodes - model.nodes.mean(axis=0)) * bodies.used[:, None, None]
    basis = np.linalg.qr(whole.reshape(-1, 6))[0]
    falls_apart = np.abs(shapes - basis @ (basis.T @ shapes)).max() > 1e-6
    return FreeMotions(shapes, bodies.describe(free.reshape(-1, 6, free.shape[1])), falls_apart)


def _rigid_shapes(levers: Floats) -> Floats:
    """(node, 3, 6): the movement under a unit shift along, and turn about, each axis."""
    turns = -cross_matrices(levers)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=2)


class _Bodies:
    """A body's motion is its centre's shift, and its turn times its size."""

    def __init__(self, model: Model) -> None:
        self._model = model
        pairs, numbers = all_faces(model)
        count = model.element_count
        size = count + int(numbers.max()) + 1
        links = np.ones(len(pairs), dtype=bool), (pairs[:, 0], count + numbers)
        self.count, labels = csgraph.connected_components(
            sparse.csr_array(links, shape=(size, size)), directed=False
        )
        if self.count > MOST_BODIES:
            raise UnsupportedError(
                f"The mesh is in {self.count} pieces that share no face, and the native solver "
                f"takes {MOST_BODIES}. Bond the parts, or use --solver calculix."
            )
        self._of_element = labels[:count]
        touching = incidence([block.nodes for block in model.blocks], len(model.nodes))
        membership = touching.T.tocsr() @ incidence([self._of_element[:, None]], self.count)
        nodes, bodies = membership.nonzero()
        is_first = np.diff(nodes, prepend=-1) > 0
        self.first = nodes[is_first], bodies[is_first]
        self.others = nodes[~is_first], bodies[~is_first]
        self.used = np.diff(membership.indptr) > 0
        counts = np.bincount(bodies)
        self._centres = (membership.T @ model.nodes) / counts[:, None]
        squares = ((model.nodes[nodes] - self._centres[bodies]) ** 2).sum(axis=1)
        self._sizes = np.sqrt(np.bincount(bodies, squares) / counts)

    def motion_at(self, nodes: Indices, bodies: Indices, listed: bool = False) -> Sparse:
        """(unknown, body × 6): motion with these bodies, in the model's rows or as listed."""
        levers = (self._model.nodes[nodes] - self._centres[bodies]) / self._sizes[bodies, None]
        blocks = _rigid_shapes(levers).reshape(-1, 3, 2, 3).swapaxes(1, 2).reshape(-1, 3, 3)
        rows = np.arange(len(nodes)) if listed else nodes
        shape = len(nodes) if listed else len(self._model.nodes), 2 * self.count
        columns = np.column_stack([2 * bodies, 2 * bodies + 1]).ravel()
        return from_blocks(np.repeat(rows, 2), columns, blocks, shape).tocsr()

    def describe(self, free: Floats) -> str:
        """`free` is (body, 6, motion). The body with the most freedom is the one described."""
        freedom = (free**2).sum(axis=(1, 2))
        body = int(freedom.argmax())
        directions, amounts, _ = np.linalg.svd(free[body], full_matrices=False)
        own = directions[:, amounts > 1e-6]
        subject = self._name(body)
        if own.shape[1] == 6:
            return f"{subject} can move freely: no support, bond or tie holds it."

        _, turning, mixes = np.linalg.svd(own[3:])
        turn_count = int((turning > 1e-6).sum())
        slides, turns = own[:3] @ mixes[turn_count:].T, own @ mixes[:turn_count].T
        ways = []
        if slides.size:
            ways.append("slide along " + " and ".join(map(direction_text, _plainest(slides).T)))
        if turn_count:
            axes = _plainest(np.linalg.qr(turns[3:])[0])
            shifts = turns[:3] @ np.linalg.lstsq(turns[3:], axes)[0]
            # The point nearest the centre that all these turns leave in place.
            levers = cross_matrices(axes.T).reshape(-1, 3)
            offset = np.linalg.lstsq(levers, -shifts.T.ravel(), rcond=1e-6)[0]
            through = point_text(self._centres[body] + self._sizes[body] * offset)
            ways.append(f"turn about {' and '.join(map(direction_text, axes.T))} through {through}")
        hinged = np.isin(self.first[0][self.first[1] == body], self.others[0]).any()
        cause = ""
        if turn_count and (hinged or body in self.others[1]):
            cause = " It meets the rest only at an edge or a point, which acts as a hinge."
        return f"{subject} can {', and '.join(ways)}.{cause}"

    def _name(self, body: int) -> str:
        blocks = self._model.blocks
        elements = np.flatnonzero(self._of_element == body)
        owners = np.searchsorted(self._model.block_starts, elements, side="right") - 1
        parts = [blocks[index].part for index in np.unique(owners)]
        if len(elements) < sum(len(block.nodes) for block in blocks if block.part in parts):
            return f"The piece of {parts_text(parts)} around {point_text(self._centres[body])}"
        if len(set(parts)) > 1:
            return f"The body made of {parts_text(parts)}"
        return f"Part {parts[0]!r}"


def _plainest(basis: Floats) -> Floats:
    """Another orthonormal basis of the same space, along the global axes where it can be."""
    remaining, chosen = basis @ basis.T, []
    for _ in range(basis.shape[1]):
        column = remaining[:, np.round(remaining.diagonal(), 6).argmax()]
        chosen.append(column / np.linalg.norm(column))
        remaining = remaining - np.outer(chosen[-1], chosen[-1])
    return np.column_stack(chosen)
