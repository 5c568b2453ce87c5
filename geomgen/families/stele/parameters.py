"""[geometry] of a stele. The defaults are those of the template."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from geomgen.families.bolts import bolt_named
from geomgen.families.stele.settings import ContactTable, RockingTable, WindStripTable
from geomgen.plugin import Angle, Count, Force, PositiveLength, Table, Unit, Usual

MAX_ADAPTERS = 50


def _bolt_size(size: Any) -> str:
    return bolt_named(size).name


BoltSize = Annotated[str, BeforeValidator(_bolt_size)]
BoltCount = Annotated[Count, Field(ge=0, le=120)]
Stiffness = Annotated[float, Field(gt=0, le=1e6), Unit("N/mm")]
Size = Annotated[PositiveLength, Usual(100, 2e4)]
Wall = Annotated[PositiveLength, Usual(0.3, 500)]
CorrosionRate = Annotated[float, Field(ge=0), Unit("mm/year")]


class FlangeTable(Table):
    """A joint: two equal rings inside the casing, bolted together."""

    width: PositiveLength = 50.0
    """Of a ring, inward from the casing's outside."""
    thickness: PositiveLength = 20.0
    """Of each ring."""
    bolts: Annotated[BoltCount, Field(ge=3)] = 12
    """How many."""
    bolt: BoltSize = "M12"
    """Their size."""


class LowerCapTable(Table):
    """The hemisphere on which the stele rolls."""

    wall: Wall = 26.0
    """Its thickness."""


class AdapterTable(Table):
    """A cylindrical piece of the casing."""

    height: Size = 1013.0
    """From joint to joint."""
    wall: Wall = 2.0
    """Its thickness."""
    flange: FlangeTable = Field(default_factory=FlangeTable)
    """The joint at its foot."""


class TopCapTable(Table):
    """A dome of the casing's diameter, cut off by a flat."""

    wall: Wall = 3.0
    """Its thickness."""
    flat: Size = 600.0
    """The flat's diameter."""
    flange: FlangeTable = Field(default_factory=lambda: FlangeTable(width=80, thickness=50))
    """The joint at its foot."""


class BallastTable(Table):
    """It fills the lower cap, and then rises through the flange until it has its mass."""

    mass: Annotated[float, Field(ge=0), Unit("kg"), Usual(20, 1e6, "kg", ("t",))] = 1900.0
    """0 leaves it out."""
    gap: PositiveLength = 30.0
    """Between its flat underside and the inside of the pole."""
    clearance: PositiveLength = 2.0
    """Between it and the flange."""


class PinTable(Table):
    """The conical pin under the pole, which stops the tilt against the side of the hole."""

    diameter: PositiveLength = 49.0
    """At its root."""
    length: PositiveLength = 100.0
    """Below the pole."""
    tilt_limit: Annotated[Angle, Field(gt=0, le=30)] = 10.0
    """The cone is cut so that its tip touches the hole at this tilt."""
    tip_diameter: PositiveLength | None = None
    """Gives the cone directly, in place of `tilt_limit`."""
    stiffness: Stiffness = 50_000.0
    """Of the stop, sideways at the pin's tip. The default is assumed."""


class BoltsTable(Table):
    """Equal bolts on a circle."""

    count: BoltCount = 6
    """How many."""
    size: BoltSize = "M20"
    """Their size."""


class EyeBoltsTable(Table):
    """Lifting eyes, on the top flange and on the ballast."""

    count: Annotated[Count, Field(ge=0, le=12)] = 4
    """How many on each."""
    size: BoltSize = "M20"
    """Their size."""


class StandTable(Table):
    """The block that holds the cup, on a base plate."""

    cup_diameter: Size = 800.0
    """Across the cup's edge."""
    hole: PositiveLength = 50.0
    """The hole's diameter. The upright cap sits on its rim."""
    seat_width: PositiveLength = 5.0
    """Of the ring around the hole that is taken to bear the weight."""
    depth: PositiveLength = 120.0
    """From the pole down to the underside."""
    land: PositiveLength = 20.0
    """The width of the flat around the cup."""
    base_diameter: Size = 1140.0
    """Of the base plate."""
    base_thickness: PositiveLength = 40.0
    """Of the base plate."""
    lift: PositiveLength = 40.0
    """How far the levelling bolts hold it above the slab."""
    levelling_bolts: BoltsTable = Field(default_factory=BoltsTable)
    """They stand on the slab."""
    anchor_bolts: BoltsTable = Field(default_factory=BoltsTable)
    """They go into the slab."""
    embedment: PositiveLength = 200.0
    """Of the anchor bolts."""


class SkirtTable(Table):
    """A ring on the base plate that screens the cup. It carries no load."""

    diameter: Size | None = None
    """Outside. Default: that of the base plate."""
    height: PositiveLength = 300.0
    """Above the base plate."""
    wall: Wall = 3.0
    """Its thickness."""


class CableTable(Table):
    """The safety cable, from the pin's tip down to the slab."""

    diameter: PositiveLength = 9.6
    """As drawn."""
    strength: Annotated[Force, Field(gt=0), Usual(500, 1e8, "N", ("kN",))] = 60_000.0
    """Its breaking load."""
    slack: Annotated[float, Field(ge=0), Unit("mm")] = 40.0
    """How far the pin's tip can rise before it pulls. The default is assumed."""
    stiffness: Stiffness = 5000.0
    """With its fittings. The default is assumed."""


class SlabTable(Table):
    """The square foundation."""

    width: Size = 3000.0
    """Of each side."""
    thickness: PositiveLength = 300.0
    """Its depth."""


class CorrosionTable(Table):
    """Steel lost from the outside."""

    years: Annotated[float, Field(ge=0, le=1000), Unit("year")] = 0.0
    """The stele's age."""
    rate: CorrosionRate = 0.1
    """Off every wall of the casing."""
    pin_rate: CorrosionRate = 0.075
    """Off the pin's diameter."""


class SteleParameters(Table):
    """The keys, each valid in itself. `FittingParameters` checks them against each other."""

    diameter: Size = 890.0
    """Of the casing, outside."""
    support_radius: Annotated[PositiveLength, Field(le=1e6), Usual(100, 1e6)] = 800.0
    """The cup's radius."""
    fatigue_limit: Annotated[
        float, Field(gt=0), Unit("MPa"), Usual(5, 2000, "MPa", ("Pa", "GPa"))
    ] = 164.0
    """Of the casing's steel, under fully reversed stress. The default is Steel 20's."""
    lower_cap: LowerCapTable = Field(default_factory=LowerCapTable)
    """The foot."""
    adapters: Annotated[tuple[AdapterTable, ...], Field(max_length=MAX_ADAPTERS)] = Field(
        default_factory=lambda: (
            AdapterTable(flange=FlangeTable(width=90, thickness=120)),
            AdapterTable(),
        )
    )
    """From the bottom up. There may be none."""
    top_cap: TopCapTable = Field(default_factory=TopCapTable)
    """The head."""
    ballast: BallastTable = Field(default_factory=BallastTable)
    """What keeps the centre of mass low."""
    pin: PinTable = Field(default_factory=PinTable)
    """The pivot pin."""
    eye_bolts: EyeBoltsTable = Field(default_factory=EyeBoltsTable)
    """For lifting."""
    stand: StandTable = Field(default_factory=StandTable)
    """What it stands in."""
    skirt: SkirtTable = Field(default_factory=SkirtTable)
    """The screen around the cup."""
    cable: CableTable = Field(default_factory=CableTable)
    """What holds it if it overturns."""
    slab: SlabTable = Field(default_factory=SlabTable)
    """The foundation."""
    corrosion: CorrosionTable = Field(default_factory=CorrosionTable)
    """The corrosion allowance."""
    wind_strip: WindStripTable | None = None
    """Puts the site's wind on a strip. Default: on the whole outline."""
    rocking: RockingTable = Field(default_factory=RockingTable)
    """The rigid-body analysis."""
    contact: ContactTable = Field(default_factory=ContactTable)
    """The finite-element analysis, with a solver that has contact."""
