"""[profiles.NAME]."""

from typing import Self

from pydantic import model_validator

from geomgen.model.sections.profiles import Profile
from geomgen.model.sections.shapes import box_outline
from geomgen.spec.base import Table
from geomgen.spec.quantities import Area, PositiveLength, SecondMoment


class ProfileTable(Table):
    """A cross-section given by its properties about the principal axes."""

    area: Area
    """The cross-sectional area. A truss bar needs no other property."""
    iy: SecondMoment | None = None
    """The second moment of area about local y."""
    iz: SecondMoment | None = None
    """The second moment of area about local z."""
    j: SecondMoment | None = None
    """The torsion constant."""
    width: PositiveLength | None = None
    """Twice the distance along y from the centroid to the extreme fibre, for stress and wind."""
    depth: PositiveLength | None = None
    """Twice the distance along z from the centroid to the extreme fibre."""

    @model_validator(mode="after")
    def _fits_its_outline(self) -> Self:
        if self.width is None and self.depth is None:
            return self
        if self.width is None or self.depth is None:
            raise ValueError("give both width and depth, or neither")
        if self.area > 1.01 * self.width * self.depth:
            raise ValueError("the area is larger than width × depth; check their units")
        for key, inertia, size in (("iy", self.iy, self.depth), ("iz", self.iz, self.width)):
            if inertia and inertia > 1.01 * self.area * size**2 / 4:
                raise ValueError(
                    f"no section of this area, width and depth has so large an {key}; "
                    "width lies along y and goes with iz, depth along z with iy"
                )
        return self

    def profile(self, name: str) -> Profile:
        outline = box_outline(self.width, self.depth) if self.width and self.depth else ()
        iy, iz, j = self.iy or 0.0, self.iz or 0.0, self.j or 0.0
        return Profile(name, self.area, iy, iz, j, outline=outline)
