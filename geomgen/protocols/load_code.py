"""The protocol of a load code. Heights are above the ground, in mm; pressures are in MPa."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from geomgen.errors import SpecError
from geomgen.model import Flags, Floats
from geomgen.protocols.basis import Basis
from geomgen.protocols.codes import Code
from geomgen.spec.tables.site import IceTable, SeismicTable, SnowTable
from geomgen.spec.tables.wind import WindTable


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


class WindRules(ABC):
    """The characteristic wind at one site."""

    reference_pressure: float
    """The load sheet shows each pressure as this times a height factor."""
    formulas: str
    """With their clauses, for the load sheet."""

    @abstractmethod
    def mean_pressure(self, height: ArrayLike) -> Floats: ...

    @abstractmethod
    def quasi_static(self, height: ArrayLike, body: Body) -> Floats:
        """The gust part over the mean part, before any dynamic factor."""

    @abstractmethod
    def dynamic_factor(self, body: Body, frequency: float) -> float: ...

    @abstractmethod
    def lattice_drag(self, solidity: float, spacing: float, tower: bool) -> tuple[float, ...]:
        """The drag coefficients of flat and of round members, and the leeward members' share.

        `spacing` is the lattice's depth along the wind over its smaller outline dimension.
        """

    def gust_ratio(self, height: ArrayLike, body: Body, frequency: float) -> Floats:
        """The gust part over the mean part, for a body that sways at this frequency."""
        return self.quasi_static(height, body) * self.dynamic_factor(body, frequency)

    def limit_frequency(self, body: Body) -> float:
        """Every mode below it adds inertia forces. It is 0 where the first mode alone counts."""
        return 0.0

    def reynolds(self, diameter: float, height: float) -> float:
        raise _no_rules("wind.outline", "cylinders")

    def cylinder_drag(self, reynolds: float, relative_roughness: float) -> float:
        """Of an infinitely long cylinder."""
        raise _no_rules("wind.outline", "cylinders")


class IceRules(ABC):
    """The characteristic ice at one site."""

    thickness: float
    """The load sheet shows each `wall` as this times a height factor."""
    formulas: str

    @abstractmethod
    def wall(self, height: ArrayLike) -> Floats:
        """The thickness of the ice."""

    @abstractmethod
    def on_surface(self, height: ArrayLike) -> Floats:
        """Its weight on a unit area."""

    def on_members(self, height: Floats, perimeter: Floats, tube: Flags) -> tuple[Floats, Floats]:
        """Its weight on a unit length of each member, and its thickness there."""
        return self.on_surface(height) * perimeter, self.wall(height)


class LoadCode(Code, ABC):
    """Gives the actions of [site] and their factors. An action that it lacks is refused."""

    design_code: ClassVar[str]
    """The default of `checks.code`."""
    borrows: ClassVar[Mapping[str, str]] = {}
    """The load code that supplies an action which this one lacks: {"ice": "SP20"}."""
    factored_with_earthquake: ClassVar[bool] = False
    """Whether weight and snow keep their load factors in a seismic combination."""

    @abstractmethod
    def factors(self, options: Any) -> Mapping[str, tuple[float, str, bool]]:
        """By key of [site.factors], and "ice_wind": the value, its source, and if unverified."""

    def wind(self, table: WindTable, basis: Basis, options: Any) -> WindRules:
        raise _no_rules("wind", "wind")

    def snow(self, table: SnowTable, slope: float, basis: Basis, options: Any) -> float:
        """On the plan of a roof of this slope, in degrees, before exposure and thermal factors."""
        raise _no_rules("snow", "snow")

    def ice(self, table: IceTable, basis: Basis, options: Any) -> IceRules:
        raise _no_rules("ice", "ice")

    def seismic(
        self, table: SeismicTable, tower: bool, basis: Basis, options: Any
    ) -> tuple[Floats, Floats]:
        """The design spectrum: periods in s, rising from 0, and accelerations in mm/s²."""
        raise _no_rules("seismic", "earthquakes")


def _no_rules(key: str, what: str) -> SpecError:
    return SpecError(f"site.{key}: the chosen site.code has no rules for {what}.")
