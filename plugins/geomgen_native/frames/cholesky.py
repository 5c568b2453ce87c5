"""A multifrontal Cholesky factor L·Lᵀ of the junctions' stiffness.

SciPy has only a sparse LU. This takes half its memory, solves several vectors for the price of
one, and fails exactly when the matrix is not positive definite, which is the test of stability.
"""

from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from geomgen.model import Floats, Indices
from geomgen.plugin import SpecError
from geomgen_native.frames.elimination import Elimination, Level
from geomgen_native.frames.unknowns import Unknowns

_MOST_BYTES = 8e9


class JunctionSystem:
    """Turns matrices on the spans' ends into blocks between junctions, ready for elimination."""

    def __init__(self, unknowns: Unknowns) -> None:
        spans = unknowns.spans
        self.width = 6 if unknowns.free[:, 3:].any() else 3
        free = unknowns.free[:, : self.width]
        moving = free.any(axis=1)
        count = int(moving.sum())
        ends = np.where(moving, np.cumsum(moving) - 1, -1)[spans.ends]
        self.elimination = Elimination(count, ends[(ends >= 0).all(axis=1)], self.width)
        places = np.append(self.elimination.places, -1)
        junction, dof = np.nonzero(free[moving])
        self.rows: Indices = self.width * places[junction] + dof
        """Where each outer unknown stands, when every junction is padded to the full width."""
        self.size = self.width * count
        fronts = self.elimination.fronts
        entries = sum((front.stop - front.start) * len(front.reach) for front in fronts)
        widest = max((len(front.reach) for front in fronts), default=0)
        if (needed := 8 * self.width**2 * (entries + 3 * widest**2)) > _MOST_BYTES:
            raise SpecError(
                f"Solving this frame of {count:,} joints needs {needed / 1e9:.3g} GB, over the "
                f"limit of {_MOST_BYTES / 1e9:g} GB. Use fewer joints."
            )

        axes = (unknowns.axes * unknowns.free[:, :, None]).reshape(-1, 2, 3, 3)
        turning = np.zeros((len(spans), 3, 2, 2, 2, 2, 3))
        for end, kind in np.ndindex(2, 2):
            own = axes[spans.ends[:, end], kind].transpose(0, 2, 1)
            turning[:, :, end, kind, end, kind] = spans.directions[:, :, kind] @ own
        self._turning = turning[..., : self.width // 3, :].reshape(len(spans), 3, 4, -1)

        rows, columns = np.repeat(places[ends], 2), np.tile(places[ends], 2).ravel()
        kept = np.flatnonzero((rows >= columns) & (columns >= 0))
        keys = self.elimination.keys
        self._summing = sparse.csr_array(
            (np.ones(len(kept)), (keys.searchsorted((columns * count + rows)[kept]), kept)),
            shape=(len(keys), len(rows)),
        )
        junction, dof = np.nonzero(~free[moving])
        self._padding = keys.searchsorted(places[junction] * (count + 1)), dof, dof

    def blocks(self, ends: Floats) -> Floats:
        """(block, width, width) from (span, 3, 4, 4), with 1 on the diagonal of the padding."""
        width, shape = self.width, (len(ends), 12, 2 * self.width)
        turning = self._turning.reshape(shape).transpose(0, 2, 1)
        matrices = turning @ (ends @ self._turning).reshape(shape)
        by_pair = matrices.reshape(-1, 2, width, 2, width).transpose(0, 1, 3, 2, 4)
        blocks = np.asarray(self._summing @ by_pair.reshape(-1, width**2)).reshape(-1, width, width)
        blocks[self._padding] = 1.0
        return blocks


class Cholesky:
    """Raises LinAlgError unless the matrix is positive definite."""

    def __init__(self, system: JunctionSystem, ends: Floats) -> None:
        self._system, width = system, system.width
        blocks = system.blocks(ends)
        remainders: dict[int, Floats] = {}
        panels = []
        for number, front in enumerate(system.elimination.fronts):
            height, count = len(front.reach), front.stop - front.start
            matrix = np.zeros((height, height, width, width))
            matrix[front.link_rows, front.link_columns] = blocks[front.links]
            for child, places in front.children:
                matrix[places[:, None], places] += remainders.pop(child)
            panel, remainders[number] = _eliminate(matrix, count)
            panels.append((panel, slice(width * front.start, width * front.stop)))
        self._steps: list[tuple[Level, list[tuple[Floats, slice, slice]]]] = []
        """By level: each front's panel, its own rows, and its rows among the level's reach."""
        for level in system.elimination.levels:
            chosen = [panels[number] for number in level.fronts]
            bounds = pairwise(accumulate((len(panel) for panel, _ in chosen), initial=0))
            steps = [(*each, slice(*rows)) for each, rows in zip(chosen, bounds, strict=True)]
            self._steps.append((level, steps))

    def forward(self, forces: Floats) -> Floats:
        """L⁻¹ times (unknown, column) forces."""
        work, by_junction = self._padded(forces)
        for level, steps in self._steps:
            products = np.empty((len(level.reach) * self._system.width, work.shape[1]))
            for panel, own, rows in steps:
                panel.dot(work[own], out=products[rows])
            by_junction[level.own] = 0.0
            by_junction[level.touched] += level.summing @ products.reshape(len(level.reach), -1)
        return work.take(self._system.rows, axis=0)

    def backward(self, values: Floats) -> Floats:
        """L⁻ᵀ times (unknown, column) values."""
        work, by_junction = self._padded(values)
        for level, steps in reversed(self._steps):
            known = by_junction.take(level.reach, axis=0).reshape(-1, work.shape[1])
            for panel, own, rows in steps:
                panel.T.dot(known[rows], out=work[own])
        return work.take(self._system.rows, axis=0)

    def _padded(self, values: Floats) -> tuple[Floats, Floats]:
        work = np.zeros((self._system.size, values.shape[1]))
        work[self._system.rows] = values
        return work, work.reshape(-1, self._system.width * values.shape[1])


def _eliminate(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """Eliminate the first junctions of a front, of which only the lower triangle is read.

    Gives the panel [L₁₁⁻¹; −L₂₁·L₁₁⁻¹], which does their step of a solution in one product, and
    the remainder A₂₂ − L₂₁·L₂₁ᵀ in blocks.
    """
    height, _, width, _ = matrix.shape
    size, rest = count * width, height - count
    panel = matrix[:, :count].transpose(0, 2, 1, 3).reshape(-1, size).copy()
    # LAPACK sees the transposes, so its upper triangles are our lower ones.
    pivots, failed = lapack.dpotrf(panel[:size].T, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("not positive definite")
    inverse, _ = lapack.dtrtri(pivots, overwrite_c=True)
    panel[:size] = inverse.T
    if not rest:
        return panel, np.empty(0)
    border = blas.dtrmm(1.0, inverse, panel[size:].T, trans_a=True)
    product = blas.dsyrk(-1.0, border, trans=True).T
    panel[size:] = blas.dtrmm(-1.0, inverse, border, overwrite_b=True).T
    taken = product.reshape(rest, width, rest, width).transpose(0, 2, 1, 3)
    return panel, matrix[count:, count:] + taken
