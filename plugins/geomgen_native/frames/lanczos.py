"""The largest μ of A·x = μ·K·x, by block Lanczos with thick restarts. K is positive definite.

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
        # More copies of the last value asked for would change nothing.
        crowded = (last > first * (1 - 10 * tolerance)) & (last > values[-1:] * (1 + tolerance))
        short = len(values) < count and (last > first * (1 - 10 * tolerance)).any()
        if not (pairs.converged and (crowded.any() or short)) or block >= count:
            return pairs
        block = min(3 * block, count)


def _iterate(
    operator: Operator, factor: Factor, count: int, block: int, tolerance: float, steps: int
) -> Eigenpairs:
    size = factor.matrix.unknowns.count
    capacity = min(2 * count + 10 * block, size) + block
    basis, projected = np.empty((capacity, size)), np.zeros((capacity, capacity))
    start = factor.solve(operator(np.random.default_rng(0).standard_normal((size, block))))
    fresh, _ = _orthonormal(start, factor, basis[:0], 0.0)
    used, radius = 0, 0.0
    values, turns, errors = np.empty(0), np.empty((0, 0)), np.empty(0)
    converged = not fresh.shape[1]
    for _ in range(0 if converged else steps):
        if used + fresh.shape[1] > capacity:
            kept = min(count + 3 * block, used - block)
            basis[:kept] = turns[:, :kept].T @ basis[:used]
            projected[:kept, :kept], used = np.diag(values[:kept]), kept
        new = slice(used, used + fresh.shape[1])
        basis[new], used = fresh.T, new.stop
        forces = operator(fresh)
        shares = basis[:used] @ forces
        projected[:used, new], projected[new, :used] = shares, shares.T
        values, turns = np.linalg.eigh(projected[:used, :used])
        values, turns = values[::-1], turns[:, ::-1]
        radius = max(radius, float(np.abs(values).max()))
        rest = factor.solve(forces) - (shares.T @ basis[:used]).T
        fresh, link = _orthonormal(rest, factor, basis[:used], _NEGLIGIBLE * radius)
        found = int((values[:count] > _NEGLIGIBLE * radius).sum())
        errors = np.linalg.norm(link @ turns[new, :found], axis=0) / values[:found]
        exhausted = not fresh.shape[1] or used >= size
        if converged := exhausted or (found == count and bool((errors < tolerance).all())):
            break
    found = len(errors)
    return Eigenpairs(values[:found], turns[:, :found].T @ basis[:used], errors, converged, radius)


def _orthonormal(
    vectors: Floats, factor: Factor, basis: Floats, least: float
) -> tuple[Floats, Floats]:
    """K-orthonormal columns Q, normal to the basis, and B such that Q·B is what the vectors add."""
    link = np.eye(vectors.shape[1])
    while vectors.shape[1]:
        forces = factor.matrix @ vectors
        shares = basis @ forces
        squares, turns = np.linalg.eigh(vectors.T @ forces - shares.T @ shares)
        vectors = vectors - (shares.T @ basis).T
        largest = max(squares[-1], float((shares**2).sum()))
        # Directions lost in round-off stay in, to be measured again once the others are out.
        norms = np.sqrt(np.maximum(squares, 1e-14 * largest))
        real = norms * np.linalg.norm(turns.T @ link, axis=1) > least
        vectors = vectors @ (turns[:, real] / norms[real])
        link = (turns[:, real] * norms[real]).T @ link
        if (squares[real] > 1e-4 * largest).all():
            break
        least = least or _NEGLIGIBLE * float(norms[-1])
    return vectors, link
