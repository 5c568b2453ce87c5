"""The load code SP20: SP 20.13330.2016, with the seismic action of SP 14.13330.2018."""

from typing import Any

from geomgen.model import Floats
from geomgen.plugin import Basis, IceTable, LoadCode, SeismicTable, SnowTable, WindTable
from geomgen_sp import sp14, sp20
from geomgen_sp.ice import Sp20Ice
from geomgen_sp.wind import Sp20Wind

_WIND_KEYS = (
    "region terrain pressure k10 alpha zeta10 correlation limit_frequency dynamic_factor decrement"
)
_FACTORS = {
    "dead": (1.05, "SP 20 table 7.1, steel; give 1.1 where it causes over half of a force", True),
    "favourable": (0.9, "SP 20 7.3", False),
    "wind": (1.4, "SP 20 section 11", False),
    "snow": (1.4, "SP 20 10.12", False),
    "ice": (1.8, "SP 20 12.5", False),
    "ice_wind": (0.6, "SP 20 12.3", False),
    "second": (0.9, "SP 20 6.4", False),
    "third": (0.7, "SP 20 6.4", False),
    "importance": (1.0, "GOST 27751, class KS-2", True),
    "seismic_dead": (0.9, "SP 14 table 5.1", True),
    "seismic_snow": (0.5, "SP 14 table 5.1", True),
}


class Sp20(LoadCode):
    api_version = 2
    description = "Loads: wind, snow and ice to SP 20.13330.2016, and earthquakes to SP 14"
    design_code = "SP16"
    keys = frozenset({"snow", "ice", "seismic", *(f"wind.{key}" for key in _WIND_KEYS.split())})
    factored_with_earthquake = True

    def factors(self, options: Any) -> dict[str, tuple[float, str, bool]]:
        return _FACTORS

    def wind(self, table: WindTable, basis: Basis, options: Any) -> Sp20Wind:
        return Sp20Wind(table, basis)

    def snow(self, table: SnowTable, slope: float, basis: Basis, options: Any) -> float:
        given, usual = (
            table.weight and 1e3 * table.weight,
            sp20.SNOW_WEIGHT.get(table.region or "", 0),
        )
        source = f"SP 20 table 10.1, region {table.region}"
        ground = 1e-3 * basis.value("Snow on the ground, kPa", given, 1e3 * usual, source)
        name, shape = f"Snow shape μ at {slope:g}°", sp20.snow_shape(slope)
        return ground * basis.value(name, table.shape_factor, shape, "SP 20 annex Б.1")

    def ice(self, table: IceTable, basis: Basis, options: Any) -> Sp20Ice:
        return Sp20Ice(table, basis)

    def seismic(
        self, table: SeismicTable, tower: bool, basis: Basis, options: Any
    ) -> tuple[Floats, Floats]:
        return sp14.design_spectrum(table, tower, basis)
