"""Closed forms for the stele's hand checks, in mm, N and MPa."""

from bisect import bisect_right
from math import pi, sqrt

from scipy.special import keip

from geomgen.model import Material

AIR_DENSITY = 1.2
"""kg/m³."""
# The least speed of each force from 1 to 12 on the WMO's scale, m/s.
_BEAUFORT = (0.3, 1.6, 3.4, 5.5, 8.0, 10.8, 13.9, 17.2, 20.8, 24.5, 28.5, 32.7)


def equivalent_speed(pressure: float) -> float:
    """v = √(2·w/ρ), in m/s."""
    return sqrt(2e6 * abs(pressure) / AIR_DENSITY)


def beaufort_number(speed: float) -> int:
    return bisect_right(_BEAUFORT, speed)


def ring_stress(force: float, diameter: float, width: float) -> float:
    """σ = F/(π·d·t), the axial stress in a thin wall or the bearing stress on a narrow seat."""
    return force / (pi * diameter * width)


def wall_bending(moment: float, diameter: float, wall: float) -> float:
    """σ = M/(π·r²·t), the bending stress in a thin tube."""
    return moment / (pi * (diameter / 2) ** 2 * wall)


def hertz_contact(
    force: float, radius: float, one: Material, other: Material
) -> tuple[float, float]:
    """The contact radius and the peak pressure, for spheres of this relative radius."""
    compliance = sum((1 - m.poisson**2) / m.young for m in (one, other))
    patch = (0.75 * force * radius * compliance) ** (1 / 3)
    return patch, 1.5 * force / (pi * patch**2)


def local_shell_stress(
    force: float, radius: float, wall: float, patch: float, poisson: float
) -> float:
    """Reissner's bending plus membrane stress in a spherical shell, loaded on a small patch.

    σ = P/t²·[3(1 + ν)/π·kei′(μ)/μ + √(3(1 − ν²))/8], with μ = a·⁴√(12(1 − ν²))/√(R·t).
    A patch narrower than the wall spreads through it, by Westergaard's equivalent radius.
    """
    if patch < 1.724 * wall:
        patch = sqrt(1.6 * patch**2 + wall**2) - 0.675 * wall
    spread = patch * (12 * (1 - poisson**2)) ** 0.25 / sqrt(radius * wall)
    bending = 3 * (1 + poisson) / pi * abs(float(keip(spread))) / spread
    return float(force / wall**2 * (bending + sqrt(3 * (1 - poisson**2)) / 8))
