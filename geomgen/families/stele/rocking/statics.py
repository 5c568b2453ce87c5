"""The static pushover: the force that keeps the body in equilibrium at each tilt."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import copysign, cos, radians, sin
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from geomgen.families.stele.rocking.equations import sliding_reactions
from geomgen.families.stele.rocking.rocker import OVERTURNED_TILT, Rocker, State
from geomgen.families.stele.rocking.track import CUP, EDGE, OBJECT
from geomgen.plugin import SolverError

LEAVES_SEAT, ROLLS, SLIPS = "leaves the seat", "rolls", "slips"
PIN_TOUCHES, PIN_YIELDS, PIN_ESCAPES = "pin touches", "pin yields", "pin leaves the hole"
CABLE_TAUT, CABLE_BREAKS = "cable goes taut", "cable breaks"
_ARC_MARKS = {CUP: ROLLS, EDGE: "reaches the cup's edge", OBJECT: "meets the object"}
_LAST_MARKS = {PIN_YIELDS, PIN_ESCAPES, CABLE_BREAKS}
_STEP, _EPSILON = radians(0.1), 1e-9


class Equilibrium(NamedTuple):
    """A state of equilibrium."""

    state: State
    force: float
    normal: float
    friction: float
    pin_force: float
    cable_force: float
    sliding: bool = False


@dataclass(frozen=True, eq=False)
class LoadCurve:
    """The curve ends when the body overturns, the pin yields or escapes, or the cable breaks."""

    direction: int
    points: list[Equilibrium]
    marks: Mapping[str, Equilibrium]
    """The point at which each event first occurs."""

    @property
    def peak(self) -> Equilibrium:
        return max(self.points, key=lambda point: self.direction * point.force)

    def under(self, force: float) -> Equilibrium | None:
        """The first equilibrium that carries this force, or None if there is none."""
        if self.direction * (self.points[0].force - force) >= 0:
            return self.points[0]._replace(state=State(0.0, 0.0), force=force)
        for before, after in pairwise(self.points):
            if self.direction * (after.force - force) >= 0:
                share = (force - before.force) / (after.force - before.force)
                return _between(before, after, share)
        return None

    def at(self, tilt: float) -> Equilibrium:
        """The equilibrium at this tilt. Beyond the curve it is the nearer end."""
        tilts = [self.direction * point.state.tilt for point in self.points]
        index, share = divmod(np.interp(self.direction * tilt, tilts, range(len(tilts))), 1)
        before, after = (self.points[min(int(index) + i, len(tilts) - 1)] for i in (0, 1))
        return _between(before, after, float(share))


def load_curve(rocker: Rocker, direction: int = 1) -> LoadCurve:
    """Follow the body as its tilt is driven towards +x, or with `direction` = −1 towards −x."""
    track = rocker.track
    point = _advance(rocker, State(0.0, 0.0), direction * _EPSILON)
    points: list[Equilibrium] = []
    marks: dict[str, Equilibrium] = {}
    if point and track.hole_radius:
        marks[LEAVES_SEAT] = point
    while point:
        points.append(point)
        marks = {**dict.fromkeys(_events(rocker, point), point), **marks}
        if marks.keys() & _LAST_MARKS or abs(point.state.tilt) >= OVERTURNED_TILT:
            break
        point = _next_point(rocker, point, direction, marks)
        if point and _arc_name(rocker, point) != _arc_name(rocker, points[-1]):
            # The force jumps at a kink, so keep the last point before it too.
            last = points[-1].state
            before = _advance(rocker, last, point.state.tilt - last.tilt - direction * _EPSILON)
            points += [before] if before else []
    if not points:
        raise SolverError("The cap slides out of its cup at the smallest tilt.")
    ordered = sorted(marks.items(), key=lambda mark: direction * mark[1].state.tilt)
    return LoadCurve(direction, points, dict(ordered))


def equilibrium(forward: LoadCurve, backward: LoadCurve, force: float) -> State | None:
    """The state of the body under a steady force, or None if it overturns."""
    found = (forward if forward.points[0].force < force else backward).under(force)
    return found.state if found else None


def _between(before: Equilibrium, after: Equilibrium, share: float) -> Equilibrium:
    one, other = (np.array([*point.state[:2], *point[1:6]]) for point in (before, after))
    travel, tilt, *forces = (one + share * (other - one)).tolist()
    return Equilibrium(State(travel, tilt), *forces)


def _arc_name(rocker: Rocker, point: Equilibrium) -> str:
    return rocker.track.arc_at(point.state.travel).name


def _events(rocker: Rocker, point: Equilibrium) -> Iterator[str]:
    if mark := _ARC_MARKS.get(_arc_name(rocker, point)):
        yield mark
    if point.sliding:
        yield SLIPS
    if rocker.pin and point.pin_force > 0:
        yield PIN_TOUCHES
        if point.pin_force >= rocker.pin.strength:
            yield PIN_YIELDS
        # Corner against corner, the springs would give forces that mean nothing.
        penetration = point.pin_force / rocker.pin.stiffness
        if rocker.pin.depth(rocker.track, rocker.pose(point.state)) < 3 * penetration:
            yield PIN_ESCAPES
    if rocker.cable and point.cable_force > 0:
        yield CABLE_TAUT
        if point.cable_force >= rocker.cable.strength:
            yield CABLE_BREAKS


def _next_point(
    rocker: Rocker, point: Equilibrium, direction: int, marks: Mapping[str, Equilibrium]
) -> Equilibrium | None:
    """Advance by one step, or to just past the first new event within that step."""

    def has_event(after: Equilibrium | None) -> bool:
        if after is None or set(_events(rocker, after)) - marks.keys():
            return True
        return not after.sliding and _arc_name(rocker, after) != _arc_name(rocker, point)

    short, long = _EPSILON, _STEP
    after = _advance(rocker, point.state, direction * long)
    if has_event(after):
        while long - short > _EPSILON / 2:
            middle = (short + long) / 2
            trial = _advance(rocker, point.state, direction * middle)
            if has_event(trial):
                long, after = middle, trial
            else:
                short = middle
    return after


def _advance(rocker: Rocker, state: State, turn: float) -> Equilibrium | None:
    """Roll through `turn`, then slide until friction suffices. None if it leaves the stand."""
    track, tilt = rocker.track, state.tilt + turn
    travel = state.travel + track.foot_radius * turn
    rolled = _on_one_contact(rocker, State(travel, tilt))
    if track.room(travel) <= 0 or rolled.normal <= 0:
        return None
    if abs(rolled.friction) <= rocker.friction * rolled.normal:
        return rolled
    sense = copysign(1.0, rolled.friction)

    def shortfall(place: float) -> float:
        point = _on_one_contact(rocker, State(place, tilt))
        return sense * point.friction - rocker.friction * point.normal

    slide = track.foot_radius * abs(turn) / 4
    while shortfall(travel - sense * slide) > 0:
        travel, slide = travel - sense * slide, 2 * slide
        if track.room(travel - sense * slide) <= 0:
            return None
    travel = brentq(shortfall, travel, travel - sense * slide, xtol=1e-10)
    kink = track.kink_at(travel)
    if kink is None:
        return _on_one_contact(rocker, State(travel, tilt))._replace(sliding=True)
    return _turning_in_kink(rocker, kink, State(track.ends[kink], tilt), int(sense))


def _unit_load(rocker: Rocker, tilt: float) -> tuple[float, float, float]:
    lever = (rocker.load_height - rocker.track.foot_radius) * cos(tilt + rocker.stand_tilt)
    return cos(rocker.stand_tilt), sin(rocker.stand_tilt), lever


def _on_one_contact(rocker: Rocker, state: State) -> Equilibrium:
    """Equilibrium on one contact, with whatever friction force that requires."""
    track = rocker.track
    loading, slope = rocker.loading(track.arc_at(state.travel), state, 0.0)
    cosine, sine = cos(slope), sin(slope)
    unit_x, unit_z, lever = _unit_load(rocker, state.tilt)
    force = -(loading.moment + track.foot_radius * (loading.x * cosine + loading.z * sine)) / (
        lever + track.foot_radius * (unit_x * cosine + unit_z * sine)
    )
    x, z = loading.x + force * unit_x, loading.z + force * unit_z
    normal, friction = x * sine - z * cosine, -x * cosine - z * sine
    return Equilibrium(state, force, normal, friction, *rocker.spring_forces(loading))


def _turning_in_kink(rocker: Rocker, kink: int, state: State, turn: int) -> Equilibrium:
    loading, _ = rocker.loading(rocker.track.arcs[kink], state, 0.0)
    matrix = np.column_stack(
        [_unit_load(rocker, state.tilt), *sliding_reactions(rocker, kink, turn)]
    )
    force, left, right = np.linalg.solve(matrix, -np.array(loading[:3])).tolist()
    friction = turn * rocker.friction * (left + right)
    return Equilibrium(state, force, left + right, friction, *rocker.spring_forces(loading), True)
