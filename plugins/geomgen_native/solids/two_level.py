"""Conjugate gradients, preconditioned by smoothing on the mesh and solving on a coarse one."""

from collections.abc import Callable

import numpy as np

from geomgen.model import Flags, Floats
from geomgen.plugin import progress
from geomgen_native.solids.coarsening import clumps
from geomgen_native.solids.matrices import (
    Operator,
    Product,
    Sparse,
    block_diagonal,
    diagonal_places,
    graph_of,
)
from geomgen_native.solids.unknowns import Unknowns

_SMOOTHED_RANGE = 15
"""The smoother damps eigenvalues down to the largest over this; the coarse level has the rest."""
_DEGREE = 2


class NotConvergedError(Exception):
    pass


class TwoLevel:
    """One symmetric cycle: smooth, correct on the coarse level, smooth again.

    The coarse level of a second-order mesh is its corners. That of a first-order mesh is clumps
    of nodes (smoothed aggregation: Vaněk, Mandel and Brezina, 1996). The caller factorises
    `coarse_matrix`, whose nodes lie at `coarse_points`, and sets `solve_coarse`.
    """

    solve_coarse: Operator

    def __init__(self, matrix: Sparse, product: Product, unknowns: Unknowns) -> None:
        self._product = product
        self._jacobi = block_diagonal(np.linalg.inv(matrix.data[diagonal_places(matrix)]))
        self._largest = 1.1 * self._largest_eigenvalue()
        corners = unknowns.corners
        self.on_corners = len(corners.nodes) < 0.6 * len(unknowns.points)
        if self.on_corners:
            up = corners.prolongation(unknowns.free, ~unknowns.free & ~unknowns.tied)
            self.coarse_points = unknowns.points[corners.nodes]
            redundant = unknowns.tied[corners.nodes]
        else:
            up, self.coarse_points = clumps(graph_of(matrix), unknowns.points, unknowns.free)
            up = up - (1.5 / self._largest * self._jacobi) @ (matrix @ up)
            redundant = np.ones(self.coarse_points.shape, dtype=bool)
        pushed = matrix @ up
        self.coarse_matrix = _made_definite(up.T @ pushed, redundant)
        self._up, self._down = up.tocsr(), up.T.tocsr()
        for transfer in (self._up, self._down):
            transfer.eliminate_zeros()
        self._pushed = Product(pushed)

    def __call__(self, loads: Floats) -> Floats:
        smoothed = self._smooth(loads)
        left = loads - self._product(smoothed)
        coarse = self.solve_coarse(self._down @ left)
        left -= self._pushed(coarse)
        smoothed += self._up @ coarse
        smoothed += self._smooth(left)
        return smoothed

    def _smooth(self, loads: Floats) -> Floats:
        """Block Jacobi steps from zero, sized by the roots of a Chebyshev polynomial."""
        low, high = self._largest / _SMOOTHED_RANGE, self._largest
        angles = np.pi * (np.arange(_DEGREE) + 0.5) / _DEGREE
        first, *others = (high + low) / 2 + (high - low) / 2 * np.cos(angles)
        x = self._jacobi @ loads / first
        for root in others:
            x += self._jacobi @ (loads - self._product(x)) / root
        return np.asarray(x)

    def _largest_eigenvalue(self) -> float:
        """Of the Jacobi-scaled matrix, by a few Lanczos steps."""
        size = self._jacobi.shape[0]
        steps = min(12, size)
        ahead = np.random.default_rng(0).standard_normal((size, 1))
        behind, tridiagonal = np.zeros_like(ahead), np.zeros((steps, steps))
        for step in range(steps):
            scaled = self._jacobi @ ahead
            length = np.sqrt(np.vdot(ahead, scaled))
            if step and not length > 1e-10:
                break
            current, scaled = ahead / length, scaled / length
            ahead = self._product(scaled)
            tridiagonal[step, step - 1] = length * bool(step)
            tridiagonal[step, step] = np.vdot(scaled, ahead)
            ahead -= tridiagonal[step, step] * current + length * behind
            behind = current
        return float(np.linalg.eigvalsh(tridiagonal)[-1])


def _made_definite(matrix: Sparse, redundant: Flags) -> Sparse:
    """Coarse unknowns that move nothing, or may repeat others, get a diagonal of their own."""
    diagonal = matrix.diagonal().reshape(-1, 3)
    added = np.where(diagonal > 0, 1e-12 * diagonal * redundant, 1)
    return matrix + block_diagonal(added[..., None] * np.eye(3))


def conjugate_gradients(
    product: Operator,
    precondition: Operator,
    loads: Floats,
    tolerance: float,
    limit: int,
    gives_up_at: Callable[[int], bool],
) -> tuple[Floats, int]:
    """Solve all columns side by side; also returns the count of iterations.

    A column stops once rᵀM⁻¹r, which estimates its error's energy, has fallen by tolerance².
    """
    solution, residual = np.zeros_like(loads), loads.copy()
    direction = precondition(residual)
    energy = column_dots(residual, direction)
    goal, active = tolerance**2 * energy, np.arange(loads.shape[1])
    for iteration in range(limit + 1):
        if not (energy >= 0).all():
            break
        going = energy > goal[active]
        if not going.any():
            return solution, iteration
        if iteration == limit or gives_up_at(
            _outlook(iteration, energy[going] / goal[active[going]], tolerance)
        ):
            break
        if not going.all():
            active, energy = active[going], energy[going]
            residual, direction = residual[:, going], direction[:, going]
        if iteration % 10 == 9:
            progress(f"solving, iteration {iteration + 1}")
        pushed = product(direction)
        step = energy / column_dots(direction, pushed)
        solution[:, active] += step * direction
        residual -= step * pushed
        corrected = precondition(residual)
        before, energy = energy, column_dots(residual, corrected)
        direction = corrected + energy / before * direction
    raise NotConvergedError


def _outlook(iteration: int, excess: Floats, tolerance: float) -> int:
    """The iterations spent or, once the mean rate means something, half of those it foretells."""
    if iteration < 12:
        return iteration
    left = float(np.log(excess.max()))
    rate = max(-2 * float(np.log(tolerance)) - left, 1) / iteration
    return max(iteration, int(left / rate) // 2)


def column_dots(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", first, second))
