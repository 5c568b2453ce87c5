"""The [geometry] table of a tower."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geomgen.plugin import Angle, Count, Force, Name, Number, Table, Unit, Usual

Size = Annotated[float, Field(ge=1e-3, le=1e7), Unit("mm")]
Area = Annotated[float, Field(gt=0), Unit("mm²")]
Mass = Annotated[float, Field(gt=0), Unit("kg")]
ForceCap = Annotated[Force, Field(gt=0)]
Station = Annotated[Number, Field(ge=-1000, le=1000)]
_USUAL_SIZE = Usual(200, 1e6)


class SectionTable(Table):
    """One hyperboloid, which is given by its end rings and twist, or by a, b, c and s."""

    bottom_diameter: Annotated[Size | None, _USUAL_SIZE] = None
    """The diameter of the lower ring. Default: that of the top of the section below."""
    top_diameter: Annotated[Size | None, _USUAL_SIZE] = None
    """The diameter of the upper ring."""
    height: Annotated[Size | None, _USUAL_SIZE] = None
    """The height from the lower ring to the upper ring."""
    twist: Annotated[Angle, Field(gt=0, le=170)] | None = None
    """The angle about the axis from a generator's bottom to its top. Default: the multiple of
    180°/generators that brings the throat nearest to the narrower ring."""
    a: Annotated[Size | None, Usual(100, 1e6)] = None
    """The radius of the throat, at s = 0."""
    b: Annotated[Size | None, Usual(100, 1e6)] = None
    """The radius at s = ±1."""
    c: Annotated[Size | None, _USUAL_SIZE] = None
    """The height from s = 0 to s = 1."""
    s: tuple[Station, Station] = (-1.0, 0.0)
    """Where the section starts and ends on the hyperboloid of a, b and c."""
    rings: Annotated[Count, Field(ge=1, le=1000)] | Literal["crossings"] = 5
    """The number of equally spaced rings, the last at the top; or one at each crossing level."""
    profile: Name
    """The generators' profile: "L125x8", "tube 159x6", "rect 40x20" or a name in [profiles]."""
    ring_profile: Name | None = None
    """The rings' profile. Default: the tower's `ring_profile`, or else the generators' profile."""
    ring_force_cap: Annotated[ForceCap | None, Usual(500, 1e9, "N", ("kN",))] = None
    """The axial force at which its rings yield. Default: the tower's `ring_force_cap`."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        by_rings = self.model_fields_set & {"bottom_diameter", "top_diameter", "height", "twist"}
        by_formula = self.model_fields_set & {"a", "b", "c", "s"}
        forms = "give bottom_diameter, top_diameter, height and twist, or else a, b, c and s"
        if by_rings and by_formula:
            raise ValueError(f"{min(by_rings)} and {min(by_formula)} do not go together; {forms}")
        for key in ("a", "b", "c") if by_formula else ("top_diameter", "height"):
            if getattr(self, key) is None:
                raise ValueError(f"{key} is missing; {forms}")
        if self.a and self.b and self.b <= self.a:
            raise ValueError(f"b = {self.b:g} mm must be larger than the throat, a = {self.a:g} mm")
        if self.s[1] - self.s[0] < 1e-6:
            raise ValueError("s must rise from the section's bottom to its top, as in [-1, 0]")
        return self


class PlatformTable(Table):
    """A deck on a ring. It adds mass and carries snow, but adds no stiffness."""

    section: Annotated[Count, Field(ge=1)] | None = None
    """The section, counted from 1, on whose top ring it stands. Default: the highest section."""
    height: Annotated[Size | None, _USUAL_SIZE] = None
    """Places the deck on the ring nearest to this height, in place of `section`."""
    area: Annotated[Area | None, Usual(1e4, 1e10, "mm²", ("m²",))] = None
    """The area in plan, which carries snow."""
    mass: Mass | None = None
    """The mass of the deck itself."""
    equipment: Mass | None = None
    """The mass of the equipment on the deck."""

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.section and self.height:
            raise ValueError("give section or height, not both")
        return self


class TowerParameters(Table):
    """A lattice tower of stacked one-sheet hyperboloids, standing on z = 0."""

    generators: Annotated[Count, Field(ge=3, le=2000)] = 40
    """The number of straight bars in each of the two families."""
    joints: Literal["rigid", "pinned"] = "rigid"
    """The type of all joints. Pinned joints make most such towers a mechanism."""
    sections: Annotated[tuple[SectionTable, ...], Field(min_length=1, max_length=200)]
    """The hyperboloids, from the ground up."""
    ring_profile: Name | None = None
    """The profile of the rings in every section that names no other."""
    ring_force_cap: Annotated[ForceCap | None, Usual(500, 1e9, "N", ("kN",))] = None
    """The axial force at which a ring member yields, and carries no more. Default: no cap."""
    platforms: Annotated[tuple[PlatformTable, ...], Field(max_length=1000)] = ()
    """The decks. Each makes a region: platform_1, platform_2, and so on."""
