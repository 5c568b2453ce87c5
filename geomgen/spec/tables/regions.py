"""[regions]."""

from typing import Annotated

from pydantic import Field

from geomgen.spec.base import Count, Name, Table
from geomgen.spec.quantities import Point

Numbers = Annotated[list[Annotated[Count, Field(ge=1)]], Field(min_length=1)]


class Box(Table):
    """All that lies wholly inside."""

    box: tuple[Point, Point]
    """Two opposite corners."""


class RegionTable(Table):
    """A named piece of the structure, for supports, loads and refinement."""

    faces: str | Box | None = None
    """Solids: a CadQuery selector such as "<X", or a box."""
    edges: str | Box | None = None
    """Solids: a selector or a box."""
    vertices: str | Box | None = None
    """Solids: a selector or a box."""
    part: Name | None = None
    """Solids: select in this part only."""
    nodes: Numbers | Box | None = None
    """Frames: node numbers, from 1, or a box."""
    members: Numbers | Box | None = None
    """Frames: member numbers, from 1, or a box."""
