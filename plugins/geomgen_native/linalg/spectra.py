"""The lowest natural modes and buckling factors, as the largest eigenvalues of inverse problems."""

from collections.abc import Callable

import numpy as np

from geomgen.model import Floats
from geomgen.plugin import SolverError
from geomgen_native.linalg.eigen import Eigenpairs, largest_eigenpairs
from geomgen_native.linalg.equations import Equations
from geomgen_native.linalg.subspaces import Pencil

_TOLERANCE, _EXACT_MODE_TOLERANCE = 1e-4, 1e-6
"""Of the shapes. An eigenvalue's error is about the square."""
_MOST_SHIFTS, _STEPS_PER_SHIFT = 12, 25


def lowest_modes(
    equations: Equations, pencil: Callable[[], Pencil], count: int
) -> tuple[Floats, Floats]:
    """ω², rising, and shapes of unit modal mass, with the mass matrix for B.

    There are fewer than `count` where no more exist, and more where the last is repeated.
    `pencil` is called again if the equations turn to the direct method.
    """
    limit = 3000 if equations.exact else equations.options.solid_max_iterations
    tolerance = _EXACT_MODE_TOLERANCE if equations.exact else _TOLERANCE

    def stop(step: int) -> bool:
        return step >= limit or equations.over_budget(step)

    pairs = largest_eigenpairs(pencil(), count, tolerance, stop)
    if not pairs.converged and not equations.is_direct and equations.can_factorise:
        equations.go_direct()
        pairs = largest_eigenpairs(pencil(), count, tolerance, stop, start=pairs.ritz_vectors)
    if not pairs.converged:
        raise _unconverged("natural modes", equations, pairs)
    equations.iterations = max(equations.iterations, pairs.steps)
    return 1 / pairs.values, pairs.vectors / np.sqrt(pairs.values)


def lowest_factors(
    equations: Equations,
    pencil: Pencil,
    shifted: Callable[[float], Pencil],
    count: int,
    ceiling: float = np.inf,
) -> tuple[Floats, Floats]:
    """Up to `count` positive λ below `ceiling` that make K − λ·B singular, rising; their shapes.

    The search is for the largest μ = 1/(λ − σ), so the size of the load has no bearing on it.
    The shift σ starts at 0. Where convergence is slow it moves to just under the lowest factor,
    which separates close factors and hides those of the reversed load. `shifted(σ)` factorises
    K − σ·B, or raises LinAlgError; that it succeeds proves that no factor lies below σ.
    """
    limit = 600 if equations.exact else equations.options.solid_max_iterations
    # A frame's factorisation costs only a few steps.
    steps = 6 if equations.exact else max(20, 0 if equations.is_direct else equations.budget)

    def stop(step: int) -> bool:
        return step >= limit or (step >= steps and equations.can_factorise)

    shift, start = 0.0, None
    for shifts_left in reversed(range(_MOST_SHIFTS)):
        pairs = largest_eigenpairs(pencil, count, _TOLERANCE, stop, 1 / (ceiling - shift), start)
        if pairs.converged or not shifts_left or steps == limit or not equations.can_factorise:
            break
        start, steps = pairs.ritz_vectors, _STEPS_PER_SHIFT
        if len(pairs.values) and (shift * pairs.values[0] > 100 or shifts_left == 1):
            steps = limit
            continue
        del pencil  # Its memory is wanted for the next factor.
        target = _next_shift(pairs, shift, ceiling)
        while True:
            try:
                pencil, shift = shifted(target), target  # noqa: F841
                break
            except np.linalg.LinAlgError:
                target = (shift + target) / 2
                if (target - shift) * pairs.radius < 1e-6:
                    raise _unconverged("buckling factors", equations, pairs) from None
        if shift == ceiling:
            return np.zeros(0), start[:, :0]
    # With no ceiling, a structure with fewer factors than `count` is searched to the end.
    searched = equations.exact and ceiling == np.inf and (pairs.errors <= _TOLERANCE).all()
    if not (pairs.converged or searched):
        raise _unconverged("buckling factors", equations, pairs)
    return shift + 1 / pairs.values[:count], pairs.vectors[:, :count]


def _next_shift(pairs: Eigenpairs, shift: float, ceiling: float) -> float:
    """As high as is probably still below the lowest factor."""
    if len(pairs.values):
        return float(shift + 1 / (pairs.values[0] * (1 + np.clip(pairs.errors[0], 0.01, 1.0))))
    return ceiling if ceiling < np.inf else shift + 10 / pairs.radius


def _unconverged(what: str, equations: Equations, pairs: Eigenpairs) -> SolverError:
    options = ', or in [plugins.native] set solid_method = "direct" or raise solid_max_iterations'
    return SolverError(
        f"The {what} did not converge in {pairs.steps} steps. Ask for fewer"
        f"{'' if equations.exact else options}."
    )
