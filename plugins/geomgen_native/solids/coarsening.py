"""Coarse versions of a mesh: its corner nodes, or else clumps of nodes that move rigidly."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from geomgen.model import CELL_TYPES, Flags, Floats, Indices, Model
from geomgen_native.solids.assembly import incidence
from geomgen_native.solids.matrices import Sparse, from_blocks
from geomgen_native.solids.rigid import cross_matrices


@dataclass(frozen=True, eq=False)
class Corners:
    nodes: Indices
    ends: Indices
    """(node, 2): the corners, as indices into `nodes`, that each node lies between or on."""

    def graph(self, fine: Sparse) -> Sparse:
        between = incidence([self.ends], len(self.nodes))
        return between.T.tocsr() @ (fine @ between)

    def prolongation(self, free: Flags, held: Flags) -> Sparse:
        """Linear interpolation from the corners to every free (node, axis)."""
        count = len(self.ends)
        middles = np.flatnonzero(self.ends[:, 0] != self.ends[:, 1])
        rows = np.concatenate([np.arange(count), middles])
        columns = np.concatenate([self.ends[:, 0], self.ends[middles, 1]])
        weights = (free[rows] & ~held[self.nodes[columns]]) / np.bincount(rows)[rows, None]
        return from_blocks(rows, columns, weights[..., None] * np.eye(3), (count, len(self.nodes)))


def corners_of(model: Model) -> Corners:
    ends = np.repeat(np.arange(len(model.nodes)), 2).reshape(-1, 2)
    for block in model.blocks:
        cell = CELL_TYPES[block.type]
        if cell.order == 2:
            ends[block.nodes[:, len(cell.corners) :]] = block.nodes[:, np.array(cell.edges)]
    nodes, ends = np.unique(ends, return_inverse=True)
    return Corners(nodes, ends.reshape(-1, 2))


def clumps(graph: Sparse, points: Floats, free: Flags) -> tuple[Sparse, Floats]:
    """A prolongation from each clump's shift and turn, which count as two nodes; their places."""
    clump = _aggregate(graph)
    members = sparse.csr_array((1 / np.bincount(clump)[clump], (clump, np.arange(len(clump)))))
    centres = members @ points
    turns = -cross_matrices(points - centres[clump])
    blocks = np.stack([np.broadcast_to(np.eye(3), turns.shape), turns], axis=1)
    blocks *= free[:, None, :, None]
    rows = np.repeat(np.arange(len(clump)), 2)
    columns = np.column_stack([2 * clump, 2 * clump + 1]).ravel()
    prolongation = from_blocks(
        rows, columns, blocks.reshape(-1, 3, 3), (len(clump), 2 * len(centres))
    )
    return prolongation, np.repeat(centres, 2, axis=0)


def _aggregate(graph: Sparse) -> Indices:
    """Seeds over two edges apart (Luby's method), each with the nodes nearest to it."""

    def highest_beside(values: Indices) -> Indices:
        return np.maximum.reduceat(values[graph.indices], graph.indptr[:-1])

    priority = np.random.default_rng(0).permutation(graph.shape[0]) + 1
    clump = np.zeros_like(priority)
    while priority.any():
        seeds = (priority > 0) & (highest_beside(highest_beside(priority)) == priority)
        clump[seeds] = priority[seeds]
        priority[highest_beside(highest_beside(clump)) > 0] = 0
    for _ in range(2):
        clump = np.where(clump > 0, clump, highest_beside(clump))
    return np.unique(clump, return_inverse=True)[1]
