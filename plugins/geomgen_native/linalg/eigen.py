"""The largest eigenvalues of B·x = μ·K·x, by Rayleigh–Ritz projection on a growing subspace.

K is positive definite; B may be singular or indefinite, and the system of any size. The subspace
grows by a block of vectors at a step, because one vector would see only one copy of a repeated
eigenvalue. A block of b vectors sees b copies, and is widened whenever b are found.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count as steps_from

import numpy as np

from geomgen.model import Floats
from geomgen.plugin import progress
from geomgen_native.linalg.subspaces import NOISE, Davidson, DenseFactor, Lanczos, Pencil

REPEATED = 1e-6
"""Values within this share of each other are copies of one."""
_LANCZOS_BLOCK = 4
_FEWEST_STEPS_TO_RULE_OUT = 12


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    values: Floats
    """Falling: fewer than were asked for where no more lie above the floor, and more where the
    last is repeated. Before convergence they are lower bounds."""
    errors: Floats
    """Relative residuals. They bound a value's error, which is nearer to their square."""
    ritz_vectors: Floats
    """`vectors`, and before convergence some more, for another search to start from."""
    converged: bool
    steps: int
    radius: float
    """The largest |μ| seen."""

    @property
    def vectors(self) -> Floats:
        """(degree of freedom, pair), with xᵀKx = 1."""
        return self.ritz_vectors[:, : len(self.values)]


def basis_gigabytes(dofs: int, count: int, exact: bool = False) -> float:
    return 8e-9 * dofs * (5 * count + 60 if exact else 16 * _davidson_block(count))


def largest_eigenpairs(
    pencil: Pencil,
    count: int,
    tolerance: float,
    stop: Callable[[int], bool],
    floor: float = 0.0,
    start: Floats | None = None,
) -> Eigenpairs:
    """The `count` largest above `floor`, or the best so far once `stop(steps)` is true."""
    if pencil.factor is None and pencil.free.sum() <= 10 * _davidson_block(count):
        pencil = replace(pencil, factor=DenseFactor(pencil))
    block = _LANCZOS_BLOCK if pencil.factor else _davidson_block(count)
    while True:
        kind = Lanczos if pencil.factor else Davidson
        pairs = _rayleigh_ritz(kind(pencil, count, block, start), count, tolerance, stop, floor)
        mu = pairs.values
        first, last = mu[: max(len(mu) - block + 1, 0)], mu[block - 1 :]
        crowded = last > first * (1 - 10 * tolerance)
        if len(mu) >= count:
            # More copies of the last value asked for would change nothing.
            crowded &= last > mu[-1] * (1 + tolerance)
        if not (pencil.factor and pairs.converged and crowded.any()):
            return pairs
        block, start = min(3 * block, len(mu) + 1), None


def _davidson_block(count: int) -> int:
    """Wider than the pairs wanted, so it never needs widening."""
    return count + max(3, count // 4)


def _rayleigh_ritz(
    space: Lanczos | Davidson,
    count: int,
    tolerance: float,
    stop: Callable[[int], bool],
    floor: float,
) -> Eigenpairs:
    radius = 0.0
    for step in steps_from(1):
        theta, Y = (each[..., ::-1] for each in np.linalg.eigh(space.H))
        radius = max(radius, float(np.abs(theta).max(initial=0)))
        theta = theta[: space.tracked]
        last = theta[:count].min(initial=np.inf) * (1 - REPEATED)
        found = int((theta > max(last, floor, NOISE * radius)).sum())
        # The residual at which a pair has converged, or is clearly none that is sought.
        allowed = np.where(theta > floor, tolerance * theta, 0)
        if step > _FEWEST_STEPS_TO_RULE_OUT:
            allowed = np.maximum(allowed, (floor - theta) / 10 * (floor > 0))
            allowed[np.abs(theta) < NOISE * radius] = np.inf
        residuals = space.residuals(theta, Y, allowed)
        passed = int((residuals <= allowed)[: max(found, count)].sum())
        converged = space.exhausted or passed >= max(found, count)
        if converged or stop(step):
            break
        if isinstance(space, Davidson):
            progress(f"eigenvalues: {passed} of {count} found, step {step}")
        space.expand(theta, Y)
    X = space.vectors(Y[:, : found if converged else max(found, count + _LANCZOS_BLOCK)])
    return Eigenpairs(theta[:found], residuals[:found] / theta[:found], X, converged, step, radius)
