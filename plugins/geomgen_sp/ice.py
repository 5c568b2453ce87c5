"""The glaze of SP 20.13330.2016 at one site, with the user's overrides."""

import numpy as np
from numpy.typing import ArrayLike

from geomgen.model import Flags, Floats
from geomgen.plugin import Basis, IceRules, IceTable, warn, within_table
from geomgen_sp import sp20


class Sp20Ice(IceRules):
    formulas = (
        "SP 20 section 12. Ice = b·k·μ2·ρ·g on the whole surface (12.2); round members up to "
        "70 mm take π·t·(d + t)·ρ·g, with t = b·k·μ1 (12.1)."
    )

    def __init__(self, ice: IceTable, basis: Basis) -> None:
        self._ice, self._basis = ice, basis
        usual = sp20.ICE_THICKNESS.get(ice.region or "", 0.0)
        source = f"SP 20 table 12.1, region {ice.region}"
        self.thickness = basis.value("Ice wall b, mm", ice.thickness, usual, source)
        if ice.thickness is None and ice.region in ("I", "V"):
            warn(
                f"Ice region {ice.region} has a wall of at least {usual:g} mm, which is taken. "
                "Give site.ice.thickness if the site's is known.",
                "assumed-input",
            )
        self._density = basis.value("Ice density, kg/m³", ice.density, 900.0, "SP 20 12.2")
        self._share = basis.value("μ2", ice.surface_factor, 0.6, "SP 20 12.2")

    def wall(self, height: ArrayLike) -> Floats:
        """b·k, in mm."""
        if self._ice.height_factors is None:
            if np.max(height) > 100_000:
                self._basis.assume("Ice between 100 and 200 m follows a rule from a single source.")
            return self.thickness * sp20.ice_height_factor(height, self.thickness)
        heights, factors = np.array(self._ice.height_factors).T
        for level, factor in self._ice.height_factors:
            self._basis.given(f"Ice k at {level / 1000:g} m", factor)
        metres, rows = np.maximum(height, heights[0]) / 1000, heights / 1000
        within_table(metres, rows[0], rows[-1], "A height of {} m", "site.ice.height_factors")
        return np.asarray(self.thickness * np.interp(metres, rows, factors))

    def on_surface(self, height: ArrayLike) -> Floats:
        """MPa."""
        return sp20.ice_on_surface(self.wall(height), self._share, self._density)

    def on_members(self, height: Floats, perimeter: Floats, tube: Flags) -> tuple[Floats, Floats]:
        weights, walls = super().on_members(height, perimeter, tube)
        if (rods := tube & (perimeter <= np.pi * sp20.THICKEST_ROD)).any():
            given, diameters = self._ice.rod_factor, perimeter[rods] / np.pi
            walls[rods] *= (
                self._basis.given("μ1", given) if given else sp20.rod_ice_factor(diameters)
            )
            weights[rods] = sp20.ice_on_rod(walls[rods], diameters, self._density)
        return weights, walls
