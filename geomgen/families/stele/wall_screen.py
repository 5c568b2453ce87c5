"""Conservative screens for buckling of the thin casing, and for yielding of its flat top."""

from math import pi, sqrt

from geomgen.families.stele.hand_formulas import ring_stress, wall_bending
from geomgen.families.stele.stele import Stele
from geomgen.plugin import warn

_AXIAL_KNOCK_DOWN, _KNOCK_DOWN = 0.1, 0.5
"""Lower bounds on the fraction of the classical buckling load that imperfect cylinders reach."""
_STAGNATION = 2.5
"""The ratio of the windward pressure to the mean, for a drag coefficient as low as 0.4."""


def screen_walls(stele: Stele, force: float) -> None:
    """`force` is the greatest horizontal force, and is assumed to act at the top.

    Each wall is taken as an unstiffened cylinder as long as the stele, under the whole weight. Its
    utilisations in axial, hoop and shear buckling and in strength are added.
    """
    layout, weather = stele.layout, stele.weather
    radius, length = layout.radius, layout.height
    weight = stele.body.weight + weather.design_snow + weather.design_ice
    pressure = _STAGNATION * weather.wind.design / weather.wind.area if weather.wind else 0.0
    for part, foot, wall in layout.walls:
        young, t_over_r = stele.material_of(part).young, wall / radius
        axial = ring_stress(weight, 2 * radius, wall)
        axial += wall_bending(force * (length - foot), 2 * radius, wall)
        hoop, shear = pressure / t_over_r, force / (pi * radius * wall)
        spread = length / sqrt(radius * wall)
        # The classical stresses, as in EN 1993-1-6 annex D.
        share = (
            axial / (_AXIAL_KNOCK_DOWN * 0.605 * young * t_over_r)
            + hoop / (_KNOCK_DOWN * 0.92 * young * t_over_r / spread)
            + shear / (_KNOCK_DOWN * 0.75 * young * t_over_r / sqrt(spread))
            + axial / (stele.strength_of(part) or float("inf"))
        )
        if share > 1:
            warn(
                f"The {wall:.3g} mm wall of {part} is too thin for buckling to be ruled out. "
                "Thicken it, or check it as a shell.",
                "unchecked-limit-state",
                unchecked=f"buckling of the wall of {part}",
            )


def screen_flat(stele: Stele) -> None:
    """Check the flat top as a simply supported disc under snow, which the contact model omits."""
    part, _, wall = stele.layout.walls[-1]
    stress = 3 * (3 + stele.material_of(part).poisson) / (8 * pi) * stele.weather.design_snow
    if stress / wall**2 > (stele.strength_of(part) or float("inf")):
        warn(
            "Snow may overstress the flat, and the contact model carries none. To check it, set "
            "geometry.contact.enabled = false.",
            "unchecked-limit-state",
            unchecked="the flat under snow",
        )
