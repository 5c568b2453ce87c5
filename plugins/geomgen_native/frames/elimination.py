"""The order in which junctions are eliminated, and the dense fronts that this passes through.

This is the symbolic half of the multifrontal method (Duff and Reid). It works on junctions, not
on unknowns, and serves every matrix of one structure.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from geomgen.model import Indices

_ZEROS_WORTH_A_FRONT = 1500
"""Handling a front costs about as much as storing and multiplying this many zeros."""


@dataclass(frozen=True, eq=False)
class Front:
    """Eliminates a run of junctions. All numbers are places in the order of elimination."""

    start: int
    stop: int
    reach: Indices
    """Its own junctions, then the later ones that they are coupled to."""
    links: slice
    """Its share of `Elimination.keys`."""
    link_rows: Indices
    link_columns: Indices
    children: tuple[tuple[int, Indices], ...]
    """Each earlier front that passes it a remainder, and where in `reach` that goes."""


@dataclass(frozen=True, eq=False)
class Level:
    """Fronts that do not depend on each other, so that one gather or scatter serves them all."""

    fronts: list[int]
    reach: Indices
    """The fronts' reaches, end to end."""
    own: Indices
    touched: Indices
    summing: sparse.csr_array
    """From `reach` to `touched`, which holds each junction once."""


class Elimination:
    def __init__(self, count: int, pairs: Indices, width: int) -> None:
        """`pairs` (pair, 2) are coupled, among `count` junctions of `width` unknowns each."""
        self.places, bounds = _order(count, pairs, _ZEROS_WORTH_A_FRONT / width**2)
        """Of each junction, in the order of elimination."""
        ends = np.vstack([self.places[pairs], np.tile(np.arange(count), (2, 1)).T])
        self.keys: Indices = np.unique(ends.min(axis=1) * count + ends.max(axis=1))
        """Column × count + row of each block of the lower triangle, rising."""
        columns, rows = np.divmod(self.keys, max(count, 1))
        first_links = np.searchsorted(columns, bounds).tolist()
        front_of = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        passed: list[list[tuple[int, Indices]]] = [[] for _ in bounds]
        self.fronts: list[Front] = []
        for number, (start, stop) in enumerate(pairwise(bounds)):
            links = slice(first_links[number], first_links[number + 1])
            reach = np.unique(np.concatenate([rows[links], *(rest for _, rest in passed[number])]))
            children = tuple((child, reach.searchsorted(rest)) for child, rest in passed[number])
            link_rows, link_columns = reach.searchsorted(rows[links]), columns[links] - start
            self.fronts.append(Front(start, stop, reach, links, link_rows, link_columns, children))
            if len(rest := reach[stop - start :]):
                passed[front_of[rest[0]]].append((number, rest))
        self.levels = _levels(self.fronts)


def _levels(fronts: list[Front]) -> list[Level]:
    depths: list[int] = []
    by_depth: dict[int, list[int]] = {}
    for number, front in enumerate(fronts):
        depths.append(max((depths[child] + 1 for child, _ in front.children), default=0))
        by_depth.setdefault(depths[-1], []).append(number)
    levels = []
    for numbers in by_depth.values():
        reach = np.concatenate([fronts[number].reach for number in numbers])
        own = np.concatenate([np.arange(fronts[n].start, fronts[n].stop) for n in numbers])
        touched, counts = np.unique(reach, return_counts=True)
        starts = np.append(0, np.cumsum(counts))
        summing = sparse.csr_array((np.ones(len(reach)), np.argsort(reach, kind="stable"), starts))
        levels.append(Level(numbers, reach, own, touched, summing))
    return levels


def _order(count: int, pairs: Indices, free_zeros: float) -> tuple[Indices, list[int]]:
    """Each junction's place, and the places at which fronts begin and end."""
    if not count:
        return np.empty(0, dtype=np.int64), [0]
    # SuperLU gives its minimum-degree order only with a factor, so it gets the graph's Laplacian.
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    graph = graph + graph.T
    laplacian = sparse.csc_array(sparse.diags_array(graph.sum(axis=0) + 1e-6) - graph)
    factor = splu(laplacian, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    lower = factor.L
    heights = np.diff(lower.indptr)
    below = np.where(lower.indices > np.repeat(np.arange(count), heights), lower.indices, count)
    parents = np.minimum.reduceat(below, lower.indptr[:-1])
    leaders = _amalgamate(parents.tolist(), (heights - 1).tolist(), free_zeros)[factor.perm_c]
    places = np.empty(count, dtype=np.int64)
    places[np.lexsort((factor.perm_c, leaders))] = np.arange(count)
    return places, [0, *np.cumsum(np.unique(leaders, return_counts=True)[1]).tolist()]


def _amalgamate(parents: list[int], borders: list[int], free_zeros: float) -> Indices:
    """Merge columns into their parents while that adds few zeros. Gives each one's last column."""
    count = len(parents)
    widths, zeros, leaders = [1] * count, [0] * count, list(range(count))
    for column, parent in enumerate(parents):
        if parent == count:
            continue
        own, height = widths[column], widths[parent] + borders[parent]
        padding = zeros[column] + zeros[parent] + own * (height - borders[column])
        if padding <= max(free_zeros, 0.1 * (own + widths[parent]) * borders[parent]):
            widths[parent] += own
            zeros[parent], leaders[column] = padding, parent
    for column in reversed(range(count)):
        leaders[column] = leaders[leaders[column]]
    return np.array(leaders)
