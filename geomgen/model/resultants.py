"""Totals of mass and load, worked out from the model alone, to check a solver's reactions by."""

import numpy as np

from geomgen.model.arrays import Floats
from geomgen.model.cells import CELL_TYPES
from geomgen.model.conditions import LoadCase
from geomgen.model.model import Model
from geomgen.model.quadrature import point_measures, quadrature_rule
from geomgen.model.surfaces import pressure_forces

_CELLS_AT_ONCE = 4096


def nodal_masses(model: Model) -> Floats:
    """kg at each node of a solid: ∫ρN dV, which is negative at some corners, and point masses."""
    masses = model.point_masses()
    for block in model.blocks:
        shape = CELL_TYPES[block.type].shape(quadrature_rule(block.type)[0])
        volumes = np.empty(block.nodes.shape)
        for start in range(0, len(volumes), _CELLS_AT_ONCE):
            chunk = slice(start, start + _CELLS_AT_ONCE)
            volumes[chunk] = point_measures(block.type, model.nodes[block.nodes[chunk]]) @ shape
        density = model.materials[block.part].density * 1e-9
        masses += density * np.bincount(block.nodes.ravel(), volumes.ravel(), len(masses))
    return masses


def total_mass(model: Model) -> float:
    """kg, as meshed, point masses included."""
    if model.frame is None:
        return float(nodal_masses(model).sum())
    return float(model.frame.masses.sum() + sum(added.masses.sum() for added in model.masses))


def applied_total(model: Model, case: LoadCase) -> Floats:
    """The sum of a case's forces in N, on a solid or a frame."""
    total = np.zeros(3)
    for load in (*case.nodal, *(pressure_forces(model, each) for each in case.pressures)):
        total += load.values[:, :3].sum(axis=0)
    if model.frame is not None:
        for spread in case.member_loads:
            total += model.frame.lengths[spread.members] @ spread.values
    if any(case.gravity):
        total += total_mass(model) * 1e-3 * np.array(case.gravity)
    return total
