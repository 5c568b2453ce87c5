"""Symmetric matrices over the unknowns, kept span by span, and their factors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from geomgen.model import Floats
from geomgen_native.frames.cholesky import Cholesky, JunctionSystem
from geomgen_native.frames.unknowns import Unknowns

_ROWS, _COLUMNS = np.tril_indices(4)


@dataclass(frozen=True, eq=False)
class SpanMatrix:
    unknowns: Unknowns
    ends: Floats
    """(span, 3, 4, 4), between the values at each span's junctions."""
    band: Floats
    """(4, inner): between the inner unknowns, as LAPACK's lower band."""
    coupling: Floats | None
    """(inner, 4): between an inner unknown and the four end values of its plane."""

    def plus(self, other: "SpanMatrix", factor: float) -> "SpanMatrix":
        assert self.coupling is None and other.coupling is not None
        ends, band = self.ends + factor * other.ends, self.band + factor * other.band
        return SpanMatrix(self.unknowns, ends, band, factor * other.coupling)

    def __matmul__(self, values: Floats) -> Floats:
        """Times (unknown, column) values."""
        unknowns = self.unknowns
        outer, inner = values[: unknowns.outer], values[unknowns.outer :]
        ends, band, coupling = self._operators
        local = unknowns.gather @ outer
        on_ends, on_inner = ends @ local, band @ inner
        if coupling is not None:
            on_ends += coupling.T @ inner
            on_inner += coupling @ local
        return np.concatenate([unknowns.scatter @ on_ends, on_inner])

    @cached_property
    def _operators(self) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array | None]:
        size = self.unknowns.inner
        lower = sparse.dia_array((self.band[1:], [-1, -2, -3]), shape=(size, size)).tocsr()
        diagonal = sparse.dia_array((self.band[:1], [0]), shape=(size, size)).tocsr()
        coupling = None if self.coupling is None else _to_ends(self.unknowns, self.coupling)
        return block_diagonal(self.ends), lower + lower.T + diagonal, coupling


def assemble(unknowns: Unknowns, matrices: Floats) -> SpanMatrix:
    """From (element, 3, 4, 4) matrices."""
    carried = matrices @ unknowns.shapes
    ends = unknowns.spans.total(unknowns.shapes.transpose(0, 1, 3, 2) @ carried)
    coupling = np.column_stack([unknowns.on_inner(carried[..., end]) for end in range(4)])
    return SpanMatrix(unknowns, ends, inner_band(unknowns, matrices), coupling)


def inner_band(unknowns: Unknowns, matrices: Floats) -> Floats:
    rows, columns = unknowns.slots[:, :, _ROWS], unknowns.slots[:, :, _COLUMNS]
    present = (rows < unknowns.inner) & (columns < unknowns.inner)
    places = (3 * columns + rows)[present]
    band = np.bincount(places, matrices[:, :, _ROWS, _COLUMNS][present], 4 * unknowns.inner)
    return np.asarray(band, dtype=float).reshape(-1, 4).T


def block_diagonal(blocks: Floats) -> sparse.csr_array:
    size = blocks.size // 4
    columns = np.repeat(np.arange(size).reshape(-1, 4), 4, axis=0).ravel()
    matrix = sparse.csr_array(
        (blocks.flatten(), columns, np.arange(0, blocks.size + 1, 4)), shape=(size, size)
    )
    matrix.eliminate_zeros()
    return matrix


class Factor:
    """L·Lᵀ, with the inner unknowns eliminated first. Values are (unknown, column).

    Raises LinAlgError unless the matrix is positive definite.
    """

    def __init__(self, matrix: SpanMatrix, system: JunctionSystem) -> None:
        self._unknowns = unknowns = matrix.unknowns
        self.size = unknowns.count
        ends, self._coupling = matrix.ends, None
        if unknowns.inner:
            self._band = linalg.cholesky_banded(matrix.band, lower=True, check_finite=False)
            if matrix.coupling is not None:
                coupling = self._inner(matrix.coupling, "N")
                self._coupling = _to_ends(unknowns, coupling)
                ends = ends - (self._coupling.T @ coupling).reshape(ends.shape)
        self._outer = Cholesky(system, ends)

    def solve(self, forces: Floats) -> Floats:
        return self.backward(self.forward(forces))

    def forward(self, forces: Floats) -> Floats:
        unknowns = self._unknowns
        outer, inner = forces[: unknowns.outer], self._inner(forces[unknowns.outer :], "N")
        if self._coupling is not None:
            outer = outer - unknowns.scatter @ (self._coupling.T @ inner)
        return np.concatenate([self._outer.forward(outer), inner])

    def backward(self, values: Floats) -> Floats:
        unknowns = self._unknowns
        outer, inner = self._outer.backward(values[: unknowns.outer]), values[unknowns.outer :]
        if self._coupling is not None:
            inner = inner - self._coupling @ (unknowns.gather @ outer)
        return np.concatenate([outer, self._inner(inner, "T")])

    def _inner(self, values: Floats, transposed: str) -> Floats:
        if not len(values):
            return values
        return np.asarray(linalg.lapack.dtbtrs(self._band, values, "L", transposed)[0])


def _to_ends(unknowns: Unknowns, rows: Floats) -> sparse.csr_array:
    columns = (4 * unknowns.plane_of[:, None] + np.arange(4)).ravel()
    matrix = sparse.csr_array(
        (rows.flatten(), columns, np.arange(0, rows.size + 1, 4)),
        shape=(unknowns.inner, 12 * len(unknowns.spans)),
    )
    matrix.eliminate_zeros()
    return matrix
