"""Newton-Euler equations of the body on one contact, or on two at a kink of the track."""

from math import cos, sin
from typing import NamedTuple

import numpy as np

from geomgen.families.stele.rocking.rocker import Loading, Rocker, State
from geomgen.plugin import SolverError


class Response(NamedTuple):
    acceleration: float
    spin_rate: float
    normal: float
    """The normal force from the cup. With two contacts it is the smaller one."""
    friction: float
    """The friction force on the body, along the track."""
    loading: Loading


def on_arc(rocker: Rocker, index: int, state: State, force: float, slip: int = 0) -> Response:
    """The body rolls, or with `slip` = ±1 it slides in that direction along the track.

    With d the height of the centre of mass above the foot's centre, ψ the slope, γ = θ + ψ and
    I = J + m·d², along the track, across it and about the foot's centre:

        m·s̈ + m·d·(θ̈·cos γ − θ̇²·sin γ) = Ft + T
        m·ṡ²/q − m·d·(θ̈·sin γ + θ̇²·cos γ) = Fn + N
        I·θ̈ + m·d·(s̈·cos γ − ṡ²/q·sin γ) = M − T·r
    """
    arc, mass, foot = rocker.track.arcs[index], rocker.mass, rocker.track.foot_radius
    loading, slope = rocker.loading(arc, state, force)
    offset = rocker.centre_height - foot
    inertia = rocker.inertia + mass * offset**2
    cosine, sine = mass * offset * cos(state.tilt + slope), mass * offset * sin(state.tilt + slope)
    swerve = state.speed**2 / arc.radius
    along = loading.x * cos(slope) + loading.z * sin(slope) + sine * state.spin**2
    pressing = loading.x * sin(slope) - loading.z * cos(slope) + mass * swerve
    pressing -= cosine * state.spin**2
    turning = loading.moment + sine * swerve
    if slip:
        drag = slip * rocker.friction
        coupling, own = cosine - drag * sine, inertia + drag * foot * sine
        determinant = mass * own - coupling * cosine
        if determinant <= 0:
            raise SolverError("The sliding cap jams, which a rigid body cannot describe.")
        pushed, turned = along - drag * pressing, turning + drag * foot * pressing
        acceleration = (own * pushed - coupling * turned) / determinant
        spin_rate = (mass * turned - cosine * pushed) / determinant
    else:
        spin_rate = (turning + foot * along) / (inertia + 2 * foot * cosine + mass * foot**2)
        acceleration = foot * spin_rate
    friction = mass * acceleration + cosine * spin_rate - along
    return Response(acceleration, spin_rate, pressing - sine * spin_rate, friction, loading)


def in_kink(rocker: Rocker, index: int, state: State, force: float, turn: int) -> Response:
    """The body rotates on the spot in the direction `turn`, and slides on both contacts."""
    offset = rocker.centre_height - rocker.track.foot_radius
    loading, _ = rocker.loading(rocker.track.arcs[index], state, force)
    across = rocker.mass * offset * np.array([cos(state.tilt), -sin(state.tilt)])
    outward = rocker.mass * offset * state.spin**2 * np.array([sin(state.tilt), cos(state.tilt), 0])
    inertial = [*across, rocker.inertia + rocker.mass * offset**2]
    matrix = np.column_stack([inertial, *-sliding_pushes(rocker, index, turn)])
    spin_rate, left, right = np.linalg.solve(matrix, outward + loading[:3]).tolist()
    return Response(0.0, spin_rate, min(left, right), 0.0, loading)


def sliding_pushes(rocker: Rocker, index: int, turn: int) -> np.ndarray:
    """The force and moment from each of a kink's two contacts, for a unit normal force."""
    track, drag = rocker.track, turn * rocker.friction
    slopes = [arc.place(track.ends[index])[2] for arc in track.arcs[index : index + 2]]
    return np.array(
        [
            (drag * cos(s) - sin(s), cos(s) + drag * sin(s), -drag * track.foot_radius)
            for s in slopes
        ]
    )
