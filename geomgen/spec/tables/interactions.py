"""[[interactions]] and [[preloads]]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geomgen.spec.base import Direction, Name, Number, Table
from geomgen.spec.quantities import Force, Point, Unit


class InteractionTable(Table):
    """How two parts act on each other. Touching parts that none names are bonded."""

    type: Literal["bonded", "tied", "contact"]
    """Shared nodes, separate meshes tied together, or frictional contact."""
    parts: tuple[Name, Name]
    """The two parts, the secondary (finer, softer) first."""
    regions: tuple[Name, Name] | None = None
    """A face region on each. Default: the faces where they touch."""
    friction: Annotated[Number, Field(ge=0, le=2)] = 0.0
    """Coulomb's coefficient, for contact."""
    stiffness: Annotated[float, Field(gt=0), Unit("MPa/mm")] | None = None
    """Contact pressure per penetration. Default: chosen by the solver."""

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        if self.parts[0] == self.parts[1]:
            raise ValueError("name two different parts")
        if self.type != "contact" and (self.friction or self.stiffness):
            raise ValueError('friction and stiffness are for type = "contact"')
        if self.type == "bonded" and self.regions:
            raise ValueError('parts bond wherever they touch; to join only regions use "tied"')
        return self


class PreloadTable(Table):
    """A bolt that is tightened before any load acts."""

    part: Name
    """The bolt."""
    point: Point
    """A point on its axis, within the free shank."""
    axis: Direction
    """Its direction."""
    force: Force
    """The tension."""
