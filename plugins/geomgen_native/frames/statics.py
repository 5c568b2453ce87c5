"""Linear statics, and the forces and reactions that follow from a solution."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geomgen.model import CaseResult, Floats
from geomgen_native.frames import elements
from geomgen_native.frames.loads import Loads
from geomgen_native.frames.structure import Structure

FIELDS = ("displacement", "reaction", "applied", "rotation", "reaction_moment", "section_forces")
_SETTLED = 1e-14
"""The energy of the last correction, over that of the solution."""
_MOST_CORRECTIONS = 40


def solve_linear(structure: Structure, cases: Sequence[Loads]) -> Floats:
    """(case, unknown). All cases are solved together, then corrected until round-off is gone."""
    unknowns = structure.unknowns
    values = np.zeros((len(cases), unknowns.count))
    first_work = None
    for _ in range(_MOST_CORRECTIONS):
        residuals = np.zeros_like(values)
        for loads, solution, residual in zip(cases, values, residuals, strict=True):
            junctions = unknowns.at_junctions(solution) + loads.moved
            carried = unknowns.on_junctions(structure.span_forces(junctions))
            residual[: unknowns.outer] = unknowns.freedom.T @ (loads.on_junctions - carried).ravel()
            if first_work is None:
                residual[unknowns.outer :] = loads.on_inner
        step = structure.factor.solve(residuals.T).T
        values += step
        work = np.abs((step * residuals).sum(axis=1))
        if first_work is None:
            first_work = work + [structure.least_work(loads.moved) for loads in cases]
        if (work <= _SETTLED * first_work).all():
            return values
    raise structure.ill_conditioned()


def linear_result(structure: Structure, loads: Loads, values: Floats, total: Floats) -> CaseResult:
    junctions = structure.unknowns.at_junctions(values) + loads.moved
    return case_result(structure, loads, values, total, structure.span_forces(junctions))


def case_result(
    structure: Structure,
    loads: Loads,
    values: Floats,
    total: Floats,
    span_forces: Floats,
    second_order: bool = False,
) -> CaseResult:
    """In a second-order result, `loads` include what the axial forces add."""
    spans, unknowns = structure.spans, structure.unknowns
    junctions = unknowns.at_junctions(values) + loads.moved
    by_element = unknowns.at_elements(junctions, values)
    movement = unknowns.at_nodes(junctions, by_element)
    reaction = np.zeros_like(movement)
    unbalanced = unknowns.on_junctions(span_forces) - loads.on_junctions
    reaction[spans.junctions] = unbalanced * spans.held

    # A span's end forces pass along it by statics; the inner unknowns add the clamped span's own.
    start = span_forces[spans.of_element, :, :2]
    forces = np.concatenate([start, -start], axis=2)
    forces[:, 1:, 1::2] -= forces[:, 1:, ::2] * spans.offsets[:, None]
    forces += elements.times(structure.element_stiffness, unknowns.departures(values))
    forces -= loads.along
    if second_order:
        # Shear is given across the bent axis, so that it stays the slope of the moment.
        forces[:, 1:, ::2] -= forces[:, :1, ::2] * by_element[:, 1:, 1::2]
    sections = elements.section_forces(forces)
    sections[spans.pinned[spans.of_element], :, 1:] = 0.0
    return CaseResult(
        movement[:, :3], reaction[:, :3], total, movement[:, 3:], reaction[:, 3:], sections
    )


def superpose(terms: Sequence[tuple[float, CaseResult]]) -> CaseResult:
    sums: dict[str, Any] = {
        name: sum(factor * getattr(case, name) for factor, case in terms) for name in FIELDS
    }
    return CaseResult(**sums)
