"""The largest μ of A·x = μ·K·x, by block Lanczos with thick restarts on L⁻¹·A·L⁻ᵀ, K = L·Lᵀ.

A single-vector method sees one copy of a repeated eigenvalue, and finds the others only by
round-off. A block of b vectors sees b copies, and is widened whenever b are found. A may be
singular or indefinite, and the system as small as one unknown.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geomgen.model import Floats
from geomgen_native.frames.matrices import Factor

Operator = Callable[[Floats], Floats]
_BLOCK = 3
_NEGLIGIBLE = 1e-12
"""Beside the largest |μ|, a value this small is round-off."""


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    values: Floats
    """Falling. Only positive ones, so there may be fewer than were asked for."""
    vectors: Floats
    """(pair, unknown), with xᵀKx = 1."""
    errors: Floats
    """A true eigenvalue lies within this share of each value."""
    converged: bool
    radius: float
    """The largest |μ| seen."""


def largest_eigenpairs(
    operator: Operator, factor: Factor, count: int, tolerance: float, steps: int
) -> Eigenpairs:
    """Stops after `steps` block steps at the latest, with the best pairs so far."""
    block = _BLOCK
    while True:
        pairs = _iterate(operator, factor, count, block, tolerance, steps)
        values = pairs.values
        first, last = values[: max(len(values) - block + 1, 0)], values[block - 1 :]
        crowded = last > first * (1 - 10 * tolerance)
        if len(values) == count:
            # More copies of the last value asked for would change nothing.
            crowded &= last > values[-1] * (1 + tolerance)
        if not (pairs.converged and crowded.any()):
            return pairs
        block = min(3 * block, count)


def _iterate(
    operator: Operator, factor: Factor, count: int, block: int, tolerance: float, steps: int
) -> Eigenpairs:
    def apply(rows: Floats) -> Floats:
        return np.ascontiguousarray(factor.forward(operator(factor.backward(rows.T))).T)

    capacity = min(2 * count + 10 * block, factor.size) + block
    basis, projected = np.empty((capacity, factor.size)), np.zeros((capacity, capacity))
    start = apply(np.random.default_rng(0).random((block, factor.size)) - 0.5)
    fresh, _ = _orthonormal(start, basis[:0], _NEGLIGIBLE * float(np.linalg.norm(start)))
    used, recent, radius = 0, 0, 0.0
    values, turns, errors = np.empty(0), np.empty((0, 0)), np.empty(0)
    converged = not len(fresh)
    for _ in range(0 if converged else steps):
        if used + len(fresh) > capacity:
            kept = count + 3 * block
            basis[:kept] = turns[:, :kept].T @ basis[:used]
            projected[:] = np.diag(np.pad(values[:kept], (0, capacity - kept)))
            used, recent = kept, 0
        new = slice(used, used + len(fresh))
        basis[new], used = fresh, new.stop
        rest = apply(fresh)
        shares = rest @ basis[recent:used].T
        rest -= shares @ basis[recent:used]
        projected[new, recent:used], recent = shares, new.start
        values, turns = np.linalg.eigh(projected[:used, :used])
        values, turns = values[::-1], turns[:, ::-1]
        radius = max(radius, float(np.abs(values).max()))
        fresh, link = _orthonormal(rest, basis[:used], 1e-3 * _NEGLIGIBLE * radius)
        found = int((values[:count] > _NEGLIGIBLE * radius).sum())
        errors = np.linalg.norm(link @ turns[new, :found], axis=0) / values[:found]
        exhausted = not len(fresh) or used >= factor.size
        if converged := exhausted or (found == count and bool((errors < tolerance).all())):
            break
    found = len(errors)
    vectors = turns[:, :found].T @ basis[:used]
    vectors = factor.backward(vectors.T).T if found else vectors
    return Eigenpairs(values[:found], vectors, errors, converged, radius)


def _orthonormal(rows: Floats, basis: Floats, least: float) -> tuple[Floats, Floats]:
    """Orthonormal rows Q, normal to the basis, and B such that Bᵀ·Q is what `rows` add to it."""
    link = np.eye(len(rows))
    while len(rows):
        shares = rows @ basis.T
        rows -= shares @ basis
        squares, turns = np.linalg.eigh(rows @ rows.T)
        largest = max(squares[-1], float((shares**2).sum()))
        # Directions lost in round-off stay in, to be measured again once the others are out.
        norms = np.sqrt(np.maximum(squares, 1e-14 * largest))
        real = norms * np.linalg.norm(turns.T @ link, axis=1) > least
        rows = (turns[:, real] / norms[real]).T @ rows
        link = (turns[:, real] * norms[real]).T @ link
        if (squares[real] > 1e-3 * largest).all():
            break
    return rows, link
