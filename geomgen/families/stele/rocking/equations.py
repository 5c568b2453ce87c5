"""Newton-Euler equations of the body on one contact, or on two at a kink of the track."""

from math import cos, sin
from typing import NamedTuple

import numpy as np

from geomgen.families.stele.rocking.rocker import Loading, Rocker, State
from geomgen.plugin import SolverError


class Response(NamedTuple):
    acceleration: float
    alpha: float
    """The angular acceleration."""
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
    centripetal = state.speed**2 / arc.radius
    along = loading.x * cos(slope) + loading.z * sin(slope) + sine * state.omega**2
    normal = loading.x * sin(slope) - loading.z * cos(slope) + mass * centripetal
    normal -= cosine * state.omega**2
    moment = loading.moment + sine * centripetal
    if slip:
        mu = slip * rocker.friction
        coupling, own = cosine - mu * sine, inertia + mu * foot * sine
        determinant = mass * own - coupling * cosine
        if determinant <= 0:
            raise SolverError("The sliding cap jams, which a rigid body cannot describe.")
        net_force, net_moment = along - mu * normal, moment + mu * foot * normal
        acceleration = (own * net_force - coupling * net_moment) / determinant
        alpha = (mass * net_moment - cosine * net_force) / determinant
    else:
        alpha = (moment + foot * along) / (inertia + 2 * foot * cosine + mass * foot**2)
        acceleration = foot * alpha
    friction = mass * acceleration + cosine * alpha - along
    return Response(acceleration, alpha, normal - sine * alpha, friction, loading)


def in_kink(rocker: Rocker, index: int, state: State, force: float, sense: int) -> Response:
    """The body rotates on the spot in the direction `sense`, and slides on both contacts."""
    offset = rocker.centre_height - rocker.track.foot_radius
    loading, _ = rocker.loading(rocker.track.arcs[index], state, force)
    sine, cosine = sin(state.tilt), cos(state.tilt)
    across = rocker.mass * offset * np.array([cosine, -sine])
    outward = rocker.mass * offset * state.omega**2 * np.array([sine, cosine, 0])
    inertial = [*across, rocker.inertia + rocker.mass * offset**2]
    matrix = np.column_stack([inertial, *-sliding_reactions(rocker, index, sense)])
    alpha, left, right = np.linalg.solve(matrix, outward + loading[:3]).tolist()
    return Response(0.0, alpha, min(left, right), 0.0, loading)


def sliding_reactions(rocker: Rocker, index: int, sense: int) -> np.ndarray:
    """The force and moment from each of a kink's two contacts, for a unit normal force."""
    track, mu = rocker.track, sense * rocker.friction
    slopes = [arc.place(track.ends[index])[2] for arc in track.arcs[index : index + 2]]
    return np.array(
        [(mu * cos(s) - sin(s), cos(s) + mu * sin(s), -mu * track.foot_radius) for s in slopes]
    )
