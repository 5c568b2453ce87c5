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

    @property
    def shear_areas(self) -> tuple[float, float] | None:
        """For shear along y and z, in mm², by Cowper's factors for ν = 0.3. None if unknown."""
        if self.shape == "general":
            return None
        if self.shape == "tube":
            m = (1 - 2 * self.dimensions[1] / self.dimensions[0]) ** 2
            factor = 7.8 * (1 + m) ** 2 / (8.8 * (1 + m) ** 2 + 23.6 * m)
        else:
            # Each leg of an equal angle is a rectangle that lies at 45° to both principal axes.
            factor = 13 / 15.3 if self.shape == "rect" else 5 / 12
        return factor * self.area, factor * self.area
