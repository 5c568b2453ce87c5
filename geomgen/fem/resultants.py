"""Totals of mass and load, worked out from the model alone, to check a solver's reactions by."""

import numpy as np

from geomgen.fem.cells import CELL_TYPES
from geomgen.fem.quadrature import point_measures, quadrature_rule
from geomgen.fem.surfaces import pressure_forces
from geomgen.model.arrays import Floats
from geomgen.model.blocks import BeamSection, SpringSection
from geomgen.model.loads import LoadCase
from geomgen.model.model import Model

_CELLS_AT_ONCE = 4096


def nodal_masses(model: Model) -> Floats:
    """kg at each node: ∫ρN, which is negative at some corners, and the point masses."""
    masses = model.point_masses()
    for block in model.blocks:
        density = np.reshape(block.section.density(model, block), (-1, 1))
        if not density.any():
            continue
        shape = CELL_TYPES[block.type].shape(quadrature_rule(block.type)[0])
        volumes = np.empty(block.nodes.shape)
        for start in range(0, len(volumes), _CELLS_AT_ONCE):
            chunk = slice(start, start + _CELLS_AT_ONCE)
            volumes[chunk] = point_measures(block.type, model.nodes[block.nodes[chunk]]) @ shape
        masses += np.bincount(block.nodes.ravel(), (density * volumes).ravel(), len(masses))
    return masses


def total_mass(model: Model) -> float:
    """kg, as meshed, point masses included."""
    if all(isinstance(block.section, BeamSection | SpringSection) for block in model.blocks):
        # The same sum, but quick enough to take for each of a large frame's cases.
        return float(model.wireframe.masses.sum() + sum(m.masses.sum() for m in model.masses))
    return float(nodal_masses(model).sum())


def applied_total(model: Model, case: LoadCase) -> Floats:
    """The sum of a case's forces in N."""
    case, total = case.lowered(model), np.zeros(3)
    for load in (*case.nodal, *(pressure_forces(model, each) for each in case.pressures)):
        total += load.values[:, :3].sum(axis=0)
    for spread in case.member_loads:
        total += model.wireframe.lengths[spread.members] @ spread.values
    if any(case.gravity):
        total += total_mass(model) * 1e-3 * np.array(case.gravity)
    return total
