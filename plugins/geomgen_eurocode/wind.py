"""The wind of EN 1991-1-4 at one site, with the lattice drag of EN 1993-3-1 annex B."""

import numpy as np
from numpy.typing import ArrayLike

from geomgen.model import Floats
from geomgen.plugin import Basis, Body, SpecError, WindRules, WindTable, within_table

TERRAINS = {"0": (0.003, 1), "I": (0.01, 1), "II": (0.05, 2), "III": (0.3, 5), "IV": (1.0, 10)}
"""z0 and zmin in m, table 4.1."""
_VISCOSITY = 15e-6
_AVERAGING_TIME = 600.0


def tower_drag(solidity: float) -> tuple[float, float]:
    """cf of a square tower on the member area of one face: flat members, and subcritical round."""
    c1, c2 = 2.25, 1.5
    flat = 1.76 * c1 * (1 - c2 * solidity + solidity**2)
    return flat, c1 * (1 - c2 * solidity) + (c1 + 0.875) * solidity**2


class En1991Wind(WindRules):
    formulas = (
        "EN 1991-1-4 section 4. Mean = qb·k·cx·(A + η·A′), with k = (kr·co·ln(z/z0))². "
        "Gust = mean·(cscd·(1 + 7·Iv) − 1), so that the two add up to cscd·qp·cf·A (5.3). "
        "On a lattice A is the windward members' area, A′ the others', and φ = A/outline. "
        "A tower's cx is half its cf, which covers both faces."
    )

    def __init__(self, wind: WindTable, basis: Basis) -> None:
        if wind.terrain is None or wind.terrain not in TERRAINS:
            raise SpecError("site.wind.terrain: EN 1991 has 0, I, II, III and IV. Give one.")
        if (wind.speed is None) == (wind.pressure is None):
            raise SpecError('site.wind: give the speed, such as "26 m/s", or else the pressure qb.')
        self._wind, self._basis = wind, basis
        self._density = basis.value("Air density, kg/m³", wind.air_density, 1.25, "EN 1991-1-4 4.5")
        self.reference_pressure = wind.pressure or 0.5e-6 * self._density * (wind.speed or 0) ** 2
        basis.value(
            "Basic pressure qb, kPa",
            wind.pressure and 1e3 * wind.pressure,
            1e3 * self.reference_pressure,
            "EN 1991-1-4 4.5: ½·ρ·vb²",
        )
        z0, lowest = TERRAINS[wind.terrain]
        source = f"EN 1991-1-4 table 4.1, category {wind.terrain}"
        given = wind.roughness_length, wind.minimum_height
        self._z0 = basis.value("z0, m", given[0] and given[0] / 1000, z0, source)
        self._lowest = basis.value("zmin, m", given[1] and given[1] / 1000, lowest, source)
        if self._lowest <= self._z0:
            raise SpecError("site.wind.minimum_height must be above the roughness_length.")
        self._orography = basis.value("co", wind.orography, 1.0, "EN 1991-1-4 4.3.3, flat ground")
        self._turbulence = basis.value("kI", wind.turbulence_factor, 1.0, "EN 1991-1-4 4.4")

    def mean_pressure(self, height: ArrayLike) -> Floats:
        terrain_factor = 0.19 * (self._z0 / 0.05) ** 0.07
        return np.asarray(self.reference_pressure * (terrain_factor * self._profile(height)) ** 2)

    def quasi_static(self, height: ArrayLike, body: Body) -> Floats:
        return self._peak_factor(height) - 1

    def gust_ratio(self, height: ArrayLike, body: Body, frequency: float) -> Floats:
        structural = self._basis.value(
            "Structural factor cscd",
            self._wind.dynamic_factor,
            self.dynamic_factor(body, frequency),
            f"EN 1991-1-4 6.3.1 and annex B, at {frequency:.3g} Hz",
            unverified=True,
        )
        return np.maximum(structural * self._peak_factor(height) - 1, 0)

    def dynamic_factor(self, body: Body, frequency: float) -> float:
        """cscd = (1 + 2·kp·Iv·√(B² + R²))/(1 + 7·Iv) at 0.6 of the height, and at least 0.85."""
        if self._wind.dynamic_factor is not None:
            return self._wind.dynamic_factor
        source = "EN 1991-1-4 table F.2, bolted lattice"
        decrement = self._basis.value("Decrement δ", self._wind.decrement, 0.05, source, True)
        level = body.level(0.6)
        speed = np.sqrt(2e6 * self.mean_pressure(level) / self._density)
        exponent = 0.67 + 0.05 * np.log(self._z0)
        scale = 300 * (max(level / 1000, self._lowest) / 200) ** exponent
        background = 1 / (1 + 0.9 * ((body.width + body.rise) / 1000 / scale) ** 0.63)
        reduced = frequency * scale / speed
        eta = 4.6 * np.array([body.rise, body.width]) / 1000 * reduced / scale
        admittance = 1 / eta + np.expm1(-2 * eta) / (2 * eta**2)
        spectrum = 6.8 * reduced / (1 + 10.2 * reduced) ** (5 / 3)
        resonant = np.pi**2 / (2 * decrement) * spectrum * admittance.prod()
        crossings = max(frequency * np.sqrt(resonant / (background + resonant)), 0.08)
        root = np.sqrt(2 * np.log(crossings * _AVERAGING_TIME))
        peak = max(root + 0.6 / root, 3.0)
        intensity = self._turbulence / self._profile(level)
        response = 1 + 2 * peak * intensity * np.sqrt(background + resonant)
        return max(float(response / self._peak_factor(level)), 0.85)

    def lattice_drag(self, solidity: float, spacing: float, tower: bool) -> tuple[float, ...]:
        flagged = self._wind.drag is None
        if not tower:
            if flagged:
                self._basis.unverified(
                    "cf of unshielded members: 2 flat, 1.2 round (EN 1991-1-4 7.7)"
                )
            return 2.0, 1.2, 1.0
        if flagged:
            self._basis.unverified("the constant C2 in a tower's cf (EN 1993-3-1 B.2.2.2)")
        flat, rounded = tower_drag(solidity)
        return flat / 2, rounded / 2, 1.0

    def reynolds(self, diameter: float, height: float) -> float:
        peak = self.mean_pressure(height) * self._peak_factor(height)
        return float(diameter / 1000 * np.sqrt(2e6 * peak / self._density) / _VISCOSITY)

    def cylinder_drag(self, reynolds: float, relative_roughness: float) -> float:
        table, remedy = "EN 1991-1-4 figure 7.28", "Give site.wind.drag."
        within_table(reynolds, 0, 1e7, "A Reynolds number of {}", table, remedy)
        drag = 1.2
        if reynolds > 1.8e5:
            rough = 1.2 + 0.18 * np.log10(10 * relative_roughness) / (
                1 + 0.4 * np.log10(reynolds / 1e6)
            )
            drag = float(np.clip(max(0.11 / (reynolds / 1e6) ** 1.4, rough), 0.4, 1.2))
        return self._basis.value("cf,0", None, drag, f"{table}, Re = {reynolds:.3g}", True)

    def _profile(self, height: ArrayLike) -> Floats:
        """co·ln(z/z0)."""
        metres = np.maximum(np.asarray(height, dtype=float) / 1000, self._lowest)
        metres = within_table(metres, 0, 200, "A height of {} m", "the wind profile of EN 1991-1-4")
        return np.asarray(self._orography * np.log(metres / self._z0))

    def _peak_factor(self, height: ArrayLike) -> Floats:
        return 1 + 7 * self._turbulence / self._profile(height)
