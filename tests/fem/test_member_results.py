from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen.fem.member_results import (
    member_forces,
    member_stress,
    normal_stress,
    section_stress,
    station_forces,
)
from geomgen.model import Profile
from geomgen.model.sections.catalogue import profile_named
from tests.plugins.native.frame_builders import L, beam, result, skew_frame
from verification.frame_models import BAR, CLAMP, loaded


@pytest.mark.parametrize("divisions", [1, 3])
def test_the_peak_between_nodes_is_found(divisions):
    model = loaded(beam((0, 1, 2, 3), (1, 2), divisions=divisions), spread={0: [0, 1, -2]})
    case = result(model)
    assert member_forces(model, case)[0, 4:] == approx([-2 * L**2 / 8, -(L**2) / 8])
    by_hand = 2 * L**2 / 8 / (40 * 60**2 / 6) + L**2 / 8 / (60 * 40**2 / 6)
    assert member_stress(model, case) == approx([by_hand])


def test_stations_hold_forces_that_act_together():
    model = loaded(beam(CLAMP, (1, 2)), spread={0: [0, 0, -1]})
    stations = station_forces(model, result(model))[0]
    assert stations[3, [2, 4]] == approx([0, -9 * L**2 / 128], abs=1e-6)
    assert stations[0, [2, 4]] == approx([-5 * L / 8, L**2 / 8])


def test_extremes_do_not_depend_on_the_mesh():
    found = []
    for divisions in (1, 9):
        model = skew_frame(1, divisions)
        spread = {m: [0.3, -1, 0.5] for m in range(16)}
        model = loaded(replace(model, masses=()), spread=spread)
        found.append(np.abs(member_forces(model, result(model))))
    assert found[0] == approx(found[1], rel=1e-7, abs=1e-5)


def test_a_tube_in_bending_and_torsion():
    tube = profile_named("tube 100x5")
    modulus = np.pi * (100**4 - 90**4) / 3200
    stress = section_stress(tube, np.array([[-1e4, 0, 0, 2e6, 3e6, 4e6]]))
    assert stress == approx(np.hypot(1e4 / tube.area + 5e6 / modulus, 3**0.5 * 1e6 / modulus))


@pytest.mark.parametrize(("name", "factor"), [("rect 40x40", 0.208), ("rect 40x80", 0.246)])
def test_torsion_of_a_rectangle_follows_timoshenkos_table(name, factor):
    profile = profile_named(name)
    stress = section_stress(profile, np.array([0, 0, 0, 1e5, 0, 0]))
    assert stress == approx(3**0.5 * 1e5 / (factor * profile.area * 40), rel=2e-3)


def test_shear_alone():
    assert section_stress(BAR, np.array([0, 0, 2400.0, 0, 0, 0])) == approx(1.5 * 3**0.5)


def test_an_angle_is_not_symmetric_in_weak_bending():
    angle = profile_named("L100x10")
    heel = 28.3 * 2**0.5  # GOST 8509 gives the centroid's distance from each back
    with_tension = np.array([1e5, 0, 0, 0, 0, 1e6])
    expected = 1e5 / angle.area + 1e6 * heel / angle.iz
    assert normal_stress(angle, with_tension) == approx(expected, rel=3e-3)
    reversed_moment = with_tension * [1, 1, 1, 1, 1, -1]
    assert normal_stress(angle, reversed_moment) < 0.97 * expected
    assert normal_stress(angle, reversed_moment, any_sign=True) == approx(expected, rel=3e-3)


def test_a_profile_without_a_shape():
    forces = np.array([-2400.0, 0, 0, 0, 1e5, 2e5])
    bare = Profile("bare", BAR.area, BAR.iy, BAR.iz, BAR.j)
    assert section_stress(bare, forces) == approx(section_stress(BAR, forces))
    assert section_stress(Profile("bar", 1200.0), forces * np.eye(6)[0]) == approx(2)
