"""Linear buckling: the lowest positive factors λ at which K − λ·B is singular.

B is the stiffness that a case's stresses take away. It is solved as B·x = μ·K·x for the largest
μ = 1/λ, so the size of the load has no bearing on which factors are found.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geomgen.model import (
    CELL_TYPES,
    Buckling,
    CaseResult,
    Floats,
    Indices,
    LoadCase,
    Model,
    face_cells,
    quadrature_rule,
)
from geomgen.plugin import SolverError, progress
from geomgen_native.solids.assembly import Assembler
from geomgen_native.solids.cholesky import NotPositiveError
from geomgen_native.solids.eigen import Pairs, Pencil, largest_pairs
from geomgen_native.solids.elements import batches
from geomgen_native.solids.equations import Equations
from geomgen_native.solids.matrices import Product, Sparse
from geomgen_native.solids.modes import unit_shapes
from geomgen_native.solids.rigid import cross_matrices

_STEPS_BEFORE_SHIFTING = 20


def solve_buckling(
    model: Model, equations: Equations, assembler: Assembler, case: LoadCase, state: CaseResult
) -> Buckling:
    """A pressure may turn with its face, as a fluid's does, or keep its direction, as a bearing
    load does. The model does not say which, so both are solved and the lower answer is kept."""
    progress(f"buckling under {case.name}")
    answers = []
    if strain := _peak_strain(model, state.displacement):
        softening = -assembler.geometric_stiffness(state.displacement)
        answers.append(_lowest(model, equations, softening, 1 / strain))
        if case.pressures:
            for faces, matrices in _turning_pressure(model, case):
                assembler.add(softening, faces, matrices)
            answers.append(_lowest(model, equations, softening, 1 / strain))
    none = Buckling(np.zeros(0), np.zeros((0, len(model.nodes), 3)))
    return min((a for a in answers if len(a.factors)), key=lambda a: a.factors[0], default=none)


def _peak_strain(model: Model, displacement: Floats) -> float:
    """The greatest compression over E, or 0 if there is none.

    A factor that takes it to 1 would crush the material flat, so none higher is sought. Slight
    compression beside great tension counts as a tenth of the tension.
    """
    compression = tension = noise = 0.0
    for batch in batches(model):
        gradients, _ = batch.gradients()
        mean = batch.stresses(gradients, displacement).mean(axis=1)
        principal = np.linalg.eigvalsh(mean) / batch.material.young
        compression, tension = max(compression, -principal.min()), max(tension, principal.max())
        noise = max(noise, 1e-11 * np.abs(gradients).max())
    if compression <= max(1e-6 * tension, noise * np.abs(displacement).max()):
        return 0.0
    return max(compression, tension / 10)


def _lowest(model: Model, equations: Equations, softening: Sparse, ceiling: float) -> Buckling:
    unknowns, count = equations.unknowns, model.analysis.buckling
    limit = equations.options.solid_max_iterations
    softening = unknowns.tie(softening * ceiling)
    unknowns.hold(softening, 0.0)
    # From here on, factors are shares of the ceiling.
    numerator = Product(softening)
    pencil = Pencil(numerator, equations.product, equations.precondition, unknowns.free)
    patience = max(_STEPS_BEFORE_SHIFTING, 0 if equations.is_direct else equations.patience)

    def gives_up_at(step: int) -> bool:
        return step >= limit or (step >= patience and equations.can_factorise)

    pairs, shift = largest_pairs(pencil, count, gives_up_at, floor=1.0), 0.0
    if not pairs.converged and equations.can_factorise:
        pairs, shift = _shifted(equations, pencil, softening, pairs, count)
    if not pairs.converged:
        raise SolverError(
            f"The buckling factors did not converge in {pairs.steps} steps. Ask for fewer, or in "
            '[plugins.native] set solid_method = "direct" or raise solid_max_iterations.'
        )
    factors = ceiling * (shift + 1 / pairs.values)
    return Buckling(factors, unit_shapes(unknowns.spread(pairs.vectors)))


def _shifted(
    equations: Equations, pencil: Pencil, softening: Sparse, rough: Pairs, count: int
) -> tuple[Pairs, float]:
    """Search from just under the lowest factor: that parts a shell's close factors, and hides
    those of the reversed load. That K − shift·B has a Cholesky factor proves none is lower."""
    shift = 0.95 / rough.values[0] if len(rough.values) else 1.0
    while True:
        matrix = equations.matrix - shift * softening
        try:
            inverse = equations.inverse_of(matrix)
            break
        except NotPositiveError:
            shift /= 2
            if shift < 1e-15:
                return rough, 0.0
    if shift == 1:
        return replace(rough, converged=True), 0.0
    pencil = replace(pencil, stiffness=Product(matrix), precondition=inverse)
    limit = equations.options.solid_max_iterations
    floor = 1 / (1 - shift)
    return largest_pairs(pencil, count, lambda step: step >= limit, floor, rough.vectors), shift


def _turning_pressure(model: Model, case: LoadCase) -> Iterator[tuple[Indices, Floats]]:
    """The symmetric part of the change in −p ∫ Na (x,ξ × x,η) dξ dη as the nodes move."""
    for pressure in case.pressures:
        for kind, cells in face_cells(model, model.face_sets[pressure.region]).items():
            points, weights = quadrature_rule(kind)
            shape, slopes = CELL_TYPES[kind].shape(points), CELL_TYPES[kind].gradient(points)
            products = np.einsum("p,pa,pb,pc->abc", weights, shape, slopes[..., 1], slopes[..., 0])
            products = products - products.swapaxes(1, 2)
            products = (products - products.swapaxes(0, 1)) / 2
            axes = products @ model.nodes[cells][:, None]
            yield cells, -pressure.value * cross_matrices(axes).transpose(0, 3, 1, 4, 2)
