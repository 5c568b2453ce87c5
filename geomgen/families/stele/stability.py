"""Whether the stele rights itself, how fast it swings, and what would mend one that does not."""

from dataclasses import dataclass
from math import ceil, pi, sqrt

import numpy as np

from geomgen.families.stele.ballast import BallastSpace
from geomgen.model import GRAVITY


@dataclass(frozen=True)
class Body:
    """kg; mm above the pole; kg·m² about the centre of mass."""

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
    """ω² = m·g·(ρ − b)/(J + m·b²), for small rolling with no seat. None where it is unstable."""
    if body.centre_height >= limit:
        return None
    about_pole = body.inertia * 1e6 + body.mass * body.centre_height**2
    return sqrt(body.mass * GRAVITY * (limit - body.centre_height) / about_pole) / (2 * pi)


def largest_cup(body: Body, foot_radius: float) -> float | None:
    """R = b·r/(b − r). None where even a flat stand would do."""
    above = body.centre_height - foot_radius
    return body.centre_height * foot_radius / above if above > 0 else None


def nearest_stable_ballast(
    body: Body, limit: float, space: BallastSpace, mass: float
) -> float | None:
    """The ballast, in whole kg, nearest to the present `mass` that brings the centre below `limit`.

    It may be less: a tall column of ballast raises the centre. None where no amount does.
    """
    own_moment = space.mass_and_moment(space.top_for(mass))[1] if mass else 0.0
    rest_mass, rest_moment = body.mass - mass, body.mass * body.centre_height - own_moment
    fills = map(space.mass_and_moment, np.linspace(space.bottom + 1, space.highest, 4000).tolist())
    # The spare millimetre covers the eye bolts, which move with the ballast's top.
    stable = [m for m, moment in fills if rest_moment + moment < (limit - 1) * (rest_mass + m)]
    return float(ceil(min(stable, key=lambda m: abs(m - mass)))) if stable else None
