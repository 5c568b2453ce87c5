"""A load case, as vectors on the degrees of freedom."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import (
    Displacement,
    Floats,
    Gravity,
    LoadCase,
    NodalLoad,
    Pressure,
    applied_total,
    pressure_forces,
)
from geomgen.plugin import MechanismError, SpecError, UnsupportedError, direction_text, node_text
from geomgen_native.elements.base import State
from geomgen_native.system.structure import States, Structure


@dataclass(frozen=True, eq=False)
class Loading:
    name: str
    force: Floats
    total: Floats
    """(3,): worked out from the model alone, as a check on the reactions."""
    states: States
    prescribed: Floats
    """The displacements of the supports, and of what they carry along through constraints."""


def loading_of(structure: Structure, case: LoadCase) -> Loading:
    model, dofs, label = structure.model, structure.dofs, f"Case {case.name!r}"
    case = case.lowered(model)
    loads = list(case.loads)
    nodal, imposed = np.zeros((2, len(model.nodes), 6))
    for load in loads:
        if isinstance(load, Pressure):
            load = pressure_forces(model, load)
        if isinstance(load, NodalLoad):
            np.add.at(nodal, load.nodes, load.values)
        elif isinstance(load, Gravity):
            nodal[:, :3] += np.outer(1e-3 * model.point_masses(), load.acceleration)
        elif isinstance(load, Displacement):
            np.add.at(imposed[:, load.dof], load.nodes, load.values)
        elif not any(isinstance(load, each.carries) for each in structure.elements):
            kind = SpecError if load in case.member_loads else UnsupportedError
            raise kind(f"{label} has a {type(load).__name__}, which none of its elements can take.")

    force, states = dofs.vector(nodal), {}
    for element in structure.elements:
        own = [load for load in loads if isinstance(load, element.carries)]
        states[element] = State()
        if own or nodal[element.condensed_nodes].any():
            forces, kept = element.load(own, nodal[element.condensed_nodes])
            np.add.at(force, dofs.of[element], forces)
            states[element], nodal[element.condensed_nodes] = State(kept), 0.0
    if not all(np.isfinite(values).all() for values in (force, nodal, imposed)):
        raise SpecError(f"{label} has a load that is not a finite number.")
    for node in np.flatnonzero(nodal[:, :3].any(axis=1) & (dofs.numbers[:, 0] < 0)):
        raise SpecError(f"{label} loads {node_text(model.nodes, node)}, which is in no element.")
    _refuse_idle_moments(structure, case.name, force, nodal[:, 3:] * (dofs.numbers[:, 1:] < 0))

    prescribed = np.zeros(dofs.retained)
    if case.displacements:
        if imposed[:, dofs.width :].any():
            raise SpecError(f"{label} rotates a support, but a solid's nodes have no rotations.")
        for node, dof in np.argwhere(imposed[:, : dofs.width] * ~model.held()):
            raise SpecError(
                f"{label} moves {node_text(model.nodes, node)} {'about' if dof > 2 else 'along'} "
                f"{'xyz'[dof % 3]}, where no support restrains it."
            )
        prescribed = dofs.vector(imposed)[: dofs.retained]
        prescribed = prescribed if dofs.T is None else dofs.T @ prescribed
    return Loading(case.name, force, applied_total(model, case), states, prescribed)


def _refuse_idle_moments(structure: Structure, case: str, force: Floats, lost: Floats) -> None:
    """Refuse a moment that nothing resists. `lost` has those on nodes with no rotations."""
    model, dofs = structure.model, structure.dofs
    if not (len(dofs.hinges) or lost.any()):
        return
    nodal = dofs.at_nodes(force)
    on_hinges = np.zeros_like(force)
    moments = force[: dofs.retained].reshape(-1, 3)[dofs.hinges, :, None]
    on_hinges[: dofs.retained].reshape(-1, 3)[dofs.hinges] = (dofs.idle @ moments)[..., 0]
    lost = lost + dofs.at_nodes(on_hinges)[:, 3:]
    longest = max((each.lengths.max() for each in structure.members), default=0.0)
    noise = 1e-12 * np.abs(nodal[:, :3]).max() * longest
    sizes = np.linalg.norm(lost, axis=1)
    for node in np.flatnonzero(sizes > 1e-6 * np.linalg.norm(nodal[:, 3:], axis=1) + noise):
        moment = (
            f"a moment of {sizes[node]:.4g} N·mm about {direction_text(lost[node])} acts on "
            f"{node_text(model.nodes, node)}"
        )
        if not any(node in each.nodes for each in structure.members):
            raise SpecError(f"In case {case!r} {moment}, but only a frame takes nodal moments.")
        raise MechanismError(
            f"The structure is a mechanism under case {case!r}: {moment}, where every member is "
            "pinned. Apply it as a pair of forces, or make the joint rigid."
        )
