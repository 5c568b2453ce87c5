"""Multifrontal Cholesky factorisation on dense BLAS, and substitution with its factor."""

from contextlib import nullcontext
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack

from geomgen.model import Floats, Indices
from geomgen_native.solids.elimination import Elimination
from geomgen_native.solids.matrices import Sparse, stored_in
from geomgen_native.solids.threads import threaded_blas

_SMALLEST_PIVOT = 1e-14
"""As a share of its diagonal entry. Below this a pivot is rounding error."""
_THREADED_FROM = 3e8
"""Operations in a front: some milliseconds of work."""
_ENTRIES_PER_SLICE = 2000
"""From this size, adding slice by slice beats picking out the rows."""
_AXES = np.arange(3)


class NotPositiveError(Exception):
    """The matrix is singular or indefinite. `node` is where that showed, if known."""

    def __init__(self, node: int | None = None) -> None:
        self.node = node


class Cholesky:
    """Solves with a symmetric positive definite matrix of 3 × 3 blocks.

    A `compact` factor is worked out in double precision but kept in single, which halves its
    memory and the time to use it. Rounding the factor loses only half the digits that rounding
    the matrix would, and a few conjugate-gradient steps win them back.
    """

    def __init__(self, matrix: Sparse, plan: Elimination, compact: bool = False) -> None:
        self._precision = np.float32 if compact else np.float64
        self._order = _unknowns(plan.order)
        self._fronts: list[tuple[slice, Indices, NDArray[Any], NDArray[Any]]] = []
        diagonal = matrix.diagonal()[self._order]
        stored, starts = stored_in(matrix, plan.order)
        rows = plan.rank[matrix.indices[stored]]
        columns = np.repeat(np.arange(len(plan.order)), np.diff(starts))
        lower = np.flatnonzero(rows >= columns)
        stored, rows, columns = stored[lower], rows[lower], columns[lower]
        starts = np.searchsorted(lower, starts)

        storage = np.empty(plan.entries, dtype=self._precision)
        local = np.empty(len(plan.order), dtype=np.int64)
        updates: dict[int, Floats] = {}
        for front, (first, last) in enumerate(plan.spans):
            boundary, span = plan.boundaries[front], slice(3 * first, 3 * last)
            own, outer = 3 * (last - first), 3 * len(boundary)
            local[first:last] = np.arange(last - first)
            local[boundary] = np.arange(last - first, last - first + len(boundary))
            panel, update = np.zeros((own + outer, own)), np.zeros((outer, outer))

            blocks = panel.reshape(-1, 3, last - first, 3).transpose(0, 2, 3, 1)
            mine = slice(starts[first], starts[last])
            blocks[local[rows[mine]], columns[mine] - first] = matrix.data[stored[mine]]
            for child in plan.children[front]:
                _extend_add(panel, update, updates.pop(child), local[plan.boundaries[child]])
            with threaded_blas() if own * (own + outer) ** 2 > _THREADED_FROM else nullcontext():
                failed = _eliminate(panel, update, diagonal[span])
            if failed is not None:
                raise NotPositiveError(int(plan.order[first + failed // 3]))
            updates[front] = update
            kept, storage = storage[: panel.size].reshape(panel.shape), storage[panel.size :]
            kept[:] = panel
            self._fronts.append((span, _unknowns(boundary), kept[:own], kept[own:]))

    def __call__(self, loads: Floats) -> Floats:
        scales = np.abs(loads).max(axis=0) + 1e-300
        x = (loads / scales).astype(self._precision).take(self._order, axis=0)
        # Picking rows out of a vector is much faster than out of a one-column matrix.
        x = x[:, 0] if loads.shape[1] == 1 else x
        for span, boundary, inverse, below in self._fronts:
            x[span] = solved = inverse @ x[span]
            x[boundary] = x.take(boundary, axis=0) - below @ solved
        for span, boundary, inverse, below in reversed(self._fronts):
            x[span] = inverse.T @ (x[span] - below.T @ x.take(boundary, axis=0))
        solution = np.empty_like(x)
        solution[self._order] = x
        return np.asarray(solution.reshape(loads.shape) * scales)


def _unknowns(nodes: Indices) -> Indices:
    return (3 * nodes[:, None] + _AXES).ravel()


def _extend_add(panel: Floats, update: Floats, child: Floats, nodes: Indices) -> None:
    """Add a child's lower triangle at these nodes of the front, a run of columns at a time."""
    own = panel.shape[1]
    breaks = np.flatnonzero((nodes[1:] != nodes[:-1] + 1) | (nodes[1:] == own // 3))
    rows = _unknowns(nodes)
    outer_rows = rows - own
    runs = list(pairwise([0, *(3 * breaks + 3).tolist(), len(rows)]))
    for index, (first, last) in enumerate(runs):
        whole, where = (panel, rows) if rows[first] < own else (update, outer_rows)
        target, source = whole[:, where[first] : where[first] + last - first], child[:, first:last]
        if source[first:].size < _ENTRIES_PER_SLICE * (len(runs) - index):
            target[where[first:]] += source[first:]
            continue
        for top, bottom in runs[index:]:
            target[where[top] : where[top] + bottom - top] += source[top:bottom]


def _eliminate(panel: Floats, update: Floats, diagonal: Floats) -> int | None:
    """Turn [A; B] into [L⁻¹; B·L⁻ᵀ] and take B·A⁻¹·Bᵀ from `update`, or return the bad pivot.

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
    if len(update):
        blas.dtrmm(1.0, top, below, trans_a=True, overwrite_b=True)
        blas.dsyrk(-1.0, below, 1.0, update.T, trans=True, overwrite_c=True)
    return None
