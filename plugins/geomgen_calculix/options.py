"""The keys of [plugins.calculix]."""

from typing import Annotated

from pydantic import Field

from geomgen.plugin import Table, Unit


class CalculixOptions(Table):
    time_limit: Annotated[float, Field(gt=0, le=1e6), Unit("s")] = 14_400.0
    """A run of ccx is stopped after this long."""
    max_increments: int = Field(default=1000, ge=1, le=1_000_000, strict=True)
    """A non-linear case fails after this many increments, beyond `analysis.increments`."""
