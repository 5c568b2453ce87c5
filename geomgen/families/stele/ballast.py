"""The shape of a ballast of given mass: a spherical slice in the lower cap, and a column on it."""

from dataclasses import dataclass
from math import pi

from scipy.optimize import brentq

from geomgen.families.stele.layout import EYE_HEIGHT, Layout, other_leg
from geomgen.plugin import SpecError

KG_PER_MM3 = 1e-9
"""Converts a density from kg/m³ to kg/mm³."""
_THINNEST = 1.0


@dataclass(frozen=True)
class BallastSpace:
    """Heights are above the pole. The spherical slice runs from `bottom` to `shoulder`."""

    centre: float
    sphere: float
    column: float
    bottom: float
    shoulder: float
    highest: float
    density: float
    """kg/mm³."""

    def radius_at(self, height: float) -> float:
        return other_leg(self.sphere, self.centre - height)

    def mass_and_moment(self, top: float) -> tuple[float, float]:
        """The mass in kg, and its moment about the pole in kg·mm, when filled up to `top`."""
        low, high = self.bottom - self.centre, min(top, self.shoulder) - self.centre
        slice_ = pi * (self.sphere**2 * (high - low) - (high**3 - low**3) / 3)
        moment = pi * (self.sphere**2 * (high**2 - low**2) / 2 - (high**4 - low**4) / 4)
        column = pi * self.column**2 * max(top - self.shoulder, 0.0)
        moment += slice_ * self.centre + column * (top + self.shoulder) / 2
        return self.density * (slice_ + column), self.density * moment

    def top_for(self, mass: float) -> float:
        least, most = (self.mass_and_moment(z)[0] for z in (self.bottom + _THINNEST, self.highest))
        if not least <= mass <= most:
            raise SpecError(
                f"geometry.ballast.mass = {mass:g} kg does not fit: at a density of "
                f"{self.density / KG_PER_MM3:g} kg/m³ the casing takes from {least:.1f} to "
                f"{most:.0f} kg, or 0."
            )
        top = brentq(lambda z: self.mass_and_moment(z)[0] - mass, self.bottom, self.highest)
        # A column too thin to model is left out.
        return self.shoulder if 0 < top - self.shoulder < 0.01 else float(top)


def ballast_space(layout: Layout, density: float) -> BallastSpace:
    """The space that the ballast may fill. `density` is in kg/m³."""
    ballast, first = layout.given.ballast, layout.joints[0]
    sphere, shoulder = layout.inner_radii[0], first.bottom - ballast.clearance
    column = min(first.bore, other_leg(sphere, layout.radius - shoulder)) - ballast.clearance
    if layout.given.adapters:
        roof = layout.joints[1].bottom
    else:
        roof = min(layout.ceiling, first.height + other_leg(layout.inner_radii[-1], column))
    highest = max(roof - ballast.clearance - EYE_HEIGHT * layout.eye_diameter, shoulder)
    bottom = layout.radius - sphere + ballast.gap
    return BallastSpace(
        layout.radius, sphere, column, bottom, shoulder, highest, density * KG_PER_MM3
    )
