"""The dimensions that follow from a stele's parameters, in mm, after corrosion."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import cos, hypot, radians, sin, sqrt

from geomgen.families.bolts import bolt_named
from geomgen.families.stele.parameters import FlangeTable, SteleParameters
from geomgen.families.stele.rocking.restraints import Pose
from geomgen.families.stele.rocking.track import Obstacle, Track

# Proportions of fasteners, in bolt diameters.
HEAD_WIDTH, HEAD_HEIGHT = 1.73, 0.63
EYE_WIDTH, EYE_HEIGHT, EYE_COLLAR = 3.6, 3.8, 2.0
SHARPEST_TIP = 0.1
"""The smallest ratio of the pin's tip diameter to its root diameter."""


@dataclass(frozen=True)
class Joint:
    key: str
    height: float
    flange: FlangeTable
    bore: float
    """The rings' inner radius."""
    clear: float
    """The least radius of the walls beside the rings."""

    @property
    def bolt_circle(self) -> float:
        return (self.bore + self.clear) / 2

    @property
    def bottom(self) -> float:
        return self.height - self.flange.thickness

    @property
    def top(self) -> float:
        return self.height + self.flange.thickness


@dataclass(frozen=True, eq=False)
class Layout:
    given: SteleParameters

    @property
    def walls(self) -> list[tuple[str, float, float]]:
        """The name, bottom height and corroded wall thickness of each piece of the casing."""
        names = ["lower_cap", *(f"adapter_{n}" for n in range(1, len(self.joints))), "top_cap"]
        feet = [self.radius, *(joint.height for joint in self.joints)]
        walls = (self.radius - inner for inner in self.inner_radii)
        return list(zip(names, feet, walls, strict=True))

    @property
    def wall_loss(self) -> float:
        return self.given.corrosion.rate * self.given.corrosion.years

    @property
    def radius(self) -> float:
        """The outer radius, which is also the height of the lower cap's rim."""
        return self.given.diameter / 2 - self.wall_loss

    @cached_property
    def inner_radii(self) -> list[float]:
        """The inner radii of the lower cap, each adapter and the top cap."""
        given = self.given
        walls = (given.lower_cap.wall, *(a.wall for a in given.adapters), given.top_cap.wall)
        return [given.diameter / 2 - wall for wall in walls]

    @cached_property
    def joints(self) -> list[Joint]:
        given, inner = self.given, self.inner_radii
        heights = accumulate((adapter.height for adapter in given.adapters), initial=self.radius)
        flanges = [(f"adapters.{i}.flange", a.flange) for i, a in enumerate(given.adapters)]
        flanges.append(("top_cap.flange", given.top_cap.flange))
        joints = []
        for index, (height, (key, flange)) in enumerate(zip(heights, flanges, strict=True)):
            below, above = inner[index : index + 2]
            if index == 0:
                below = other_leg(below, flange.thickness)
            if index == len(flanges) - 1:
                above = other_leg(above, flange.thickness)
            bore = given.diameter / 2 - flange.width
            joints.append(Joint(key, height, flange, bore, min(below, above)))
        return joints

    @property
    def height(self) -> float:
        rise = other_leg(self.given.diameter / 2, self.given.top_cap.flat / 2)
        return self.joints[-1].height + rise - self.wall_loss

    @property
    def ceiling(self) -> float:
        """The height of the flat's underside."""
        return self.height + self.wall_loss - self.given.top_cap.wall

    @property
    def flat_radius(self) -> float:
        return other_leg(self.radius, self.height - self.joints[-1].height)

    @property
    def eye_diameter(self) -> float:
        """The thread diameter of the eye bolts, or 0 if there are none."""
        eyes = self.given.eye_bolts
        return bolt_named(eyes.size).diameter if eyes.count else 0.0

    @property
    def stand_radius(self) -> float:
        return self.given.stand.cup_diameter / 2 + self.given.stand.land

    @property
    def skirt_radius(self) -> float:
        return (self.given.skirt.diameter or self.given.stand.base_diameter) / 2

    @property
    def skirt_top(self) -> float:
        return self.given.stand.base_thickness - self.given.stand.depth + self.given.skirt.height

    def meets_skirt(self, pose: Pose) -> bool:
        inside = self.skirt_radius - self.given.skirt.wall
        for x in (-inside - pose.x, inside - pose.x):
            # Of the skirt's wall, the top or the point beside the foot's centre is the nearest.
            for z in (self.skirt_top - pose.z, min(self.skirt_top - pose.z, 0.0)):
                across, up = x * pose.cosine - z * pose.sine, x * pose.sine + z * pose.cosine
                if hypot(across, min(up, 0.0)) < self.radius:
                    return True
        return False

    @property
    def stand_bolt_circle(self) -> float:
        return (self.stand_radius + self.skirt_radius - self.given.skirt.wall) / 2

    @property
    def slab_depth(self) -> float:
        """The depth of the slab's top below the pole."""
        return self.given.stand.depth + self.given.stand.lift

    @property
    def pin_loss(self) -> float:
        """The corrosion loss from the pin's radius."""
        return self.given.corrosion.pin_rate * self.given.corrosion.years / 2

    @property
    def pin_radius(self) -> float:
        return self.given.pin.diameter / 2 - self.pin_loss

    @cached_property
    def tip_radius(self) -> float:
        pin = self.given.pin
        if pin.tip_diameter:
            return pin.tip_diameter / 2 - self.pin_loss
        track, tilt = self.track(), radians(pin.tilt_limit)
        travel = min(self.radius * tilt, track.ends[-1])
        x, z, _ = track.arc_at(travel).place(travel)
        tip_x, _ = Pose(x, z, sin(tilt), cos(tilt)).point(0.0, self.radius + pin.length)
        touching = (track.hole_radius - abs(tip_x)) / cos(tilt) - self.pin_loss
        return min(max(touching, SHARPEST_TIP * self.pin_radius), self.pin_radius)

    def track(self, obstacle: Obstacle | None = None) -> Track:
        stand = self.given.stand
        return Track(
            self.radius, self.given.support_radius, stand.hole / 2, stand.cup_diameter / 2, obstacle
        )


def other_leg(hypotenuse: float, leg: float) -> float:
    """The second leg of a right triangle, or 0 if there is no such triangle."""
    return sqrt(max(hypotenuse**2 - leg**2, 0.0))
