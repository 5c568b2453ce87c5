"""The formulas and tables of SP 20.13330.2016, in mm, N, MPa and Hz.

The figures come from secondary sources. Those not verified against any say so.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geomgen.model import GRAVITY, Floats
from geomgen.plugin import within_table

_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII")
WIND_PRESSURE = {
    region: pascals / 1e6
    for region, pascals in zip(
        ("Ia", *_NUMERALS[:7]), (170, 230, 300, 380, 480, 600, 730, 850), strict=True
    )
}
"""w0, table 11.1."""
SNOW_WEIGHT = {region: 500 * step / 1e6 for step, region in enumerate(_NUMERALS, 1)}
"""Sg, table 10.1."""
ICE_THICKNESS = dict(zip(_NUMERALS, (3.0, 5.0, 10.0, 15.0, 20.0), strict=False))
"""b, table 12.1. Those of regions I and V are lower bounds."""
_WIND_FACTOR = 1.4
"""γf, as it stands in the formulas for Tg and Re."""
THICKEST_ROD = 70.0


@dataclass(frozen=True)
class Terrain:
    """Table 11.3, and k and ζ at 5 m."""

    alpha: float
    k10: float
    zeta10: float
    k5: float
    zeta5: float


TERRAINS = {
    "A": Terrain(0.15, 1.0, 0.76, 0.75, 0.85),
    "B": Terrain(0.2, 0.65, 1.06, 0.5, 1.22),
    "C": Terrain(0.25, 0.4, 1.78, 0.4, 1.78),
}

_CORRELATION = (
    (0.1, 5, 10, 20, 40, 80, 160),
    (5, 10, 20, 40, 80, 160, 350),
    (
        (0.95, 0.92, 0.88, 0.83, 0.76, 0.67, 0.56),
        (0.89, 0.87, 0.84, 0.80, 0.73, 0.65, 0.54),
        (0.85, 0.84, 0.81, 0.77, 0.71, 0.64, 0.53),
        (0.80, 0.78, 0.76, 0.73, 0.68, 0.61, 0.51),
        (0.72, 0.72, 0.70, 0.67, 0.63, 0.57, 0.48),
        (0.63, 0.63, 0.61, 0.59, 0.56, 0.51, 0.44),
        (0.53, 0.53, 0.52, 0.50, 0.47, 0.44, 0.38),
    ),
)
_LIMIT_PERIODS = (0.15, 0.22, 0.3), (0.0077, 0.014, 0.023)
_SHIELDING = (
    (0.1, 0.2, 0.3, 0.4, 0.5, 0.6),
    (0.5, 1, 2, 4, 6),
    (
        (0.93, 0.99, 1.00, 1.00, 1.00),
        (0.75, 0.81, 0.87, 0.90, 0.93),
        (0.56, 0.65, 0.73, 0.78, 0.83),
        (0.38, 0.48, 0.59, 0.65, 0.72),
        (0.19, 0.32, 0.44, 0.52, 0.61),
        (0.00, 0.15, 0.30, 0.40, 0.50),
    ),
)
_CYLINDER_DRAG = (
    np.log10([1e-5, 1e-4, 1e-3, 1e-2, 5e-2]).tolist(),
    np.log10([1e5, 2e5, 3e5, 5e5, 1e6, 3e6, 1e7]).tolist(),
    (
        (1.2, 0.54, 0.40, 0.40, 0.47, 0.60, 0.70),
        (1.2, 0.54, 0.53, 0.60, 0.67, 0.76, 0.84),
        (1.2, 0.72, 0.75, 0.80, 0.85, 0.91, 0.97),
        (1.2, 0.95, 0.98, 1.01, 1.04, 1.06, 1.10),
        (1.2,) * 7,
    ),
)
_ICE_HEIGHTS = (5, 10, 20, 30, 50, 70, 100), (0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0)
_HIGH_ICE = (200, 300, 400), (35.0, 45.0, 60.0)
_ROD_FACTORS = (5, 10, 20, 30, 50, 70), (1.1, 1.0, 0.9, 0.8, 0.7, 0.6)


def height_factor(height: ArrayLike, terrain: Terrain) -> Floats:
    """k = k10·(z/10 m)^2α (11.4); linear from 10 m down to 5 m, and constant below."""
    return _by_height(height, terrain.k5, terrain.k10, 2 * terrain.alpha)


def pulsation(height: ArrayLike, terrain: Terrain) -> Floats:
    """ζ = ζ10·(z/10 m)^−α (11.6), with the same rule below 10 m."""
    return _by_height(height, terrain.zeta5, terrain.zeta10, -terrain.alpha)


def _by_height(height: ArrayLike, at_5: float, at_10: float, exponent: float) -> Floats:
    metres = np.maximum(np.asarray(height, dtype=float) / 1000, 0)
    metres = within_table(
        metres, 0, 300, "A height of {} m", "the wind profile of SP 20 (table 11.2)"
    )
    power_law = at_10 * (np.maximum(metres, 10) / 10) ** exponent
    return np.where(metres < 10, np.interp(metres, (5, 10), (at_5, at_10)), power_law)


def correlation(width: float, height: float) -> float:
    """ν of table 11.6 for a windward face. One below the table's range takes its edge."""
    table, remedy = "SP 20 table 11.6", "Give site.wind.correlation."
    within_table(width / 1000, 0, 160, "A width of {} m", table, remedy)
    within_table(height / 1000, 0, 350, "A height of {} m", table, remedy)
    return _bilinear(width / 1000, height / 1000, _CORRELATION)


def gust_period(pressure: float, frequency: float) -> float:
    """Tg = √(w0·k·γf)/(940·f), with `pressure` = w0·k at 0.8 of the height."""
    return float(np.sqrt(pressure * 1e6 * _WIND_FACTOR) / (940 * frequency))


def limit_frequency(pressure: float, decrement: float = 0.15) -> float:
    """f_lim, above which inertia is ignored. `pressure` is as for `gust_period`."""
    remedy = "Give site.wind.limit_frequency as well."
    within_table(decrement, 0.15, 0.3, "A decrement of {}", "SP 20 table 11.5", remedy)
    return gust_period(pressure, 1.0) / float(np.interp(decrement, *_LIMIT_PERIODS))


def dynamic_factor(period: float, decrement: float = 0.15) -> float:
    """ξ of figure 11.1 for Tg = `period`, as an oscillator's response to Davenport's spectrum.

    ξ² = ⅔ ∫ x^(11/3) / {(1 + x²)^(4/3)·[x⁴ − 2(1 − γ²/2)·T²x² + T⁴]} dx, with γ = δ/π.
    The integral is unverified, but follows the figure within 1 %.
    """
    remedy = "The structure is too flexible for this method; give site.wind.dynamic_factor."
    within_table(period, 0, 0.3, "A gust period Tg of {}", "SP 20 figure 11.1", remedy)
    damping = decrement / np.pi
    step = min(damping / 8, 0.05)
    x = np.exp(np.arange(np.log(1e-6), np.log(1e9), step))
    resonance = x**4 - (2 - damping**2) * (period * x) ** 2 + period**4
    return float(np.sqrt(2 / 3 * step * (x ** (14 / 3) / (1 + x**2) ** (4 / 3) / resonance).sum()))


def shielding(solidity: float, spacing: float = 1.0) -> float:
    """η of annex В.1.14, for trusses `spacing` = b/h apart; 1 beyond the table's 6.

    Only the column for b/h = 1 is confirmed; the others are unverified.
    """
    return 1.0 if spacing > 6 else _bilinear(solidity, spacing, _SHIELDING)


def reynolds(diameter: float, pressure: float) -> float:
    """Re = 0.88e5·d·√(w0·k·γf), with `pressure` = w0·k."""
    return float(88 * diameter * np.sqrt(pressure * 1e6 * _WIND_FACTOR))


def cylinder_drag(reynolds_number: float, relative_roughness: float) -> float:
    """cx∞ of figure В.17, for a roughness of Δ/d."""
    remedy = "Give site.wind.drag."
    within_table(reynolds_number, 0, 1e7, "A Reynolds number of {}", "SP 20 figure В.17", remedy)
    row, column = np.log10(np.maximum([relative_roughness, reynolds_number], 1e-9))
    return _bilinear(row, column, _CYLINDER_DRAG)


def snow_shape(slope: float) -> float:
    """μ: 1 up to a slope of 30°, and 0 from 60°."""
    return float(np.interp(abs(slope), (30, 60), (1.0, 0.0)))


def ice_height_factor(height: ArrayLike, thickness: float) -> Floats:
    """k of table 12.3. From 200 m it is table 12.2's wall over `thickness`, and never falls.

    Between 100 and 200 m one source alone gives the rule: e^(0.007·h), up to the wall at 200 m.
    """
    metres = np.maximum(np.asarray(height, dtype=float) / 1000, 0)
    metres = within_table(
        metres, 0, 400, "A height of {} m", "the ice tables of SP 20 (12.2, 12.3)"
    )
    high = np.maximum(np.interp(metres, *_HIGH_ICE) / thickness, 2.0)
    high = np.where(metres < 200, np.minimum(np.exp(0.007 * metres), high), high)
    return np.where(metres <= 100, np.interp(metres, *_ICE_HEIGHTS), high)


def rod_ice_factor(diameter: ArrayLike) -> Floats:
    """μ1 of table 12.4."""
    remedy = "Give site.ice.rod_factor."
    known = within_table(
        diameter, 5, THICKEST_ROD, "A diameter of {} mm", "SP 20 table 12.4", remedy
    )
    return np.asarray(np.interp(known, *_ROD_FACTORS))


def ice_on_rod(wall: ArrayLike, diameter: ArrayLike, density: float = 900.0) -> Floats:
    """i = π·t·(d + t)·ρ·g (12.1) in N/mm, with `wall` t = b·k·μ1."""
    return np.asarray(np.pi * np.add(diameter, wall) * ice_on_surface(wall, 1.0, density))


def ice_on_surface(wall: ArrayLike, share: float = 0.6, density: float = 900.0) -> Floats:
    """i′ = b·k·μ2·ρ·g (12.2) in MPa of the whole surface, with `wall` = b·k and `share` = μ2."""
    return np.asarray(np.multiply(wall, share * density * 1e-12 * GRAVITY), dtype=float)


def _bilinear(row: float, column: float, table: Sequence[Any]) -> float:
    """`table` is its rows' headings, its columns' and its cells. Beyond them the edge is taken."""
    rows, columns, cells = table
    return float(np.interp(row, rows, [np.interp(column, columns, line) for line in cells]))
