"""The tables of a stele's [geometry] that set up its analyses."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from geomgen.plugin import (
    Angle,
    Count,
    Force,
    InputFile,
    Number,
    PositiveLength,
    Table,
    Unit,
    Usual,
)

MAX_DURATION = 3600.0
Time = Annotated[float, Field(ge=0, le=MAX_DURATION / 4), Unit("s")]


class WindStripTable(Table):
    """The wind as a uniform pressure on the windward side. It needs site.wind.drag."""

    half_angle: Annotated[Angle, Field(ge=5, le=90)] = 30.0
    """The angle that the strip covers to each side of the wind direction."""
    height: Annotated[PositiveLength | None, Usual(100, 1e5)] = None
    """The height of the strip above the lower cap's rim. Default: it reaches the top."""


class PulseTable(Table):
    """A trapezoidal gust, which rises linearly, stays constant, and falls linearly."""

    force: Force | None = None
    """Default: the site's design wind without the dynamic factor, as the history is dynamic."""
    rise: Time = 1.0
    """The time over which the force rises."""
    hold: Time = 1.0
    """The time for which the force stays constant."""
    fall: Time = 0.0
    """The time over which the force falls."""


class ObjectTable(Table):
    """A rigid object that is fixed in the cup, on the leeward side."""

    distance: PositiveLength
    """The distance from the axis to the near side of the object."""
    width: PositiveLength = 20.0
    """The width in the direction of rolling."""
    thickness: PositiveLength = 5.0
    """The height above the surface of the cup."""


class RockingTable(Table):
    """The stele as a rigid body, under a horizontal load towards +x."""

    friction: Annotated[Number, Field(ge=0, le=1)] = 0.2
    """The coefficient of friction between the cap and the cup."""
    impact_loss: Annotated[Number, Field(ge=0, le=0.99)] = 0.1
    """The fraction of energy lost per impact on the seat, pin or cable. The default is assumed."""
    stand_tilt: Annotated[Angle, Field(ge=-20, le=20)] = 0.0
    """The inclination of the stand towards +x."""
    object: ObjectTable | None = None
    """An object in the cup."""
    load_height: Annotated[PositiveLength | None, Usual(100, 1e5)] = None
    """The load's height above the pole. Default: the wind's resultant, or else mid-height."""
    pulse: PulseTable = Field(default_factory=PulseTable)
    """The load of the time history."""
    load_table: InputFile | None = None
    """A CSV file with the columns `time` (s) and `force` (N), which replaces the pulse."""
    load_factor: Annotated[Number, Field(ge=-1000, le=1000)] = 1.0
    """Multiplies the pulse or the table."""
    duration: Annotated[float, Field(gt=0), Unit("s"), Field(le=MAX_DURATION)] | None = None
    """The duration of the time history. Default: 10 s beyond the end of the load."""

    @model_validator(mode="after")
    def _has_one_load(self) -> Self:
        if self.load_table and self.pulse.force is not None:
            raise ValueError("give pulse.force or load_table, but not both")
        return self


class ContactTable(Table):
    """The stele is set down in its cup, and then pushed over to a given tilt."""

    enabled: bool = True
    """If false, every solver gets the linear model, which is restrained at the seat."""
    tilt: Annotated[Angle, Field(gt=0, le=30)] | None = None
    """The final tilt. Default: 0.5° past the tilt at which the pin touches."""
    steps: Annotated[Count, Field(ge=1, le=1000)] = 7
    """The minimum number of increments."""
    stiffness: Annotated[float, Field(gt=0), Unit("MPa/mm")] = 1000.0
    """The contact pressure per unit penetration. A soft contact suits a coarse mesh."""
