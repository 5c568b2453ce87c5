"""The wind of SP 20.13330.2016 at one site, with the user's overrides."""

from dataclasses import replace

from numpy.typing import ArrayLike

from geomgen.model import Floats
from geomgen.plugin import Basis, Body, SpecError, WindRules, WindTable
from geomgen_sp import sp20


class Sp20Wind(WindRules):
    formulas = (
        "SP 20: mean = w0·k·cx·(A + η·A′) (11.2, В.1.14), with k = k10·(z/10 m)^2α (11.4). "
        "Gust = mean·ζ·ν·ξ (clause 11.1.8), with ζ = ζ10·(z/10 m)^−α (11.6). "
        "On a lattice A is the windward members' area, A′ the others', and φ = A/outline."
    )

    def __init__(self, wind: WindTable, basis: Basis) -> None:
        if wind.terrain is None or wind.terrain not in sp20.TERRAINS:
            raise SpecError("site.wind.terrain: SP 20 has A, B and C. Give one of them.")
        if wind.region is None and wind.pressure is None:
            raise SpecError('site.wind: give the region, such as "II", or the pressure w0.')
        self._wind, self._basis = wind, basis
        by_region = sp20.WIND_PRESSURE.get(wind.region or "", 0.0)
        self.reference_pressure = 1e-3 * basis.value(
            "Wind pressure w0, kPa",
            wind.pressure and 1e3 * wind.pressure,
            1e3 * by_region,
            f"SP 20 table 11.1, region {wind.region}",
        )
        usual, source = sp20.TERRAINS[wind.terrain], f"SP 20 table 11.3, terrain {wind.terrain}"
        k10 = basis.value("k10", wind.k10, usual.k10, source)
        zeta10 = basis.value("ζ10", wind.zeta10, usual.zeta10, source) if wind.gust else 1.0
        self._terrain = replace(
            usual,
            alpha=basis.value("α", wind.alpha, usual.alpha, source),
            k10=k10,
            k5=usual.k5 * k10 / usual.k10,
            zeta10=zeta10,
            zeta5=usual.zeta5 * zeta10 / usual.zeta10,
        )
        basis.unverified("the equivalent height ze is the height z, up to 300 m (SP 20 11.1.5)")

    def mean_pressure(self, height: ArrayLike) -> Floats:
        return self.reference_pressure * sp20.height_factor(height, self._terrain)

    def quasi_static(self, height: ArrayLike, body: Body) -> Floats:
        given = self._wind.correlation
        usual = given or sp20.correlation(body.width, body.rise)
        source = f"SP 20 table 11.6, {body.width / 1000:.3g} m by {body.rise / 1000:.4g} m"
        correlation = self._basis.value("Correlation ν", given, usual, source)
        return sp20.pulsation(height, self._terrain) * correlation

    def gust_ratio(self, height: ArrayLike, body: Body, frequency: float) -> Floats:
        dynamic = self._basis.value(
            "Dynamic factor ξ",
            self._wind.dynamic_factor,
            self.dynamic_factor(body, frequency),
            f"SP 20 figure 11.1 at {frequency:.3g} Hz; 1 above f_lim",
        )
        return self.quasi_static(height, body) * dynamic

    def limit_frequency(self, body: Body) -> float:
        given = self._wind.limit_frequency
        usual = given or sp20.limit_frequency(self._design_pressure(body), self._decrement)
        source = "SP 20 11.1.10: √(w0·k(0.8h)·1.4)/(940·Tg,lim), w0 in Pa"
        return self._basis.value("Limit frequency f_lim, Hz", given, usual, source)

    def dynamic_factor(self, body: Body, frequency: float) -> float:
        if self._wind.dynamic_factor is not None:
            return self._wind.dynamic_factor
        if frequency >= self.limit_frequency(body):
            return 1.0
        self._basis.unverified("ξ as an integral, which follows SP 20 figure 11.1 within 1 %")
        period = sp20.gust_period(self._design_pressure(body), frequency)
        return sp20.dynamic_factor(period, self._decrement)

    def lattice_drag(self, solidity: float, spacing: float, tower: bool) -> tuple[float, ...]:
        if self._wind.drag is None:
            self._basis.value("cx of flat members", None, 1.4, "SP 20 В.1.13")
            self._basis.value("cx of round members", None, 1.2, "SP 20 В.1.13, at any Re")
        if self._wind.shielding is None and spacing != 1 and spacing <= 6:
            self._basis.unverified("shielding η where b/h is not 1 (SP 20 В.1.14)")
        return 1.4, 1.2, sp20.shielding(solidity, spacing)

    def reynolds(self, diameter: float, height: float) -> float:
        return sp20.reynolds(diameter, float(self.mean_pressure(0.8 * height)))

    def cylinder_drag(self, reynolds: float, relative_roughness: float) -> float:
        drag = sp20.cylinder_drag(reynolds, relative_roughness)
        return self._basis.value("cx∞", None, drag, f"SP 20 figure В.17, Re = {reynolds:.3g}")

    @property
    def _decrement(self) -> float:
        return self._basis.value("Decrement δ", self._wind.decrement, 0.15, "SP 20 11.1.10, steel")

    def _design_pressure(self, body: Body) -> float:
        return float(self.mean_pressure(body.level(0.8)))
