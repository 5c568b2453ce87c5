"""Symbolic analysis for the multifrontal method (Duff and Reid, 1983; Liu, 1992).

A supernode is a run of blocks that are eliminated together. Its dense frontal matrix covers them
and their boundary: the later blocks that they touch, directly or by fill. The Schur complement on
the boundary is added into the front of the parent, which owns the first boundary block.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from geomgen.model import Indices
from geomgen_native.linalg.matrices import Sparse, stored_in


@dataclass(frozen=True, eq=False)
class Level:
    """Supernodes that do not depend on each other, so one gather or scatter serves them all."""

    supernodes: list[int]
    boundary: Indices
    """Their boundaries, end to end."""
    touched: Indices
    summing: Sparse
    """From `boundary` to `touched`, which lists each block once."""


class Symbolic:
    """The structure and cost of the factor of any matrix with this graph, or a part of it."""

    def __init__(self, graph: Sparse, supernodes: Indices) -> None:
        # Within a supernode, blocks that touch the same earlier one lie together, so that a
        # Schur complement falls on few runs of columns.
        earliest = np.minimum.reduceat(supernodes[graph.indices], graph.indptr[:-1])
        self.order = np.lexsort((earliest, supernodes))
        self.rank = np.argsort(self.order)
        sizes = np.bincount(supernodes)
        sizes = sizes[sizes > 0]
        self.spans: list[tuple[int, int]] = list(pairwise([0, *np.cumsum(sizes).tolist()]))
        owner = np.repeat(np.arange(len(sizes)), sizes)

        stored, starts = stored_in(graph, self.order)
        neighbours = self.rank[graph.indices[stored]]
        self.boundaries: list[Indices] = []
        self.children: list[list[int]] = [[] for _ in sizes]
        for supernode, (first, last) in enumerate(self.spans):
            inherited = (self.boundaries[child] for child in self.children[supernode])
            touched = np.concatenate([neighbours[starts[first] : starts[last]], *inherited])
            touched = np.sort(touched[touched >= last])
            self.boundaries.append(np.append(touched[:1], touched[1:][touched[1:] > touched[:-1]]))
            if len(touched):
                self.children[owner[touched[0]]].append(supernode)

        n, m = 3.0 * sizes, 3.0 * np.array([len(each) for each in self.boundaries])
        self.entries = int((n * (n + m)).sum())
        self.operations = float((2 * n**3 / 3 + n**2 * m + n * m**2).sum())

    @cached_property
    def levels(self) -> list[Level]:
        """Of the elimination tree, from its leaves up."""
        heights: list[int] = []
        for children in self.children:
            heights.append(max((heights[child] + 1 for child in children), default=0))
        levels = []
        for height in sorted(set(heights)):
            supernodes = np.flatnonzero(np.equal(heights, height)).tolist()
            boundary = np.concatenate([self.boundaries[each] for each in supernodes])
            touched, rows = np.unique(boundary, return_inverse=True)
            ones = np.ones(len(rows), dtype=np.float32), rows, np.arange(len(rows) + 1)
            summing = sparse.csc_array(ones, shape=(len(touched), len(rows)))
            levels.append(Level(supernodes, boundary, touched, summing))
        return levels
