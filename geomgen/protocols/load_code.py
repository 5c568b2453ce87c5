"""What the loads need of a wind code, and the choice of one."""

from dataclasses import dataclass
from typing import Protocol

from numpy.typing import ArrayLike

from geomgen.errors import SpecError
from geomgen.model import Floats
from geomgen.protocols.basis import Basis
from geomgen.spec.tables.wind import WindTable

_ONLY_IN = {
    "SP20": ("region", "k10", "alpha", "zeta10", "correlation", "limit_frequency"),
    "EN1991": (
        "speed",
        "roughness_length",
        "minimum_height",
        "orography",
        "turbulence_factor",
        "air_density",
    ),
}


@dataclass(frozen=True)
class Body:
    """The face that the wind meets: its mean width, and the heights of its top and foot, in mm."""

    width: float
    height: float
    foot: float = 0.0

    @property
    def rise(self) -> float:
        """Gusts average out over the face alone, and not over what it stands on."""
        return max(self.height - self.foot, 1.0)

    def level(self, share: float) -> float:
        """The height above the ground at this share of the way up the face."""
        return self.foot + share * self.rise


@dataclass(frozen=True)
class LatticeDrag:
    """Coefficients on a member's projected area. Leeward members take `shielding` of them."""

    flat: float
    round: float
    shielding: float


class WindCode(Protocol):
    """Heights are above the ground, in mm. Pressures are characteristic, in MPa."""

    reference_pressure: float
    formulas: str

    def mean_pressure(self, height: ArrayLike) -> Floats: ...

    def quasi_static(self, height: ArrayLike, body: Body) -> Floats:
        """The gust part over the mean part, before any dynamic factor."""

    def gust_ratio(self, height: ArrayLike, body: Body, frequency: float) -> Floats:
        """The gust part over the mean part, for a body that sways at this frequency."""

    def limit_frequency(self, body: Body) -> float:
        """Every mode below it adds inertia. Zero where the code reckons with the first alone."""

    def dynamic_factor(self, body: Body, frequency: float) -> float: ...

    def lattice_drag(self, solidity: float, spacing: float, tower: bool) -> LatticeDrag:
        """`spacing` is the lattice's depth along the wind over its smaller outline dimension."""

    def reynolds(self, diameter: float, height: float) -> float: ...

    def cylinder_drag(self, reynolds: float, relative_roughness: float) -> float: ...


def wind_code(code: str, wind: WindTable, basis: Basis) -> WindCode:
    from geomgen_eurocode.wind import En1991Wind
    from geomgen_sp.wind import Sp20Wind

    for other, keys in _ONLY_IN.items():
        for key in keys:
            if other != code and getattr(wind, key) is not None:
                raise SpecError(f"site.wind.{key} belongs to {other}, and site.code is {code}.")
    return Sp20Wind(wind, basis) if code == "SP20" else En1991Wind(wind, basis)
