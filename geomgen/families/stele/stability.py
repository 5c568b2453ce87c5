"""The static stability of a stele, its rocking frequency, and the remedies for instability."""

from dataclasses import dataclass
from math import ceil, pi, sqrt

import numpy as np

from geomgen.families.stele.ballast import BallastSpace
from geomgen.model import GRAVITY


@dataclass(frozen=True)
class Body:
    """The mass (kg), its centre above the pole (mm), and the inertia about that centre (kg·m²)."""

    mass: float
    centre_height: float
    inertia: float

    @property
    def weight(self) -> float:
        return self.mass * GRAVITY / 1e3


def limit_height(foot_radius: float, cup_radius: float) -> float:
    """ρ = r·R/(R − r): a body rights itself while its centre of mass is lower."""
    return foot_radius * cup_radius / (cup_radius - foot_radius)


def rolling_frequency(body: Body, limit: float) -> float | None:
    """ω² = m·g·(ρ − b)/(J + m·b²), for small rolling without a seat. None if it is unstable."""
    if body.centre_height >= limit:
        return None
    about_pole = body.inertia * 1e6 + body.mass * body.centre_height**2
    return sqrt(body.mass * GRAVITY * (limit - body.centre_height) / about_pole) / (2 * pi)


def largest_cup(body: Body, foot_radius: float) -> float | None:
    """The largest stable cup radius, R = b·r/(b − r). None if even a flat stand is stable."""
    above = body.centre_height - foot_radius
    return body.centre_height * foot_radius / above if above > 0 else None


def nearest_stable_ballast(
    body: Body, limit: float, space: BallastSpace, mass: float
) -> float | None:
    """The ballast mass nearest to `mass`, in whole kg, that brings the centre below `limit`.

    It may be smaller, as a tall column of ballast raises the centre. None if no mass is stable.
    """
    own_moment = space.mass_and_moment(space.top_for(mass))[1] if mass else 0.0
    rest_mass, rest_moment = body.mass - mass, body.mass * body.centre_height - own_moment
    fills = map(space.mass_and_moment, np.linspace(space.bottom + 1, space.highest, 4000).tolist())
    # The spare millimetre covers the eye bolts, which move with the ballast's top.
    stable = [m for m, moment in fills if rest_moment + moment < (limit - 1) * (rest_mass + m)]
    return float(ceil(min(stable, key=lambda m: abs(m - mass)))) if stable else None
