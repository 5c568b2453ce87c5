"""Cross-sections of frame members."""

from dataclasses import dataclass
from typing import Literal

Outline = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Profile:
    """Properties about the centroid and the principal axes, which are the member's local y and z.

    iy = ∫z² dA and iz = ∫y² dA, in mm⁴. An equal angle has y along its axis of symmetry, pointing
    from the heel toward the open side, so iy is its larger inertia.
    """

    name: str
    area: float
    iy: float = 0.0
    iz: float = 0.0
    j: float = 0.0
    shape: Literal["angle", "tube", "rect", "general"] = "general"
    dimensions: tuple[float, ...] = ()
    """angle: leg, thickness. tube: outer diameter, wall. rect: along y, along z."""
    outline: Outline = ()
    """The outer boundary as an anticlockwise (y, z) polygon; empty where the shape is unknown."""
