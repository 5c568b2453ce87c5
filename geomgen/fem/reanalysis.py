"""What the loads and checks that solve a model again have in common."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from geomgen.errors import SolverError
from geomgen.model import CaseResult, Floats, LoadCase, Model


def loaded(
    model: Model, cases: Iterable[LoadCase], buckling: int = 0, second_order: bool = False
) -> Model:
    """The same elastic structure, with the same beam theory, under these cases alone."""
    analysis = model.analysis.only(buckling=buckling, second_order=second_order)
    return replace(model, cases={c.name: c for c in cases}, combinations={}, analysis=analysis)


def end_forces(case: CaseResult) -> Floats:
    if case.section_forces is None:
        raise SolverError("The solver gave no member forces.")
    return case.section_forces


def element_lengths(model: Model) -> Floats:
    start, end = model.blocks[0].nodes.T
    return np.asarray(np.linalg.norm(model.nodes[end] - model.nodes[start], axis=1))
