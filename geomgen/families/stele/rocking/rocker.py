"""The rocking body, and every force on it except the cup's reaction."""

from dataclasses import dataclass
from math import cos, inf, radians, sin
from typing import NamedTuple

from geomgen.families.stele.rocking.restraints import Cable, Pin, Pose, SpringState
from geomgen.families.stele.rocking.track import Arc, Track
from geomgen.model import GRAVITY

OVERTURNED_TILT = radians(45)
# A spring's loss fades out below this speed of release, mm/s, so that its force is continuous.
_SMOOTHING_SPEED = 5.0


class State(NamedTuple):
    """The foot's distance along the track, the tilt, and their rates."""

    travel: float
    tilt: float
    speed: float = 0.0
    omega: float = 0.0


class Loading(NamedTuple):
    """A resultant about the foot's centre, and the spring deformations (negative while free)."""

    x: float
    z: float
    moment: float
    pin_penetration: float = -inf
    cable_stretch: float = -inf


@dataclass(frozen=True, eq=False)
class Rocker:
    mass: float
    centre_height: float
    inertia: float
    """The moment of inertia about the centre of mass, in t·mm²."""
    height: float
    track: Track
    load_height: float
    """The load acts on the axis here, and stays horizontal."""
    friction: float = 1.0
    impact_loss: float = 0.0
    """The fraction of the energy that is lost in an impact."""
    stand_tilt: float = 0.0
    pin: Pin | None = None
    cable: Cable | None = None

    @property
    def is_uneven(self) -> bool:
        """Whether it rocks otherwise towards −x than towards +x."""
        return bool(self.stand_tilt) or len(self.track.kinks) > 1

    def loading(self, arc: Arc, state: State, force: float) -> tuple[Loading, float]:
        """The resultant of the weight, load, pin and cable, and the slope of the path."""
        x, z, slope = arc.place(state.travel)
        pose = Pose(x, z, sin(state.tilt), cos(state.tilt))
        lean, weight, foot = self.stand_tilt, self.mass * GRAVITY, self.track.foot_radius
        along, up = weight * sin(lean) + force * cos(lean), force * sin(lean) - weight * cos(lean)
        moment = weight * (self.centre_height - foot) * sin(state.tilt + lean)
        moment += force * (self.load_height - foot) * cos(state.tilt + lean)
        springs: list[tuple[SpringState, float]] = []
        penetration = stretch = -inf
        if self.pin:
            touches = self.pin.touches(self.track, pose)
            penetration = max(touches).deformation
            if penetration > 0:
                springs = [
                    (touch, self.pin.stiffness) for touch in touches if touch.deformation > 0
                ]
        if self.cable:
            cable = self.cable.touch(self.track, pose)
            stretch = cable.deformation
            if stretch > 0:
                springs.append((cable, self.cable.stiffness))
        for touch, stiffness in springs:
            lever = (touch.z - z) * touch.nx - (touch.x - x) * touch.nz
            drive = touch.nx * cos(slope) + touch.nz * sin(slope)
            release = max(state.speed * drive + state.omega * lever, 0.0) ** 2
            kept = 1 - self.impact_loss * release / (release + _SMOOTHING_SPEED**2)
            spring_force = stiffness * touch.deformation * kept
            along, up = along + spring_force * touch.nx, up + spring_force * touch.nz
            moment += spring_force * lever
        return Loading(along, up, moment, penetration, stretch), slope

    def spring_forces(self, loading: Loading) -> tuple[float, float]:
        """The force on the pin, and the tension in the cable."""
        return (
            self.pin.stiffness * max(loading.pin_penetration, 0.0) if self.pin else 0.0,
            self.cable.stiffness * max(loading.cable_stretch, 0.0) if self.cable else 0.0,
        )

    def pose(self, state: State) -> Pose:
        x, z, _ = self.track.arc_at(state.travel).place(state.travel)
        return Pose(x, z, sin(state.tilt), cos(state.tilt))

    def axis_point(self, state: State, height: float) -> tuple[float, float]:
        """The true horizontal and vertical position of a point of the body's axis."""
        x, z = self.pose(state).point(0.0, self.track.foot_radius - height)
        cosine, sine = cos(self.stand_tilt), sin(self.stand_tilt)
        return x * cosine + z * sine, z * cosine - x * sine

    def top_displacement(self, state: State, start: State) -> float:
        return self.axis_point(state, self.height)[0] - self.axis_point(start, self.height)[0]
