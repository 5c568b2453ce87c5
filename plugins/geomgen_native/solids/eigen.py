"""The largest eigenvalues of B·x = μ·K·x, with K positive definite, by block Davidson iteration.

The block is wider than the number of pairs wanted, so every copy of a repeated eigenvalue is
found, which one-vector Lanczos cannot promise. K⁻¹ is needed only roughly, so the direct and the
iterative method both serve. Restarts keep the previous block too (Stathopoulos's GD+k).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from geomgen.model import Flags, Floats
from geomgen.plugin import progress
from geomgen_native.solids.matrices import Operator
from geomgen_native.solids.two_level import column_dots

_TOLERANCE = 1e-4
"""Of the residual, relative. The eigenvalue's error goes as its square."""
_NOISE = 1e-13
"""An eigenvalue this far below the largest is zero: a shape that moves no mass."""
_BLOCKS_KEPT = 5
_FEWEST_STEPS_TO_RULE_OUT = 12


@dataclass(frozen=True, eq=False)
class Pencil:
    numerator: Operator
    stiffness: Operator
    precondition: Operator
    free: Flags


@dataclass(frozen=True, eq=False)
class Pairs:
    values: Floats
    """Falling."""
    vectors: Floats
    converged: bool
    steps: int = 0


def block_size(count: int) -> int:
    return count + max(3, count // 4)


def basis_gigabytes(rows: int, count: int) -> float:
    return 8e-9 * rows * block_size(count) * (2 * _BLOCKS_KEPT + 6)


def largest_pairs(
    pencil: Pencil,
    count: int,
    gives_up_at: Callable[[int], bool],
    floor: float = 0.0,
    start: Floats | None = None,
) -> Pairs:
    """Up to `count` pairs with μ above `floor`. Unconverged values are still lower bounds."""
    free, width = pencil.free.ravel(), block_size(count)
    if free.sum() <= 2 * _BLOCKS_KEPT * width:
        return _all_at_once(pencil, count, floor)
    basis = _Basis(pencil, _BLOCKS_KEPT * width)
    guesses = np.random.default_rng(0).standard_normal((len(free), width)) * free[:, None]
    basis.add(pencil.precondition(guesses))
    if start is not None:
        basis.add(start)
    settled = np.zeros(width, dtype=bool)
    previous = np.zeros((0, 0))
    step = 0
    while True:
        values, mixes = (each[..., ::-1] for each in np.linalg.eigh(basis.projected))
        values, leading = values[:width], np.ascontiguousarray(mixes[:, :width])
        # Pairs change places, so the settled ones are all looked at again before the end.
        active = np.flatnonzero(~settled | settled[:count].all())
        vectors, pushed = basis.combine(leading[:, active])
        residuals = pencil.numerator(vectors) - pushed * values[active]
        corrections = pencil.precondition(residuals)
        errors = np.sqrt(np.abs(column_dots(residuals, corrections)))
        noise = _NOISE * np.abs(values).max()
        ruled_out = (values[active] + 10 * errors < floor) | (np.abs(values[active]) < noise)
        ruled_out &= step >= _FEWEST_STEPS_TO_RULE_OUT
        settled[active] = (errors <= _TOLERANCE * np.abs(values[active])) | ruled_out
        done = len(active) == width and bool(settled[:count].all())
        if done or gives_up_at(step):
            kept = np.flatnonzero(values[:count] > max(floor, noise))
            return Pairs(values[kept], basis.combine(leading[:, kept])[0], done, step)
        progress(f"eigenvalues: {settled[:count].sum()} of {count} found, step {step + 1}")
        corrections = corrections[:, ~settled[active]]
        if not basis.has_room(corrections.shape[1]):
            previous = np.pad(previous, ((0, len(mixes) - len(previous)), (0, 0)))
            keep = np.linalg.qr(np.hstack([mixes[:, : width + width // 2], previous]))[0]
            basis.shrink(keep)
            leading = keep.T @ leading
        previous = leading[:, ~settled]
        basis.add(corrections)
        step += 1


class _Basis:
    """K-orthonormal vectors, stored as rows, with their products by K and B's projection."""

    def __init__(self, pencil: Pencil, capacity: int) -> None:
        self._pencil = pencil
        self._vectors, self._pushed = np.empty((2, capacity, pencil.free.size))
        self.projected = np.zeros((0, 0))

    def has_room(self, count: int) -> bool:
        return len(self.projected) + count <= len(self._vectors)

    def combine(self, mixes: Floats) -> tuple[Floats, Floats]:
        return self._vectors[: len(mixes)].T @ mixes, self._pushed[: len(mixes)].T @ mixes

    def shrink(self, mixes: Floats) -> None:
        for rows in (self._vectors, self._pushed):
            rows[: mixes.shape[1]] = mixes.T @ rows[: len(mixes)]
        self.projected = mixes.T @ self.projected @ mixes

    def add(self, new: Floats) -> None:
        size = len(self.projected)
        vectors, pushed = self._vectors[:size], self._pushed[:size]
        before = column_dots(new, new)
        new = new - vectors.T @ (pushed @ new)
        # What is left of a vector that the basis already spans is rounding error.
        new *= column_dots(new, new) > 1e-14 * before
        # A plain orthonormal basis first: a slender part's corrections are nearly parallel.
        new = new @ _orthonormaliser(new.T @ new, 1e-12)
        if not new.size:
            return
        new -= vectors.T @ (pushed @ new)
        new_pushed = self._pencil.stiffness(new)
        mixes = _orthonormaliser(new.T @ new_pushed, 1e-11).T
        end = size + len(mixes)
        np.matmul(mixes, new.T, out=self._vectors[size:end])
        np.matmul(mixes, new_pushed.T, out=self._pushed[size:end])
        self.projected = np.pad(self.projected, (0, len(mixes)))
        columns = (self._vectors[:end] @ self._pencil.numerator(new)) @ mixes.T
        self.projected[:, size:], self.projected[size:] = columns, columns.T


def _orthonormaliser(gram: Floats, smallest: float) -> Floats:
    """Mixes that make vectors with this Gram matrix orthonormal, less any dependent ones."""
    scales = 1 / np.sqrt(np.maximum(gram.diagonal(), 1e-300))
    values, mixes = np.linalg.eigh(gram * scales * scales[:, None])
    kept = values > smallest
    return np.asarray(scales[:, None] * mixes[:, kept] / np.sqrt(values[kept]))


def _all_at_once(pencil: Pencil, count: int, floor: float) -> Pairs:
    rows = np.flatnonzero(pencil.free)
    units = np.zeros((pencil.free.size, len(rows)))
    units[rows, np.arange(len(rows))] = 1
    if not len(rows):
        return Pairs(np.zeros(0), units, True)
    values, mixes = eigh(pencil.numerator(units)[rows], pencil.stiffness(units)[rows])
    kept = np.flatnonzero(values > max(floor, _NOISE * np.abs(values).max()))[::-1][:count]
    return Pairs(values[kept], units @ mixes[:, kept], True)
