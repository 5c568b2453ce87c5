"""Linear buckling: the lowest positive λ for which K + λ·G is singular.

The search is for the largest μ = 1/(λ − σ), with a shift σ at which K + σ·G is positive definite.
That proves that no factor lies below σ, and makes the lowest the first to be found, whatever the
size of the load. The shift starts at 0, and moves up where the factors lie close together.
"""

import numpy as np

from geomgen.model import Buckling, CaseResult
from geomgen.plugin import SolverError
from geomgen_native.frames import elements
from geomgen_native.frames.lanczos import Eigenpairs, largest_eigenpairs
from geomgen_native.frames.matrices import assemble
from geomgen_native.frames.structure import Structure

_TOLERANCE = 1e-4
_SCOUTING_STEPS, _SHIFTED_STEPS, _MOST_STEPS = 6, 25, 600
_MOST_SHIFTS = 12


def find_buckling(structure: Structure, name: str, case: CaseResult, count: int) -> Buckling:
    """From the axial forces of a linear result."""
    spans, unknowns = structure.spans, structure.unknowns
    assert case.section_forces is not None
    axial = case.section_forces[:, :, 0]
    moments = np.abs(case.section_forces[:, :, 3:]).max() / spans.lengths.max()
    noise = 1e-8 * max(np.abs(case.section_forces[:, :, :3]).max(), moments)
    if axial.min() >= -noise:
        return Buckling(np.empty(0), np.empty((0, len(spans.nodes), 3)))
    softening = assemble(unknowns, elements.geometric(spans.element_lengths, -axial))

    factor, shift, steps, guess = structure.factor, 0.0, _SCOUTING_STEPS, None
    for _ in range(_MOST_SHIFTS):
        pairs = largest_eigenpairs(softening.__matmul__, factor, count, _TOLERANCE, steps, guess)
        if pairs.converged or steps == _MOST_STEPS:
            break
        guess, steps = pairs.guess, _SHIFTED_STEPS
        if len(pairs.values) and shift * pairs.values[0] > 100:
            steps = _MOST_STEPS
            continue
        advance = _advance(pairs)
        while not (
            shifted := structure.factorise(structure.stiffness.plus(softening, -shift - advance))
        ):
            advance /= 2
            if advance * pairs.radius < 1e-6:
                raise structure.ill_conditioned()
        factor, shift = shifted, shift + advance
    if not pairs.converged and (pairs.errors > _TOLERANCE).any():
        raise SolverError(
            f"The buckling factors of case {name!r} did not converge. They are above "
            f"{shift:.4g}. Ask for fewer in analysis.buckling."
        )

    softened = (pairs.vectors.T * (softening @ pairs.vectors.T)).sum(axis=0)
    factors = np.array([structure.work(shape) for shape in pairs.vectors]) / softened
    order = np.argsort(factors, kind="stable")[:count]
    shapes = [unknowns.translations(unknowns.at_junctions(v), v) for v in pairs.vectors[order]]
    return Buckling(factors[order], np.array(shapes).reshape(-1, len(spans.nodes), 3))


def _advance(pairs: Eigenpairs) -> float:
    """How far the shift can probably rise, and still stay below the lowest factor."""
    if not len(pairs.values):
        return 10 / pairs.radius
    return float(1 / (pairs.values[0] * (1 + np.clip(pairs.errors[0], 0.01, 1.0))))
