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
    """The wind as an even pressure on the windward side. It needs site.wind.drag."""

    half_angle: Annotated[Angle, Field(ge=5, le=90)] = 30.0
    """To each side of the wind."""
    height: Annotated[PositiveLength | None, Usual(100, 1e5)] = None
    """Up from the lower cap's rim. Default: to the top."""


class PulseTable(Table):
    """A gust that builds up evenly, holds, and drops."""

    force: Force | None = None
    """Default: the site's design wind, less the dynamic factor, as the history has the dynamics."""
    rise: Time = 1.0
    """How long it builds up."""
    hold: Time = 1.0
    """How long it stays."""
    fall: Time = 0.0
    """How long it takes to drop."""


class ObjectTable(Table):
    """Something rigid that lies still in the cup, on the leeward side."""

    distance: PositiveLength
    """From the axis to its near side."""
    width: PositiveLength = 20.0
    """In the direction of rolling."""
    thickness: PositiveLength = 5.0
    """Above the cup."""


class RockingTable(Table):
    """The stele as a rigid body, under a horizontal load towards +x."""

    friction: Annotated[Number, Field(ge=0, le=1)] = 0.2
    """Between the cap and the cup."""
    impact_loss: Annotated[Number, Field(ge=0, le=0.99)] = 0.1
    """The share of energy lost in each impact on the seat, pin or cable. The default is assumed."""
    stand_tilt: Annotated[Angle, Field(ge=-20, le=20)] = 0.0
    """How far the stand leans towards +x."""
    object: ObjectTable | None = None
    """An object in the cup."""
    load_height: Annotated[PositiveLength | None, Usual(100, 1e5)] = None
    """Above the pole. Default: that of the wind's resultant, or else half the height."""
    pulse: PulseTable = Field(default_factory=PulseTable)
    """The load of the time history."""
    load_table: InputFile | None = None
    """In place of the pulse: a CSV file with the columns `time` (s) and `force` (N)."""
    load_factor: Annotated[Number, Field(ge=-1000, le=1000)] = 1.0
    """Multiplies the pulse or the table."""
    duration: Annotated[float, Field(gt=0), Unit("s"), Field(le=MAX_DURATION)] | None = None
    """Of the time history. Default: 10 s beyond the load's end."""

    @model_validator(mode="after")
    def _has_one_load(self) -> Self:
        if self.load_table and self.pulse.force is not None:
            raise ValueError("give pulse.force or load_table, but not both")
        return self


class ContactTable(Table):
    """The stele is set down in its cup, and then pushed over to a given tilt."""

    enabled: bool = True
    """With false, every solver gets the linear model, held at the seat."""
    tilt: Annotated[Angle, Field(gt=0, le=30)] | None = None
    """Default: 0.5° past the tilt at which the pin touches."""
    steps: Annotated[Count, Field(ge=1, le=1000)] = 7
    """The least number of increments."""
    stiffness: Annotated[float, Field(gt=0), Unit("MPa/mm")] = 1000.0
    """Contact pressure per penetration. A soft contact suits a coarse mesh."""
