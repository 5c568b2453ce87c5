"""[regions]."""

from typing import Annotated

from pydantic import Field

from geomgen.spec.base import Count, Name, Table
from geomgen.spec.quantities import Point

Numbers = Annotated[list[Annotated[Count, Field(ge=1)]], Field(min_length=1)]


class Box(Table):
    """Selects everything that lies wholly inside a box."""

    box: tuple[Point, Point]
    """Two opposite corners of the box."""


class RegionTable(Table):
    """A named piece of the structure, for supports, loads and refinement."""

    faces: str | Box | None = None
    """Faces of a solid, by a CadQuery selector such as "<X", or by a box."""
    edges: str | Box | None = None
    """Edges of a solid, by a selector or a box."""
    vertices: str | Box | None = None
    """Vertices of a solid, by a selector or a box."""
    part: Name | None = None
    """Limits the selection to this part of a solid model."""
    nodes: Numbers | Box | None = None
    """Nodes of a frame, by their numbers from 1, or by a box."""
    members: Numbers | Box | None = None
    """Members of a frame, by their numbers from 1, or by a box."""
