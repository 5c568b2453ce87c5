"""A spec's [site] under its load code: pressures and factors, with the user's overrides."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from geomgen.errors import SpecError
from geomgen.model import Floats
from geomgen.protocols.basis import Basis
from geomgen.protocols.codes import ChosenCode
from geomgen.protocols.load_code import Body, IceRules, LoadCode, WindRules
from geomgen.spec.base import Table
from geomgen.spec.tables.site import SiteTable
from geomgen.spec.tables.wind import WindTable

T = TypeVar("T", bound=Table)
_FACTORS = {
    "dead": "Load factor on self weight",
    "favourable": "Load factor on favourable weight",
    "wind": "Load factor on wind",
    "snow": "Load factor on snow",
    "ice": "Load factor on ice",
    "ice_wind": "Share of the wind with ice",
    "second": "ψ on the second load",
    "third": "ψ on the third load",
    "importance": "Importance factor γn",
    "seismic_dead": "ψ on weight in an earthquake",
    "seismic_snow": "ψ on snow in an earthquake",
}
_CORE_KEYS = {
    "wind": "direction gust outline surface drag windward leeward solidity shielding plan_factor "
    "roughness end_factor roof_suction frequency",
    "snow": "exposure_factor thermal_factor members member_width",
    "ice": "wind_share widens",
    "seismic": "directions",
}
"""Those that act whatever the code. The code must read any other that is given."""
_END_FACTORS = np.log10([1, 10, 100, 200]), (0.6, 0.7, 0.95, 1.0)


class SiteRules:
    """Heights are above the ground, in mm, and pressures are characteristic, in MPa."""

    def __init__(self, table: SiteTable, choose: Callable[[str], ChosenCode[LoadCode]]) -> None:
        self.table, self.code, self.basis = table, choose(table.code), Basis()
        self._choose = choose

    def factor(self, key: str) -> float:
        """A load factor or a combination factor, by its key under [site.factors]."""
        typed = "ice.wind_share" if key == "ice_wind" else f"factors.{key}"
        table, name = typed.split(".")
        given: float | None = getattr(getattr(self.table, table), name, None)
        if given is not None:
            return self.basis.given(_FACTORS[key], given)
        with self.code.blamed():
            usual = self.code.plugin.factors(self.code.options).get(key)
        if usual is None:
            raise SpecError(f"site.{typed} is missing, and the code {self.code.name} has none.")
        return self.basis.value(_FACTORS[key], None, *usual)

    @property
    def wind_table(self) -> WindTable:
        return _given(self.table.wind, "wind")

    @cached_property
    def wind(self) -> WindRules:
        with (code := self._code_for("wind")).blamed():
            return code.plugin.wind(self.wind_table, self.basis, code.options)

    @cached_property
    def ice(self) -> IceRules:
        with (code := self._code_for("ice")).blamed():
            return code.plugin.ice(_given(self.table.ice, "ice"), self.basis, code.options)

    def snow_pressure(self, slope: float) -> float:
        """On the plan of a roof of this slope, in degrees."""
        snow, basis = _given(self.table.snow, "snow"), self.basis
        with (code := self._code_for("snow")).blamed():
            pressure = float(code.plugin.snow(snow, slope, basis, code.options))
        pressure *= basis.value("Snow exposure ce", snow.exposure_factor, 1.0, "no reduction")
        return pressure * basis.value("Thermal ct", snow.thermal_factor, 1.0, "no reduction")

    def spectrum(self, tower: bool) -> tuple[Floats, Floats]:
        seismic = _given(self.table.seismic, "seismic")
        with (code := self._code_for("seismic")).blamed():
            return code.plugin.seismic(seismic, tower, self.basis, code.options)

    def face_coefficients(self) -> tuple[float, float] | None:
        """The user's windward and leeward coefficients, as shares of the drag."""
        wind, given = self.wind_table, self.basis.given
        if wind.windward is None or wind.leeward is None:
            return None
        return given("c, windward", wind.windward), -given("c, leeward", wind.leeward)

    def cylinder_coefficients(self, diameter: float, body: Body) -> tuple[float, float]:
        """cx = kλ·cx∞ of a cylinder that stands on the ground, and its end factor kλ."""
        wind, basis, slenderness = self.wind_table, self.basis, 2 * body.height / body.width
        usual = float(np.interp(np.log10(max(slenderness, 1)), *_END_FACTORS))
        source = f"SP 20 В.1.15, λe = 2h/d = {slenderness:.3g}"
        ends = basis.value("End factor kλ", wind.end_factor, usual, source)
        if wind.drag is not None:
            return basis.given("cx", wind.drag), ends
        if wind.end_factor is None:
            basis.unverified("λe = 2h/d for a body that stands on the ground (SP 20 В.1.15)")
        roughness = basis.value("Roughness Δ, mm", wind.roughness, 1.0, "light rust", True)
        reynolds = self.wind.reynolds(diameter, body.height)
        return ends * self.wind.cylinder_drag(reynolds, roughness / diameter), ends

    def _code_for(self, action: str) -> ChosenCode[LoadCode]:
        code = self.code
        if lender := code.plugin.borrows.get(action):
            self.basis.assume(f"site.{action} follows {lender}, as {code.name} is without it here.")
            code = self._choose(lender)
        table = _given(getattr(self.table, action), action)
        if getattr(type(code.plugin), action) is not getattr(LoadCode, action):
            own = {key for key in table.model_fields_set if getattr(table, key) is not None}
            own -= {*_CORE_KEYS[action].split()}
            code.refuse_unread((f"{action}.{key}" for key in own), "site")
        return code


def _given(table: T | None, key: str) -> T:
    if table is None:
        raise SpecError(f"site.{key} is missing.")
    return table
