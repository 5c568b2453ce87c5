"""The [geometry] table of a space grid."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geomgen.plugin import Length, Name, Table, Unit, Usual

Size = Annotated[float, Field(ge=1e-3, le=1e7), Unit("mm")]


class SpaceGridParameters(Table):
    """A flat double-layer roof grid, square on square offset, of tubes on hollow balls."""

    span: Annotated[Size | tuple[Size, Size], Usual(1000, 1e6)]
    """The span of the top layer: one length for a square, or [along x, along y]."""
    module: Annotated[Size, Usual(200, 50_000)] = 3000.0
    """The length of a chord. It is adjusted to fit the span a whole number of times."""
    depth: Annotated[Size | None, Usual(100, 50_000)] = None
    """The distance between the layers' axes. Default: module/√2, so all bars are equally long."""
    elevation: Annotated[Length, Field(ge=0, le=1e7), Usual(200, 1e6)] = 0.0
    """The height of the bottom layer above the ground, which sets the wind on it."""
    joints: Literal["pinned", "rigid"] = "pinned"
    """The type of all joints. Bolted balls act as pins."""
    supports: Literal["edges", "corners", "none"] = "edges"
    """Where the top layer is supported. With "none", give your own [[supports]]."""
    column_spacing: Annotated[Size | None, Usual(200, 1e6)] = None
    """The largest distance between supports along the edges. Default: every joint."""
    bearings: Literal["sliding", "fixed"] = "sliding"
    """Sliding bearings let the roof expand. One on each edge restrains it along that edge."""
    profile: Name = "tube 76x4"
    """The profile of each kind of bar that names no other."""
    top_profile: Name | None = None
    """The profile of the top chords."""
    bottom_profile: Name | None = None
    """The profile of the bottom chords."""
    diagonal_profile: Name | None = None
    """The profile of the diagonals."""
    ball_diameter: Annotated[Size, Usual(20, 2000)] = 160.0
    """The balls' outer diameter."""
    ball_wall: Size = 10.0
    """The balls' wall thickness."""
    joint_mass: Annotated[float, Field(ge=0), Unit("kg")] | None = None
    """The mass of one ball with its bolts, nuts and plugs. Default: that of the bare ball."""
    roofing: Annotated[float, Field(ge=0), Unit("kg/m²")] = 0.0
    """The mass of deck, purlins and services, per area in plan."""
    roof_loads: dict[Name, Annotated[float, Unit("MPa")]] = Field(default={})
    """Downward pressure in plan, by load case: `{ live = "0.5 kPa" }`."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if 2 * self.ball_wall >= self.ball_diameter:
            raise ValueError("ball_wall must be under half of ball_diameter")
        if self.column_spacing and self.supports != "edges":
            raise ValueError('column_spacing goes with supports = "edges"')
        return self
