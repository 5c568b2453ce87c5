"""Results at a point on a frame's member."""

from typing import Any

import numpy as np

from geomgen.errors import SpecError
from geomgen.fem.deflection import displacement_at
from geomgen.fem.member_results import mid_moments, section_stress
from geomgen.model import CaseResult, Model, Vector


def locate_on_frame(model: Model, name: str, point: Vector) -> tuple[int, float]:
    """The nearest element, and the fraction of the way along it."""
    start, end = np.moveaxis(model.nodes[model.blocks[0].nodes], 1, 0)
    span = end - start
    fractions = np.clip(((point - start) * span).sum(axis=1) / (span**2).sum(axis=1), 0, 1)
    nearest = start + fractions[:, None] * span
    distances = np.linalg.norm(nearest - point, axis=1)
    element = int(distances.argmin())
    if distances[element] > max(1.0, 1e-3 * np.ptp(model.nodes, axis=0).max()):
        closest = ", ".join(f"{value:.1f}" for value in nearest[element])
        raise SpecError(
            f"probes.{name} = {list(point)} is {distances[element]:.4g} mm from any member. "
            f"The nearest point is [{closest}]."
        )
    return element, float(fractions[element])


def probe_frame(model: Model, case: CaseResult) -> dict[str, Any]:
    return {
        name: _state(model, case, *locate_on_frame(model, name, point))
        for name, point in model.probes.items()
    }


def _state(model: Model, case: CaseResult, element: int, fraction: float) -> dict[str, Any]:
    displacement = displacement_at(model, case, element, fraction)
    if model.frame is None or case.section_forces is None:
        return {"displacement": displacement}
    member = model.element_members[element]
    group, axes = model.frame.groups[model.frame.group_index[member]], model.frame.axes[member]
    ends = case.section_forces[element]
    forces = np.array([1 - fraction, fraction]) @ ends
    bulge = mid_moments(model, case)[element] - ends[:, 4:].mean(axis=0)
    forces[4:] += 4 * fraction * (1 - fraction) * bulge
    tensor = forces[0] / group.profile.area * np.outer(axes[0], axes[0])
    return {
        "displacement": displacement,
        "stress": tensor[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]],
        "von_mises": section_stress(group.profile, forces[None], case.enveloped)[0],
        "member": member + 1,
        "section_forces": forces,
    }
