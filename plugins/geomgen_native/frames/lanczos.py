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
REPEATED = 1e-6
"""Values within this share of each other are copies of one."""
_BLOCK = 4
_NEGLIGIBLE = 1e-12
"""Beside the largest |μ|, a value this small is round-off."""


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    values: Floats
    """Falling. Fewer than were asked for where no more are positive, and more where the last is
    repeated."""
    vectors: Floats
    """(pair, unknown), with xᵀKx = 1."""
    errors: Floats
    """A true eigenvalue lies within this share of each value."""
    converged: bool
    radius: float
    """The largest |μ| seen."""
    guess: Floats | None
    """Where it has not converged: (unknown, block) vectors for another search to start from."""


def largest_eigenpairs(
    operator: Operator,
    factor: Factor,
    count: int,
    tolerance: float,
    steps: int,
    guess: Floats | None = None,
) -> Eigenpairs:
    """Stops after `steps` block steps at the latest, with the best pairs so far."""
    block, random = _BLOCK, np.random.default_rng(0)
    while True:
        if guess is None or guess.shape[1] != block:
            guess = factor.backward(random.random((factor.size, block)) - 0.5)
        pairs = _iterate(operator, factor, count, guess, tolerance, steps)
        values = pairs.values
        first, last = values[: max(len(values) - block + 1, 0)], values[block - 1 :]
        crowded = last > first * (1 - 10 * tolerance)
        if len(values) >= count:
            # More copies of the last value asked for would change nothing.
            crowded &= last > values[-1] * (1 + tolerance)
        if not (pairs.converged and crowded.any()):
            return pairs
        block = min(3 * block, len(values) + 1)


def _iterate(
    operator: Operator, factor: Factor, count: int, guess: Floats, tolerance: float, steps: int
) -> Eigenpairs:
    def apply(rows: Floats) -> Floats:
        return np.ascontiguousarray(factor.forward(operator(factor.backward(rows.T))).T)

    block = guess.shape[1]
    capacity = min(2 * count + 10 * block, factor.size) + block
    basis, projected = np.empty((capacity, factor.size)), np.zeros((capacity, capacity))
    start = np.ascontiguousarray(factor.forward(operator(guess)).T)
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
        last = values[:count][-1] * (1 - REPEATED)
        found = int((values > max(last, _NEGLIGIBLE * radius)).sum())
        errors = np.linalg.norm(link @ turns[new, :found], axis=0) / values[:found]
        exhausted = not len(fresh) or used >= factor.size
        if converged := exhausted or (found >= count and bool((errors < tolerance).all())):
            break
    found = len(errors)
    mix = turns[:, :found]
    if not converged:
        # Each of the leading vectors goes into one column of the guess.
        leading = turns[:, : count + block]
        folded = np.eye(block)[np.arange(leading.shape[1]) % block]
        mix = np.hstack([mix, leading @ folded])
    vectors = factor.backward(basis[:used].T @ mix) if mix.size else np.empty((factor.size, 0))
    onward = None if converged else vectors[:, found:]
    shapes = np.ascontiguousarray(vectors[:, :found].T)
    return Eigenpairs(values[:found], shapes, errors, converged, radius, onward)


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
