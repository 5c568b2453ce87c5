"""Warnings about answers that are right for the mesh, but may mislead about the structure."""

from collections.abc import Mapping

import numpy as np

from geomgen.model import (
    CELL_TYPES,
    CaseResult,
    Floats,
    Indices,
    Material,
    Model,
    face_cells,
    interpolate,
    von_mises,
)
from geomgen.plugin import warn
from geomgen_native.solids.assembly import incidence
from geomgen_native.solids.elements import sampling_rule
from geomgen_native.solids.stress import averaged, by_stiffness, interface_nodes, sampled
from geomgen_native.wording import parts_text

_ROUGH = 0.05
"""The estimated error in strain energy from which first-order elements are called too stiff."""
_NEARLY_INCOMPRESSIBLE = 0.45
_FAR = 0.05
"""Displacement, over the diagonal of the model's bounds."""


def warn_of_locking(model: Model, shapes: list[Floats]) -> None:
    """`shapes` are the (node, 3) displacements that the results rest on."""
    first_order = [block.part for block in model.blocks if CELL_TYPES[block.type].order == 1]
    rubbery = [p for p in first_order if model.materials[p].poisson >= _NEARLY_INCOMPRESSIBLE]
    if rubbery:
        warn(
            f"First-order elements lock in the nearly incompressible {parts_text(rubbery)}, so "
            "the model is too stiff. Set mesh.order = 2.",
            "first-order-elements",
        )
    if first_order and shapes and (rough := _rough_parts(model, np.array(shapes))):
        warn(
            f"First-order elements are too stiff in {parts_text(rough)}, as they lock in bending: "
            "displacements and stresses come out too low, frequencies and buckling factors too "
            "high. Set mesh.order = 2.",
            "first-order-elements",
        )


def warn_of_large_displacement(model: Model, cases: Mapping[str, CaseResult]) -> None:
    farthest = {name: np.linalg.norm(c.displacement, axis=1).max() for name, c in cases.items()}
    worst = max(farthest, key=lambda name: farthest[name], default=None)
    if worst and farthest[worst] > _FAR * np.linalg.norm(np.ptp(model.nodes, axis=0)):
        warn(
            f"Case {worst!r} moves the structure by {farthest[worst]:.4g} mm, too far for linear "
            "theory. Check the loads and supports, or set analysis.large_displacement and use "
            "--solver calculix.",
            "large-displacement",
            unchecked=f"the large displacement of case {worst!r}",
        )


def warn_of_peaks_at_ties(model: Model, cases: Mapping[str, CaseResult]) -> None:
    """Nodes that follow an unlike mesh pass on the right force in all, but unevenly."""
    if not model.ties:
        return
    peaks = [von_mises(c.stress).argmax() for c in cases.values() if c.stress is not None]
    touching = incidence([block.nodes for block in model.blocks], len(model.nodes))
    for tie in model.ties:
        sides = [model.face_sets[region] for region in (tie.secondary, tie.primary)]
        beside = touching[np.concatenate(sides)[:, 0]].indices
        alike = np.array_equal(_places(model, sides[0]), _places(model, sides[1]))
        if not alike and np.isin(peaks, beside).any():
            warn(
                f"The peak stress lies at the tie of {tie.secondary!r} to {tie.primary!r}, where "
                "the meshes differ and stress can be out by half. Read it two elements away, or "
                "bond the parts.",
                "interface-stress",
                unchecked="the peak stress at a tie",
            )


def _places(model: Model, faces: Indices) -> Floats:
    nodes = np.concatenate([cells.ravel() for cells in face_cells(model, faces).values()])
    return np.unique(np.round(model.nodes[nodes], 4) + 0.0, axis=0)


def warn_of_probes_at_interfaces(model: Model) -> None:
    if not model.probes or not model.cases or not (shared := interface_nodes(model)).any():
        return
    points = np.array(list(model.probes.values()), dtype=float)
    shares = interpolate(model, points, shared.astype(float))
    for name, share in zip(model.probes, shares, strict=True):
        if abs(share) > 1e-6:
            warn(
                f"Probe {name!r} is within an element of where two materials meet. Its stress "
                "leans toward that of the more highly stressed one.",
                "interface-stress",
            )


def _rough_parts(model: Model, shapes: Floats) -> list[str]:
    """Locking shows as stress that jumps between elements (Zienkiewicz and Zhu's estimate)."""
    errors: dict[str, Floats] = {}
    energy = np.zeros(len(shapes))
    noise = np.zeros(len(shapes))
    for group in by_stiffness(model):
        smooth = averaged(group, shapes)
        for batch in group:
            cell = CELL_TYPES[batch.type]
            gradients, volumes = batch.gradients("sampling")
            shape = cell.shape(sampling_rule(batch.type)[0])
            error = errors.setdefault(batch.part, np.zeros(len(shapes)))
            for index, displacement in enumerate(shapes):
                stress = sampled(batch, gradients, displacement)
                energy[index] += _energy(stress, volumes, batch.material)
                if cell.order == 1:
                    jumps = stress - shape @ smooth[index][batch.nodes]
                    error[index] += _energy(jumps, volumes, batch.material)
            noise += batch.material.young * volumes.sum() * (1e-9 * np.abs(gradients).max()) ** 2
    # A shape that strains nothing has only rounding error for stress.
    allowed = _ROUGH * energy + noise * np.abs(shapes).max(axis=(1, 2)) ** 2
    rough = sum(errors.values(), np.zeros(len(shapes))) > allowed
    return [part for part, error in errors.items() if (error > allowed / len(errors))[rough].any()]


def _energy(stress: Floats, volumes: Floats, material: Material) -> float:
    squares = stress**2 @ [1, 1, 1, 2, 2, 2]
    density = (1 + material.poisson) * squares - material.poisson * stress[..., :3].sum(-1) ** 2
    return float(np.vdot(density, volumes)) / (2 * material.young)
