"""The load code EN1991: wind and snow to EN 1991, with the factors of EN 1990."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from geomgen.plugin import Basis, LoadCode, SnowTable, SpecError, WindTable
from geomgen_eurocode.wind import En1991Wind

_WIND_KEYS = (
    "terrain speed pressure dynamic_factor decrement roughness_length minimum_height orography "
    "turbulence_factor air_density"
)
_FACTORS = {"dead": 1.35, "favourable": 0.9, "wind": 1.5, "snow": 1.5, "ice": 1.5}
_FACTORS |= {"second": 0.7, "third": 0.7, "importance": 1, "seismic_dead": 1, "seismic_snow": 0.2}


class En1991(LoadCode):
    api_version = 2
    description = "Loads: wind and snow to EN 1991, with the factors of EN 1990"
    design_code = "EN1993"
    keys = frozenset({"snow", *(f"wind.{key}" for key in _WIND_KEYS.split())})
    borrows: ClassVar[Mapping[str, str]] = {"ice": "SP20", "seismic": "SP20"}

    def factors(self, options: Any) -> dict[str, tuple[float, str, bool]]:
        own = {key: (float(value), "EN 1990 annex A1", True) for key, value in _FACTORS.items()}
        return own | {"ice_wind": (0.6, "SP 20 12.3", False)}

    def wind(self, table: WindTable, basis: Basis, options: Any) -> En1991Wind:
        return En1991Wind(table, basis)

    def snow(self, table: SnowTable, slope: float, basis: Basis, options: Any) -> float:
        if table.weight is None:
            raise SpecError("site.snow: the regions are SP 20's. With EN1991 give the weight, sk.")
        basis.given("Snow on the ground, kPa", 1e3 * table.weight)
        name, shape = f"Snow shape μ at {slope:g}°", float(np.interp(slope, (30, 60), (0.8, 0.0)))
        source = "EN 1991-1-3 table 5.2"
        return table.weight * basis.value(name, table.shape_factor, shape, source, unverified=True)
