from dataclasses import replace
from math import asin, cos, hypot, radians, sin, sqrt, tanh

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from geomgen.families.stele.rocking.history import simulate
from geomgen.families.stele.rocking.rocker import State
from geomgen.families.stele.rocking.track import Obstacle, Track
from tests.families.stele.builders import WEIGHT, restrained
from verification.stele_cases import (
    ROLLING_TABLE,
    UPRIGHT,
    bare_rocker,
    peak_tilt,
    pulse,
    rolling_row,
)


def released(rocker, tilt, duration):
    return simulate(rocker, [], duration, State(445 * radians(tilt), radians(tilt)))


def kinetic_energy(rocker, state):
    slope = rocker.track.arcs[rocker.track.index_at(state.travel)].place(state.travel)[2]
    vx = state.speed * cos(slope) + 139 * state.omega * cos(state.tilt)
    vz = state.speed * sin(slope) - 139 * state.omega * sin(state.tilt)
    return (2.8 * (vx**2 + vz**2) + 1080e3 * state.omega**2) / 2


def pin_energy(rocker, state):
    touches = rocker.pin.touches(rocker.track, rocker.pose(state)) if rocker.pin else []
    return sum(50_000 * max(touch.deformation, 0) ** 2 / 2 for touch in touches)


def energies(rocker, history, after=-1.0):
    """Kinetic, potential and the springs'. In a kink the velocity has two directions."""
    floor = rocker.axis_point(UPRIGHT, rocker.centre_height)[1]
    return np.array(
        [
            kinetic_energy(rocker, s.state)
            + WEIGHT * (rocker.axis_point(s.state, rocker.centre_height)[1] - floor)
            + pin_energy(rocker, s.state)
            + s.cable_force**2 / (2 * 5000)
            for s in history.samples
            if s.time > after and rocker.track.kink_at(s.state.travel) is None
        ]
    )


def names(history):
    return [event.name for event in history.events]


@pytest.mark.parametrize("cup", ROLLING_TABLE)
def test_every_entry_of_the_rolling_table(cup):
    assert rolling_row(cup) == pytest.approx(ROLLING_TABLE[cup], rel=0.02)


@pytest.mark.parametrize("hole", [0, 50])
def test_free_rolling_keeps_its_energy(hole):
    rocker = bare_rocker(hole=hole)
    history = released(rocker, 9, 20)
    energy = energies(rocker, history)
    assert len(history.turning_points) > 10
    assert np.ptp(energy) < 1e-6 * energy[0]


def test_small_rolling_has_the_closed_forms_frequency():
    limit = 445 * 800 / 355
    expected = sqrt(2800 * 9810 * (limit - 584) / (1080e6 + 2800 * 584**2)) / (2 * np.pi)
    assert released(bare_rocker(hole=0), 0.1, 6).frequency_after(0) == pytest.approx(expected, 1e-5)


def test_sliding_on_ice_against_the_pin_and_cable_keeps_the_energy():
    rocker = restrained(friction=0.0)
    history = simulate(rocker, [(0, 2500), (0.6, 2500)], 1.6, UPRIGHT)
    energy = energies(rocker, history, after=0.6)
    assert {"pin touches", "cable goes taut", "cable goes slack"} <= set(names(history))
    assert np.ptp(energy) < 1e-4 * energy[0]


def test_rolling_over_an_object_keeps_the_energy():
    rocker = replace(bare_rocker(), track=Track(445, 800, 25, 400, Obstacle(100, 10, 1)))
    history = released(rocker, 12, 3)
    energy = energies(rocker, history)
    assert names(history).count("strikes the object") >= 2
    assert np.ptp(energy) < 1e-6 * energy[0]


def test_each_impact_on_the_seat_takes_its_share_until_it_rests():
    rocker = replace(bare_rocker(), impact_loss=0.3)
    history = released(rocker, 3, 30)
    swings = energies(rocker, replace(history, samples=history.turning_points))
    assert swings[1:8] / swings[:7] == pytest.approx(0.7, rel=1e-5)
    assert names(history)[-1] == "rests"
    assert history.samples[-1].state == pytest.approx(UPRIGHT, abs=1e-8)


def test_events_come_at_their_exact_times():
    rocker = bare_rocker()
    rim = rocker.track.rim_height
    assert pulse(rocker).first("rolls").time == pytest.approx(
        WEIGHT * 25 / (1505 - rim) / 550, abs=1e-7
    )
    # Falling back about the rim, it is an inverted pendulum.
    reach, lean = hypot(25, 584 - rim), asin(25 / hypot(25, 584 - rim))
    start, inertia = radians(1), 1080e3 + 2.8 * reach**2

    def slowness(root):
        drop = cos(lean - start) - cos(lean - start + root**2)
        return 2 * root / sqrt(2 * WEIGHT * reach * drop / inertia)

    fall = quad(slowness, 0, sqrt(start))[0]
    assert released(rocker, 1, 1).first("strikes the seat").time == pytest.approx(fall, abs=1e-7)


def test_a_load_below_the_seats_moment_moves_nothing():
    history = pulse(bare_rocker(), 450)
    assert not history.events and peak_tilt(history) == 0


def test_a_grazing_touch_of_the_pin_is_not_stepped_over():
    rocker = restrained(friction=1.0)
    touch = simulate(rocker, [(0, 900), (9, 900)], 2, UPRIGHT).first("pin touches").tilt
    start = -(touch - 1e-3)
    push = sqrt(2 * 2e6 * 1.001e-3 / 2.0e6)
    history = simulate(rocker, [], 1.6, State(445 * start, start, 445 * push, push))
    met, left = history.first("pin touches"), history.first("pin comes free")
    assert met.tilt == pytest.approx(touch, abs=1e-8)
    assert 0 < left.time - met.time < 0.05


def test_slipping_follows_a_model_of_springs_and_smoothed_friction():
    """The same body with three free coordinates, on a stiff contact, and with no events."""
    friction, push, mass, inertia = 0.09, 500.0, 2.8, 1080e3

    def rates(time, values):
        x, z, tilt, vx, vz, omega = values
        cx, cz = x - 139 * sin(tilt), z - 139 * cos(tilt)
        ux, uz = vx - 139 * omega * cos(tilt), vz + 139 * omega * sin(tilt)
        reach = hypot(cx, 800 - cz)
        nx, nz = -cx / reach, (800 - cz) / reach
        normal = WEIGHT + 3e6 * (reach - 355) - 5e3 * (ux * nx + uz * nz)
        drag = -friction * normal * tanh((ux * nz - uz * nx - 445 * omega) / 0.02)
        fx, fz = normal * nx + drag * nz, normal * nz - drag * nx
        load = push * (time < 1.2)
        arm_x, arm_z = cx - 445 * nx - x, cz - 445 * nz - z
        moment = load * (1505 - 584) * cos(tilt) + arm_z * fx - arm_x * fz
        return vx, vz, omega, (fx + load) / mass, (fz - WEIGHT) / mass, moment / inertia

    rocker = replace(bare_rocker(hole=0), friction=friction)
    history = simulate(rocker, [(0, push), (1.2, push)], 3.0, UPRIGHT)
    start = [0, 584, 0, 0, 0, 0]
    other = solve_ivp(rates, (0, 3), start, "LSODA", dense_output=True, rtol=1e-7, atol=1e-8)
    slid = max(abs(s.state.travel - 445 * s.state.tilt) for s in history.samples)
    assert {"slips", "rolls"} <= set(names(history)) and slid > 10
    assert history.tilts == pytest.approx(other.sol(history.times)[2], abs=3e-4)


def test_friction_and_impacts_never_add_energy():
    rocker = restrained(friction=0.03, impact_loss=0.2)
    history = pulse(rocker, duration=4)
    energy = energies(rocker, history, after=2)
    assert np.diff(energy).max() < 1e-4 * energy[0] and energy[-1] < 0.9 * energy[0]


def test_a_hard_pulse_is_stopped_by_the_pin_then_the_cable_then_nothing():
    assert peak_tilt(pulse(restrained(pin=None, friction=1.0), 850, 3)) > 11.5
    assert peak_tilt(pulse(restrained(friction=1.0), 850, 3)) < 10.8
    assert pulse(restrained(cable=None), 3000, 3).fell
    caught = pulse(restrained(cable=replace(restrained().cable, strength=1e5)), 3000, 3)
    assert not caught.fell and "cable goes taut" in names(caught)
    broken = pulse(restrained(), 5000, 3)
    assert broken.fell and "cable breaks" in names(broken)
    assert max(sample.cable_force for sample in broken.samples) == pytest.approx(60_000)


def test_a_load_is_zero_outside_its_points_and_may_jump():
    history = simulate(bare_rocker(), [(1, 100), (2, 300), (2, -50), (3, -50)], 4, UPRIGHT)
    forces = np.interp([0.5, 1.5, 2.5, 3.5], history.times, [s.force for s in history.samples])
    assert forces == pytest.approx([0, 200, -50, 0])
    assert history.times[-1] == 4
