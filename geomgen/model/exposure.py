"""What the weather sees of a structure, so that one set of code loads serves every family."""

from dataclasses import dataclass

from geomgen.model.arrays import Floats


@dataclass(frozen=True)
class Panel:
    """One storey of the outline. Heights and widths in mm."""

    region: str
    """A lattice's member set, or a solid's face set."""
    bottom: float
    top: float
    bottom_width: float
    top_width: float


@dataclass(frozen=True, eq=False)
class Roof:
    """A platform or roof that gathers snow: `area` in plan (mm²), carried by a region."""

    region: str
    area: float
    slope: float = 0.0
    """Degrees."""
    shares: Floats | None = None
    """Of the area, for each node of the region in its order. Default: spread evenly."""


@dataclass(frozen=True)
class Exposure:
    panels: tuple[Panel, ...] = ()
    """A body that is round in plan gives these. Without them a frame's outline is worked out."""
    roofs: tuple[Roof, ...] = ()
    family_loads: bool = False
    """The family turns [site] into loads itself, so none are added."""
