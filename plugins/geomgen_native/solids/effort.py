"""Estimates of the work in each method. They choose the method, and never change an answer."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import CELL_TYPES, Model
from geomgen_native.solids.coarsening import Corners
from geomgen_native.solids.elimination import Elimination
from geomgen_native.solids.matrices import Sparse

# Costs in floating-point operations of a dense factorisation, fitted to profiles of the benchmarks.
_PER_FACTOR_ENTRY = 700
_PER_SUBSTITUTED_ENTRY = 50
_PER_ITERATED_ENTRY = 220
_ITERATIONS_TO_PREPARE = 8
_SMALL = 3000
"""Nodes. Such a model is always factorised."""


@dataclass(frozen=True)
class Effort:
    columns: float
    """Vectors to solve for, each counted by its cost against a lone one."""
    substitutions: float
    """The same count for the direct method, where an eigenvector takes several."""
    iterations: float
    """Expected of the iterative method."""

    def break_even(self, matrix: Sparse, corners: Corners, corner_plan: Elimination) -> int:
        """How many iterations cost as much as the direct method."""
        if len(corners.ends) < _SMALL:
            return 0
        # The powers fit solid and thin meshes of tetrahedra and of bricks within a third.
        growth = len(corners.ends) / len(corners.nodes)
        entries = corner_plan.entries * growth**1.42
        direct = corner_plan.operations * growth**2.05
        direct += entries * (_PER_FACTOR_ENTRY + _PER_SUBSTITUTED_ENTRY * self.substitutions)
        iteration = _PER_ITERATED_ENTRY * matrix.nnz
        return int((direct / iteration - _ITERATIONS_TO_PREPARE) / self.columns)


def effort_for(model: Model) -> Effort:
    def together(count: int) -> float:
        return 0.7 + 0.3 * count if count else 0

    analysis = model.analysis
    buckled = model.loadings() if analysis.buckling_cases is None else analysis.buckling_cases
    vectors = together(analysis.modes and analysis.modes + 3)
    vectors += 2 * len(buckled) * together(analysis.buckling and analysis.buckling + 3)
    cases = together(len(model.cases))
    return Effort(max(cases + vectors, 1), cases + 8 * vectors, _expected_iterations(model))


def _expected_iterations(model: Model) -> float:
    """Flat elements, and materials that resist a change of volume, both slow the smoother."""
    expected = []
    for block in model.blocks:
        coordinates = model.nodes[block.nodes[:: 1 + model.element_count // 2000]]
        edges = np.diff(coordinates[:, np.array(CELL_TYPES[block.type].edges)], axis=2)
        spans = np.linalg.eigvalsh(edges[:, :, 0].swapaxes(1, 2) @ edges[:, :, 0])
        flatness = np.sqrt(spans[:, 2] / np.maximum(spans[:, 0], 1e-12 * spans[:, 2]))
        bulkiness = max(0.4 / (1 - 2 * model.materials[block.part].poisson), 1)
        expected.append((11 + 0.3 * flatness**3) * bulkiness**0.4)
    return float(np.quantile(np.concatenate(expected), 0.75))
