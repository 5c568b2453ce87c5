"""Multifrontal Cholesky factorisation (Duff and Reid, 1983; Liu, 1992) on dense BLAS.

A front is a group of nodes that are eliminated together. Its dense matrix covers them and their
boundary: the later nodes that they touch, directly or through earlier fronts. What elimination
leaves on the boundary is added into the parent, the front of the first boundary node.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import blas, lapack

from geomgen.model import Floats, Indices
from geomgen_native.solids.matrices import Sparse, stored_in

_SMALLEST_PIVOT = 1e-14
"""As a share of its diagonal entry. Below this a pivot is rounding error."""


class NotPositiveError(Exception):
    """The matrix is singular or indefinite. `node` is where that showed, if known."""

    def __init__(self, node: int | None = None) -> None:
        self.node = node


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
            self.boundaries.append(touched[np.diff(touched, prepend=-1) > 0])
            if len(touched):
                self.children[owner[touched[0]]].append(front)

        own, outer = 3.0 * sizes, 3.0 * np.array([len(each) for each in self.boundaries])
        self.entries = int((own * (own + outer)).sum())
        self.operations = float((2 * own**3 / 3 + own**2 * outer + own * outer**2).sum())


class Cholesky:
    """Solves with a symmetric positive definite matrix of 3 × 3 blocks."""

    def __init__(self, matrix: Sparse, plan: Elimination) -> None:
        self._order = _unknowns(plan.order)
        self._fronts: list[tuple[slice, Indices, Floats, Floats]] = []
        diagonal = matrix.diagonal()[self._order]
        storage = np.zeros(plan.entries)
        local = np.empty(len(plan.order), dtype=np.int64)
        updates: dict[int, Floats] = {}
        for front, (first, last) in enumerate(plan.spans):
            boundary = plan.boundaries[front]
            own, outer = 3 * (last - first), 3 * len(boundary)
            local[first:last] = np.arange(last - first)
            local[boundary] = np.arange(last - first, last - first + len(boundary))
            panel, storage = np.split(storage, [(own + outer) * own])
            panel, rest = panel.reshape(-1, own), np.zeros((outer, outer))

            stored, starts = stored_in(matrix, plan.order[first:last])
            columns = np.repeat(local[first:last], np.diff(starts))
            rows = plan.rank[matrix.indices[stored]]
            later = rows >= first
            blocks = panel.reshape(-1, 3, last - first, 3).transpose(0, 2, 3, 1)
            blocks[local[rows[later]], columns[later]] = matrix.data[stored[later]]
            for child in plan.children[front]:
                _add_update(panel, rest, updates.pop(child), local[plan.boundaries[child]])

            span = slice(3 * first, 3 * last)
            failed = _eliminate(panel, rest, diagonal[span])
            if failed is not None:
                raise NotPositiveError(int(plan.order[first + failed // 3]))
            updates[front] = rest
            self._fronts.append((span, _unknowns(boundary), panel[:own], panel[own:]))

    def __call__(self, loads: Floats) -> Floats:
        # Picking rows out of a vector is much faster than out of a one-column matrix.
        x = loads[self._order, 0] if loads.shape[1] == 1 else loads[self._order]
        for span, boundary, inverse, below in self._fronts:
            x[span] = solved = inverse @ x[span]
            x[boundary] -= below @ solved
        for span, boundary, inverse, below in reversed(self._fronts):
            x[span] = inverse.T @ (x[span] - below.T @ x.take(boundary, axis=0))
        solution = np.empty_like(x)
        solution[self._order] = x
        return solution.reshape(loads.shape)


def _unknowns(nodes: Indices) -> Indices:
    return (3 * nodes[:, None] + np.arange(3)).ravel()


def _add_update(panel: Floats, rest: Floats, update: Floats, nodes: Indices) -> None:
    """Add a child's lower triangle at these nodes of the front, a run of columns at a time."""
    own = panel.shape[1]
    breaks = np.flatnonzero((nodes[1:] != nodes[:-1] + 1) | (nodes[1:] == own // 3))
    rows = _unknowns(nodes)
    outer_rows = rows - own
    for first, last in pairwise([0, *(3 * breaks + 3).tolist(), len(rows)]):
        target, where = (panel, rows) if rows[first] < own else (rest, outer_rows)
        column = where[first]
        target[where[first:], column : column + last - first] += update[first:, first:last]


def _eliminate(panel: Floats, rest: Floats, diagonal: Floats) -> int | None:
    """Turn [A; B] into [L⁻¹; B·L⁻ᵀ] and take B·A⁻¹·Bᵀ from `rest`, or return the bad pivot.

    All in place: a lower triangle in C's layout is, transposed, an upper one in Fortran's.
    """
    top, below = panel[: len(diagonal)].T, panel[len(diagonal) :].T
    _, failed = lapack.dpotrf(top, overwrite_a=True)
    if failed:
        return int(failed) - 1
    kept = top.diagonal() ** 2 / diagonal
    if not kept.min() > _SMALLEST_PIVOT:
        return int(kept.argmin())
    lapack.dtrtri(top, overwrite_c=True)
    if len(rest):
        blas.dtrmm(1.0, top, below, trans_a=True, overwrite_b=True)
        blas.dsyrk(-1.0, below, 1.0, rest.T, trans=True, overwrite_c=True)
    return None
