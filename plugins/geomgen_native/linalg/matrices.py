"""Sparse matrices of 3 × 3 blocks, and fast products with them.

Vectors are (degree of freedom, column). A block row holds three translations or three rotations.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from geomgen.model import Floats, Indices
from geomgen_native.linalg.threads import in_parallel, thread_count

Sparse: TypeAlias = Any
"""A scipy sparse array; they carry no types."""
Operator = Callable[[Floats], Floats]

_FEW_COLUMNS = 4
_BLOCKS_PER_THREAD = 100_000


def graph_of(matrix: Sparse) -> Sparse:
    """Which blocks are stored, as a node-by-node matrix."""
    rows, columns = (size // 3 for size in matrix.shape)
    present = np.ones(len(matrix.indices), dtype=bool)
    return sparse.csr_array((present, matrix.indices, matrix.indptr), shape=(rows, columns))


def block_rows(matrix: Sparse) -> Indices:
    """The row of each stored block."""
    counts = np.diff(matrix.indptr)
    return np.repeat(np.arange(len(counts), dtype=matrix.indices.dtype), counts)


def stored_in(matrix: Sparse, rows: Indices) -> tuple[Indices, Indices]:
    """Where the blocks of these rows are stored, one row after another, and each row's start."""
    counts = matrix.indptr[rows + 1] - matrix.indptr[rows]
    starts = np.concatenate([[0], np.cumsum(counts)])
    return np.arange(starts[-1]) + np.repeat(matrix.indptr[rows] - starts[:-1], counts), starts


def from_blocks(rows: Indices, columns: Indices, blocks: Floats, nodes: tuple[int, int]) -> Sparse:
    """Blocks at the same place add up in products."""
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(nodes[0] + 1))
    arrays = blocks[order], columns[order].astype(np.int32), starts.astype(np.int32)
    return sparse.bsr_array(arrays, shape=(3 * nodes[0], 3 * nodes[1]))


def block_diagonal(blocks: Floats) -> Sparse:
    nodes = np.arange(len(blocks))
    return from_blocks(nodes, nodes, blocks, (len(nodes), len(nodes)))


def diagonal_places(matrix: Sparse) -> Indices:
    return np.flatnonzero(matrix.indices == block_rows(matrix))


def incidence(cells: list[Indices], node_count: int) -> Sparse:
    """(cell, node): true where the cell has the node."""
    sizes = np.concatenate([[0], *(np.full(len(each), each.shape[1]) for each in cells)])
    nodes = np.concatenate([each.ravel() for each in cells], dtype=np.int32)
    arrays = np.ones(len(nodes), dtype=bool), nodes, np.cumsum(sizes, dtype=np.int32)
    return sparse.csr_array(arrays, shape=(len(sizes) - 1, node_count))


def column_dots(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", first, second))


class Product:
    """Multiplies by a matrix, a band of rows to each thread. scipy lets go of the GIL for it."""

    def __init__(self, matrix: Sparse) -> None:
        count = max(1, min(thread_count(), len(matrix.indices) // _BLOCKS_PER_THREAD))
        shares = np.linspace(0, len(matrix.indices), count + 1)[1:-1]
        cuts = [0, *np.searchsorted(matrix.indptr, shares), len(matrix.indptr) - 1]
        self._bands = [_band(matrix, first, last) for first, last in pairwise(cuts)]

    @cached_property
    def _unblocked(self) -> list[Sparse]:
        return list(in_parallel(lambda band: band.tocsr(), self._bands))

    def __call__(self, vectors: Floats) -> Floats:
        vectors = np.ascontiguousarray(vectors)
        # scipy's blocked product is slow for several columns; only many repay an unblocked copy.
        if 1 < vectors.shape[1] <= _FEW_COLUMNS:
            return np.hstack([self(column[:, None]) for column in vectors.T])
        bands = self._bands if vectors.shape[1] == 1 else self._unblocked
        if len(bands) == 1:
            return np.asarray(bands[0] @ vectors)
        return np.concatenate(list(in_parallel(lambda band: band @ vectors, bands)))


def _band(matrix: Sparse, first: int, last: int) -> Sparse:
    band = sparse.bsr_array((3 * (last - first), matrix.shape[1]), blocksize=(3, 3))
    # Set afterwards, because the constructor copies a small view of a large array.
    stored = slice(matrix.indptr[first], matrix.indptr[last])
    band.data, band.indices = matrix.data[stored], matrix.indices[stored]
    band.indptr = matrix.indptr[first : last + 1] - matrix.indptr[first]
    return band
