"""[[interactions]] and [[preloads]]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geomgen.spec.base import Direction, Name, Number, Table
from geomgen.spec.quantities import Force, Point, Unit


class InteractionTable(Table):
    """The connection between two parts. Parts that touch are bonded unless listed here."""

    type: Literal["bonded", "tied", "contact"]
    """Shared nodes, separate meshes tied together, or frictional contact."""
    parts: tuple[Name, Name]
    """The two parts. Put the secondary one, which is finer or softer, first."""
    regions: tuple[Name, Name] | None = None
    """A face region on each part. The default is the faces where they touch."""
    friction: Annotated[Number, Field(ge=0, le=2)] = 0.0
    """The Coulomb friction coefficient of a contact."""
    stiffness: Annotated[float, Field(gt=0), Unit("MPa/mm")] | None = None
    """The penalty stiffness, as pressure per unit penetration. By default the solver chooses."""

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
    """The name of the bolt's part."""
    point: Point
    """A point on the bolt's axis, within the free shank."""
    axis: Direction
    """The direction of the bolt's axis."""
    force: Force
    """The preload, as a tensile force."""
