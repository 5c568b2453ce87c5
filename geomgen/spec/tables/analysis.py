"""[analysis]."""

from typing import Annotated

from pydantic import Field

from geomgen.spec.base import Count, Name, Table


class AnalysisTable(Table):
    """What to work out, beside linear statics."""

    modes: Annotated[Count, Field(ge=0, le=500)] = 0
    """How many natural modes to find."""
    buckling: Annotated[Count, Field(ge=0, le=100)] = 0
    """How many buckling factors to find for each case and combination."""
    buckling_cases: tuple[Name, ...] | None = None
    """Find them only for these cases and combinations."""
    second_order: bool = False
    """P-delta statics of a frame."""
    shear_deformation: bool = False
    """Timoshenko beams, which deform in shear as well as in bending."""
    large_displacement: bool = False
    """Geometric non-linearity; needs CalculiX."""
    plasticity: bool = False
    """Yielding of solids; needs CalculiX."""
    increments: Annotated[Count, Field(ge=1, le=1000)] = 1
    """The least number of steps in a non-linear run."""
