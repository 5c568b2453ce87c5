"""[analysis]."""

from typing import Annotated

from pydantic import Field

from geomgen.spec.base import Count, Name, Table


class AnalysisTable(Table):
    """The analyses to run in addition to linear statics."""

    modes: Annotated[Count, Field(ge=0, le=500)] = 0
    """The number of natural modes to find."""
    buckling: Annotated[Count, Field(ge=0, le=100)] = 0
    """The number of linear buckling factors to find for each case and combination."""
    buckling_cases: tuple[Name, ...] | None = None
    """Limits the buckling analysis to these cases and combinations."""
    second_order: bool = False
    """Second-order (P-delta) static analysis of a frame."""
    shear_deformation: bool = False
    """Timoshenko beams, which deform in shear as well as in bending."""
    large_displacement: bool = False
    """Geometrically non-linear analysis. It needs the CalculiX solver."""
    plasticity: bool = False
    """Elastic-plastic analysis of solids. It needs the CalculiX solver."""
    increments: Annotated[Count, Field(ge=1, le=1000)] = 1
    """The minimum number of load increments in a non-linear analysis."""
