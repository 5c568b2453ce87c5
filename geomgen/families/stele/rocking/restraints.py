"""The pin in its hole and the safety cable, as compression-only and tension-only springs."""

from dataclasses import dataclass
from math import copysign, hypot
from typing import NamedTuple

from geomgen.families.stele.rocking.track import Track


class Pose(NamedTuple):
    """The foot's centre, and the sine and cosine of the tilt."""

    x: float
    z: float
    sine: float
    cosine: float

    def point(self, across: float, below: float) -> tuple[float, float]:
        """The position of a point that is given in the body's axes, from the foot's centre."""
        return (
            self.x + across * self.cosine - below * self.sine,
            self.z - across * self.sine - below * self.cosine,
        )


class SpringState(NamedTuple):
    """A spring's deformation (negative while it is free), its position, and its force direction."""

    deformation: float
    x: float
    z: float
    nx: float
    nz: float


@dataclass(frozen=True)
class Pin:
    """A cone below the pole. It slides on the stand without friction."""

    root_radius: float
    tip_radius: float
    length: float
    stiffness: float
    strength: float
    """The force on the tip at which it yields."""

    def touches(self, track: Track, pose: Pose) -> list[SpringState]:
        """On each side: the tip against the stand, and the hole's rim against the cone."""
        return [
            touch(track, pose, side) for side in (-1.0, 1.0) for touch in (self._tip, self._rim)
        ]

    def depth(self, track: Track, pose: Pose) -> float:
        """How far the higher corner of its tip is below the hole's rim."""
        _, middle = pose.point(0.0, track.foot_radius + self.length)
        return track.rim_height - middle - self.tip_radius * abs(pose.sine)

    def _tip(self, track: Track, pose: Pose, side: float) -> SpringState:
        x, z = pose.point(side * self.tip_radius, track.foot_radius + self.length)
        into_wall = side * x - track.hole_radius
        reach = hypot(x, track.cup_centre - z)
        if into_wall < reach - track.cup_radius:
            return SpringState(into_wall, x, z, -side, 0.0)
        return SpringState(
            reach - track.cup_radius, x, z, -x / reach, (track.cup_centre - z) / reach
        )

    def _rim(self, track: Track, pose: Pose, side: float) -> SpringState:
        x, z = side * track.hole_radius, track.rim_height
        across = (x - pose.x) * pose.cosine - (z - pose.z) * pose.sine
        depth = (pose.x - x) * pose.sine + (pose.z - z) * pose.cosine - track.foot_radius
        taper = (self.root_radius - self.tip_radius) / self.length if depth > 0 else 0.0
        slant = hypot(1.0, taper)
        into_side = (self.root_radius - taper * depth - side * across) / slant
        if self.length - depth < into_side:
            return SpringState(self.length - depth, x, z, pose.sine, pose.cosine)
        nx = (taper * pose.sine - side * pose.cosine) / slant
        return SpringState(into_side, x, z, nx, (taper * pose.cosine + side * pose.sine) / slant)


@dataclass(frozen=True)
class Cable:
    """The cable runs down the hole from the pin's tip to an anchor. Depths are below the pole."""

    eye_depth: float
    anchor_depth: float
    slack: float
    stiffness: float
    strength: float

    def touch(self, track: Track, pose: Pose) -> SpringState:
        x, z = pose.point(0.0, track.foot_radius + self.eye_depth)
        from_x, from_z, behind = 0.0, -self.anchor_depth, 0.0
        rim_rise, rise = track.rim_height - from_z, z - from_z
        if rise > rim_rise and abs(x) * rim_rise > track.hole_radius * rise:
            from_x, from_z = copysign(track.hole_radius, x), track.rim_height
            behind = hypot(from_x, rim_rise)
        span = hypot(x - from_x, z - from_z)
        stretch = behind + span - (self.anchor_depth - self.eye_depth + self.slack)
        return SpringState(stretch, x, z, (from_x - x) / span, (from_z - z) / span)
