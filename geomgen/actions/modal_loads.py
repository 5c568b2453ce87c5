"""A static load, expanded in a structure's natural modes."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import Floats, Modes

SAME_FREQUENCY = 1.05


@dataclass(frozen=True, eq=False)
class Sway:
    """Modes of one frequency, and their part of a static load."""

    frequency: float
    shape: Floats
    """(node, 3): the accelerations that the part gives the masses."""
    forces: Floats
    """At each node, along the load."""
    share: float
    """Of the load's total."""


def modal_parts(
    modes: Modes, masses: Floats, load: Floats, direction: Floats, alike: float = SAME_FREQUENCY
) -> list[Sway]:
    """Expands a (node, 3) load as Σ M·y·ψ, with ψ = Σ(y·W)/Σ(M·y²) for each shape y.

    Modes within the ratio `alike` are summed, so it does not matter how the solver oriented them.
    """
    frequencies, total = modes.frequencies, float(load.sum(axis=0) @ direction)
    if not (len(frequencies) and total):
        return []
    flat = modes.shapes.reshape(len(frequencies), -1)
    flat = flat / np.maximum(np.abs(flat).max(axis=1, keepdims=True), 1e-300)
    inertia = flat * np.repeat(masses, 3)
    weights = np.linalg.lstsq(inertia @ flat.T, flat @ load.ravel(), rcond=1e-10)[0]
    shapes = (weights[:, None] * flat).reshape(modes.shapes.shape)
    forces = shapes @ direction * masses
    parts, first = [], 0
    while first < len(frequencies):
        stop = int(np.searchsorted(frequencies, alike * frequencies[first], "right"))
        strength = np.abs(forces[first:stop].sum(axis=1))
        leading = float(frequencies[first + np.argmax(strength > 0.05 * strength.max())])
        together = forces[first:stop].sum(axis=0)
        parts.append(
            Sway(leading, shapes[first:stop].sum(axis=0), together, together.sum() / total)
        )
        first = stop
    return parts
