"""The keys of [plugins.calculix]."""

from typing import Annotated, Literal

from pydantic import Field

from geomgen.plugin import Table, Unit


class CalculixOptions(Table):
    program: str | None = Field(default=None, min_length=1)
    """The name or full path of ccx. By default, its usual names are looked for on the PATH."""
    time_limit: Annotated[float, Field(gt=0, le=1e6), Unit("s")] = 14_400.0
    """The time after which a run of ccx is stopped."""
    max_increments: int = Field(default=1000, ge=1, le=1_000_000, strict=True)
    """A non-linear case fails after this many increments, beyond `analysis.increments`."""
    frames_in: Literal["mm", "m"] = "mm"
    """The length unit of a frame's exported deck. ccx runs a large frame far faster in m."""
