"""Preconditioned conjugate gradients, for several right-hand sides at once."""

from collections.abc import Callable

import numpy as np

from geomgen.model import Floats
from geomgen.plugin import progress
from geomgen_native.linalg.matrices import Operator, column_dots


def conjugate_gradients(
    K: Operator,
    precondition: Operator,
    b: Floats,
    tolerance: float,
    limit: int,
    over_budget: Callable[[int], bool],
) -> tuple[Floats, int] | None:
    """The solution and the count of iterations, or None if it does not converge.

    A column stops once ρ = rᵀM⁻¹r, which estimates its error's energy, has fallen by tolerance².
    """
    x, r = np.zeros_like(b), b.copy()
    p = precondition(r)
    rho = column_dots(r, p)
    goal, active = tolerance**2 * rho, np.arange(b.shape[1])
    for iteration in range(limit + 1):
        if not (rho >= 0).all():
            break
        going = rho > goal[active]
        if not going.any():
            return x, iteration
        if not going.all():
            active, rho, r, p = active[going], rho[going], r[:, going], p[:, going]
        if iteration == limit or over_budget(_forecast(iteration, rho / goal[active], tolerance)):
            break
        if iteration % 10 == 9:
            progress(f"solving, iteration {iteration + 1}")
        Kp = K(p)
        alpha = rho / column_dots(p, Kp)
        x[:, active] += alpha * p
        r -= alpha * Kp
        z = precondition(r)
        previous, rho = rho, column_dots(r, z)
        p = z + rho / previous * p
    return None


def _forecast(iteration: int, excess: Floats, tolerance: float) -> int:
    """The iterations spent or, once the mean rate means something, half of those it predicts."""
    if iteration < 12:
        return iteration
    left = float(np.log(excess.max()))
    rate = max(-2 * float(np.log(tolerance)) - left, 1) / iteration
    return max(iteration, int(left / rate) // 2)
