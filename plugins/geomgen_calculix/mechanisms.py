"""Finds motions that strain nothing, for which ccx would print numbers and no error.

Solids that share faces, and beams that share joints, move as rigid bodies. So the question is
only whether supports, bars, hinges, ties and contact hold those bodies still.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from geomgen.model import Floats, Indices, Model, all_faces
from geomgen_calculix.facing import facing

_FREE = 1e-7
"""Strain per unit of movement. Rounding gives less, and a truss of n bays about 1/n²."""
_TRIED_AT_ONCE = 24
_ITERATIONS = 6


@dataclass(frozen=True)
class Freedom:
    count: int = 0
    """How many independent motions strain nothing, up to 24."""
    description: str = ""


def freedom_of(model: Model, ties: sparse.csr_array | None = None) -> Freedom:
    """`ties` holds, for each tied node, its weights on the nodes that it follows."""
    bodies = _Bodies(model)
    moves = bodies.motions(np.arange(len(model.nodes)), bodies.at_node)
    held = model.held()
    gaps = [moves[np.flatnonzero(held[:, :3])]]
    if model.frame:
        nodes, axes = np.nonzero(held[:, 3:])
        turns = sparse.eye_array(moves.shape[1], format="csr")
        gaps += [turns[6 * bodies.at_node[nodes] + 3 + axes]]
        # A node that only bars meet has no rotation of its own.
        gaps += [turns[(6 * bodies.points[:, None] + [3, 4, 5]).ravel()]]
        bars = model.frame.members[model.frame.pinned]
        along = model.frame.axes[model.frame.pinned, 0]
        gaps += [_along(along, moves[_rows(bars[:, 1])] - moves[_rows(bars[:, 0])])]
    else:
        nodes, others = bodies.memberships
        hinge = others != bodies.at_node[nodes]
        gaps += [moves[_rows(nodes[hinge])] - bodies.motions(nodes[hinge], others[hinge])]
        if ties is not None and ties.nnz:
            tied = np.flatnonzero(np.diff(ties.indptr))
            leaders = bodies.at_node[abs(ties[tied]).argmax(axis=1)]
            gaps += [moves[_rows(tied)] - bodies.motions(tied, leaders)]
        for contact in model.contacts:
            found = facing(model, contact.secondary, contact.primary)
            opposite = bodies.motions(found.nodes, bodies.at_node[found.corners[:, 0]])
            slips = moves[_rows(found.nodes)] - opposite
            gaps += [slips if contact.friction else _along(found.normals(model), slips)]
    free = _null_space(sparse.vstack(gaps, format="csr"))
    if not free.size:
        return Freedom()
    shapes = (moves @ free).reshape(len(model.nodes), 3, -1)
    return Freedom(free.shape[1], _describe(model, shapes, free, bodies.at_node))


class _Bodies:
    """A body's six unknowns are its centre's shift, and its turn times its size."""

    def __init__(self, model: Model) -> None:
        self._nodes, size = model.nodes, len(model.nodes)
        if model.frame:
            beams = model.blocks[0].nodes[~model.frame.pinned[model.element_members]]
            nodes, bodies = np.arange(size), _components(beams[:, 0], beams[:, 1], size)
        else:
            pairs, faces = all_faces(model)
            count = model.element_count
            labels = _components(pairs[:, 0], count + faces, count + int(faces.max()) + 1)
            keys = [
                np.unique(block.nodes + size * labels[start : start + len(block.nodes), None])
                for block, start in zip(model.blocks, model.block_starts, strict=False)
            ]
            bodies, nodes = np.divmod(np.unique(np.concatenate(keys)), size)
            unused = np.setdiff1d(np.arange(size), nodes)
            nodes = np.append(nodes, unused)
            bodies = np.append(bodies, np.full(len(unused), bodies[0]))
        self.memberships = nodes, bodies
        self.at_node = np.empty(size, dtype=np.int64)
        self.at_node[nodes] = bodies
        counts = np.bincount(bodies)
        self.points = np.flatnonzero(counts == 1)
        sums = [np.bincount(bodies, values) for values in model.nodes[nodes].T]
        self._centres = np.column_stack(sums) / counts[:, None]
        squares = ((model.nodes[nodes] - self._centres[bodies]) ** 2).sum(axis=1)
        self._sizes = np.sqrt(np.bincount(bodies, squares) / counts) + (counts == 1)

    def motions(self, nodes: Indices, bodies: Indices) -> sparse.csr_array:
        """(node × 3, body × 6): how each node would move as a point of the body beside it."""
        arms = (self._nodes[nodes] - self._centres[bodies]) / self._sizes[bodies, None]
        turns = np.cross(np.eye(3), arms[:, None]).swapaxes(1, 2)
        blocks = np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=2)
        shape = 3 * len(nodes), 6 * len(self._sizes)
        return sparse.bsr_array((blocks, bodies, np.arange(len(nodes) + 1)), shape=shape).tocsr()


def _components(first: Indices, second: Indices, size: int) -> Indices:
    links = sparse.coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def _rows(nodes: Indices) -> Indices:
    return (3 * nodes[:, None] + np.arange(3)).ravel()


def _along(directions: Floats, movements: sparse.csr_array) -> sparse.csr_array:
    count = len(directions)
    layout = directions.ravel(), np.arange(3 * count), 3 * np.arange(count + 1)
    return sparse.csr_array(layout, shape=(count, 3 * count)) @ movements


def _null_space(gaps: sparse.csr_array) -> Floats:
    """By inverse iteration on several vectors at once."""
    size = gaps.shape[1]
    weights = np.asarray(gaps.power(2).sum(axis=0)).reshape(-1, 6).max(axis=1).clip(1)
    scale = np.repeat(weights**-0.5, 6)
    gaps = gaps @ sparse.diags_array(scale)
    normal = sparse.csc_array(gaps.T @ gaps + 1e-14 * sparse.eye_array(size))
    factor = splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    trials = np.random.default_rng(0).standard_normal((size, min(size, _TRIED_AT_ONCE)))
    for _ in range(_ITERATIONS if size > _TRIED_AT_ONCE else 1):
        trials = np.linalg.qr(factor.solve(trials) if size > _TRIED_AT_ONCE else trials)[0]
    padded = np.vstack([gaps @ trials, np.zeros((trials.shape[1],) * 2)])
    _, strains, mixes = np.linalg.svd(padded, full_matrices=False)
    return np.asarray(scale[:, None] * trials @ mixes[strains < _FREE].T)


def _describe(model: Model, shapes: Floats, free: Floats, body_at_node: Indices) -> str:
    travel = np.linalg.norm(shapes, axis=(1, 2))
    if travel.max() > 1e-6 * np.abs(free).max():
        node, verb = int(travel.argmax()), "move along"
        ways = shapes[node]
    else:
        turns = free.reshape(-1, 6, free.shape[1])[body_at_node, 3:]
        node, verb = int(np.linalg.norm(turns, axis=(1, 2)).argmax()), "turn about"
        ways = turns[node]
    direction = np.linalg.svd(ways)[0][:, 0]
    direction *= np.sign(direction[np.abs(direction).argmax()])
    subject = f"node {node + 1}"
    if not model.frame:
        parts = (block.part for block in model.blocks if (block.nodes == node).any())
        subject = f"part {next(parts, model.blocks[0].part)!r}"
    return f"{subject} at {_point(model.nodes[node])} can {verb} {_point(direction)}"


def _point(vector: Floats) -> str:
    return "({:g}, {:g}, {:g})".format(*np.round(vector, 3) + 0.0)
