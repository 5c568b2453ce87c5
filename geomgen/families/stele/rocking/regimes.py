"""The regimes of contact between the body and the cup, when each ends, and which comes next."""

from enum import StrEnum
from math import cos, sqrt
from typing import NamedTuple

from geomgen.families.stele.rocking.equations import Response, in_kink, on_arc
from geomgen.families.stele.rocking.rocker import Rocker, State
from geomgen.plugin import SolverError

# Impacts accumulate as the rocking decays. Below this rebound, in mm/s, the foot stays in the kink.
_LEAST_REBOUND = 1.0


class Motion(StrEnum):
    RESTING = "rests"
    ROLLING = "rolls"
    SLIDING = "slips"
    TURNING = "slips on the spot"


class Regime(NamedTuple):
    motion: Motion
    arc: int
    """The index of the arc. In a kink it is the arc before the kink."""
    sense: int = 0
    """The direction of sliding or rotation, as ±1."""

    @property
    def in_kink(self) -> bool:
        return self.motion in (Motion.RESTING, Motion.TURNING)


def respond(rocker: Rocker, regime: Regime, state: State, force: float) -> Response:
    if regime.motion is Motion.TURNING:
        return in_kink(rocker, regime.arc, state, force, regime.sense)
    response = on_arc(rocker, regime.arc, state, force, regime.sense)
    if regime.motion is Motion.RESTING:
        return Response(0.0, 0.0, -response.loading.z, 0.0, response.loading)
    return response


def event_function(
    rocker: Rocker, regime: Regime, state: State, force: float, now: Response
) -> float:
    """The event function, which is positive while the regime lasts. Only its sign matters."""
    track, index = rocker.track, regime.arc
    if regime.motion is Motion.RESTING:
        return min(
            on_arc(rocker, index, state, force).alpha,
            -on_arc(rocker, index + 1, state, force).alpha,
            in_kink(rocker, index, state, force, -1).alpha,
            -in_kink(rocker, index, state, force, 1).alpha,
        )
    if regime.motion is Motion.TURNING:
        return min(regime.sense * state.omega, now.normal / 1e3)
    room = min(state.travel - track.arcs[index].start, track.ends[index] - state.travel)
    if regime.motion is Motion.SLIDING:
        return min(room, regime.sense * _slip(rocker, state))
    return min(room, (rocker.friction * now.normal - abs(now.friction)) / 1e3)


def first_regime(rocker: Rocker, state: State, force: float) -> Regime:
    """The regime of a body that starts from rest."""
    kink = rocker.track.kink_at(state.travel)
    if kink is None:
        return _roll_or_slide(rocker, rocker.track.index_at(state.travel), state, force)
    return _from_kink(rocker, kink, state, force)


def next_regime(
    rocker: Rocker, regime: Regime, state: State, force: float
) -> tuple[Regime, State, bool]:
    """The next regime, its initial state, and whether it begins with an impact."""
    track, index = rocker.track, regime.arc
    if regime.in_kink:
        if regime.sense * state.omega <= 0:
            state = state._replace(omega=0.0)
        return _from_kink(rocker, index, state, force), state, False
    sense, struck = regime.sense, False
    if not track.arcs[index].start <= state.travel <= track.ends[index]:
        onward = 1 if state.travel > track.ends[index] else -1
        joint = min(index, index + onward)
        index, struck = index + onward, joint in track.kinks
        state = state._replace(travel=track.ends[joint])
        if struck:
            state = _after_impact(rocker, regime, index, state)
            if abs(state.speed) < _LEAST_REBOUND:
                state = State(state.travel, state.tilt, 0.0, state.omega if sense else 0.0)
                return _from_kink(rocker, joint, state, force), state, True
            sense = sense and (1 if _slip(rocker, state) > 0 else -1)
    if sense * _slip(rocker, state) > 0:
        return Regime(Motion.SLIDING, index, sense), state, struck
    state = state._replace(speed=track.foot_radius * state.omega)
    return _roll_or_slide(rocker, index, state, force), state, struck


def _slip(rocker: Rocker, state: State) -> float:
    return state.speed - rocker.track.foot_radius * state.omega


def _roll_or_slide(rocker: Rocker, index: int, state: State, force: float) -> Regime:
    """The body rolls if friction allows it, and slides otherwise."""
    rolling = on_arc(rocker, index, state, force)
    if abs(rolling.friction) <= rocker.friction * rolling.normal:
        return Regime(Motion.ROLLING, index)
    return Regime(Motion.SLIDING, index, -1 if rolling.friction > 0 else 1)


def _from_kink(rocker: Rocker, kink: int, state: State, force: float) -> Regime:
    """The first regime that is consistent with its contact forces, for a foot in a kink."""
    turning = (state.omega > 0) - (state.omega < 0)
    for side, index in ((1, kink + 1), (-1, kink)):
        regime = _roll_or_slide(rocker, index, state, force)
        if turning:
            regime = Regime(Motion.SLIDING, index, -turning)
        if side * respond(rocker, regime, state, force).acceleration > 0:
            return regime
    for sense in (turning,) if turning else (1, -1):
        response = in_kink(rocker, kink, state, force, sense)
        if response.normal >= 0 and (turning or sense * response.alpha > 0):
            return Regime(Motion.TURNING, kink, sense)
    if turning:
        raise SolverError("The sliding cap jams, which a rigid body cannot describe.")
    return Regime(Motion.RESTING, kink)


def _after_impact(rocker: Rocker, regime: Regime, index: int, state: State) -> State:
    """The foot continues along arc `index` with its kinetic energy, less the impact loss.

    A sliding foot keeps its angular momentum about its centre, and loses only from the rest.
    """
    mass, foot = rocker.mass, rocker.track.foot_radius
    offset = rocker.centre_height - foot
    inertia = rocker.inertia + mass * offset**2
    before, after = (
        mass * offset * cos(state.tilt + rocker.track.arcs[i].place(state.travel)[2])
        for i in (regime.arc, index)
    )
    kept = 1 - rocker.impact_loss
    if regime.motion is Motion.ROLLING:
        rolling = inertia + mass * foot**2
        omega = state.omega * sqrt(
            kept * (rolling + 2 * foot * before) / (rolling + 2 * foot * after)
        )
        return state._replace(speed=foot * omega, omega=omega)
    speed = state.speed * sqrt(kept * (mass * inertia - before**2) / (mass * inertia - after**2))
    return state._replace(
        speed=speed, omega=state.omega + (before * state.speed - after * speed) / inertia
    )
