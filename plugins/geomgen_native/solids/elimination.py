"""The structure of a multifrontal factorisation (Duff and Reid, 1983; Liu, 1992).

A front is a group of nodes that are eliminated together. Its dense matrix covers them and their
boundary: the later nodes that they touch, directly or through earlier fronts. What elimination
leaves on the boundary, the update, is added into the parent: the first boundary node's front.
"""

from itertools import pairwise

import numpy as np

from geomgen.model import Indices
from geomgen_native.solids.matrices import Sparse, stored_in


class Elimination:
    """The order, fronts and cost of a factorisation, known before any arithmetic is done."""

    def __init__(self, graph: Sparse, fronts: Indices) -> None:
        # Within a front, nodes that touch the same earlier front lie together, so that an update
        # falls on few runs of columns.
        earliest = np.minimum.reduceat(fronts[graph.indices], graph.indptr[:-1])
        self.order = np.lexsort((earliest, fronts))
        self.rank = np.argsort(self.order)
        sizes = np.bincount(fronts)
        sizes = sizes[sizes > 0]
        self.spans: list[tuple[int, int]] = list(pairwise([0, *np.cumsum(sizes).tolist()]))
        owner = np.repeat(np.arange(len(sizes)), sizes)

        stored, starts = stored_in(graph, self.order)
        neighbours = self.rank[graph.indices[stored]]
        self.boundaries: list[Indices] = []
        self.children: list[list[int]] = [[] for _ in sizes]
        for front, (first, last) in enumerate(self.spans):
            inherited = (self.boundaries[child] for child in self.children[front])
            touched = np.concatenate([neighbours[starts[first] : starts[last]], *inherited])
            touched = np.sort(touched[touched >= last])
            self.boundaries.append(np.append(touched[:1], touched[1:][touched[1:] > touched[:-1]]))
            if len(touched):
                self.children[owner[touched[0]]].append(front)

        own, outer = 3.0 * sizes, 3.0 * np.array([len(each) for each in self.boundaries])
        self.entries = int((own * (own + outer)).sum())
        self.operations = float((2 * own**3 / 3 + own**2 * outer + own * outer**2).sum())
