from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen.errors import SpecError
from geomgen.fem.member_results import member_forces
from geomgen.model import Spectrum
from geomgen.model.sections.catalogue import profile_named
from tests.plugins.native.frame_builders import (
    EIY,
    EIZ,
    MASS_PER_LENGTH,
    WEIGHTLESS,
    L,
    beam,
    solve,
    solve_noting,
    with_masses,
)
from verification.frame_models import BAR, CLAMP, PIN, asking, frame, loaded, ringed_tower


def shaken(model, direction, accelerations=(2000, 2000), periods=(0, 10), **analysis):
    spectrum = Spectrum(
        "quake", direction, np.array(periods, float), np.array(accelerations, float)
    )
    return asking(model, spectra=(spectrum,), **analysis)


def lollipop(**options):
    return with_masses(beam(divisions=2, material=WEIGHTLESS, **options), {1: 100})


def test_one_mass():
    case = solve(shaken(lollipop(), (0, 3, 0), (1000, 11_000))).cases["quake"]
    spring = 3 * EIZ / L**3
    force = 0.1 * (1000 + 1000 * 2 * np.pi * np.sqrt(0.1 / spring))
    assert case.enveloped
    assert case.displacement[1] == approx([0, force / spring, 0], abs=1e-7)
    assert case.section_forces[0, 0] == approx([0, force, 0, 0, 0, force * L], abs=1e-4)
    assert case.reaction[0, 1] == approx(force) and case.applied[1] == approx(force)


@pytest.mark.parametrize("split", [0, 1e-4])
def test_close_modes_add_in_phase(split):
    """The root of the sum of squares would give 0.71 both along and across the shaking."""
    tube, slant = profile_named("tube 60x3.5"), np.array([[0, 1, 1]]) / 2**0.5
    model = lollipop(profile=replace(tube, iy=tube.iy * (1 + split)), y_axes=slant)
    reaction = solve(shaken(model, (0, 1, 0))).cases["quake"].reaction[0]
    assert reaction == approx([0, 200, 0], abs=0.15)


def test_modes_a_tenth_apart_have_der_kiureghians_correlation():
    slant = np.array([[0, 1, 1]]) / 2**0.5
    model = lollipop(profile=replace(BAR, iz=0.81 * BAR.iy), y_axes=slant)
    reaction = solve(shaken(model, (0, 1, 0))).cases["quake"].reaction[0]
    assert reaction[1:] == approx(100 * np.sqrt([2 + 2 * 0.473, 2 - 2 * 0.473]), rel=1e-3)


def test_a_simple_beam_against_its_series():
    model = shaken(beam((0, 1, 2, 3), (1, 2), divisions=41), (0, 0, 1), modes=60)
    case = solve(model).cases["quake"]
    odd = np.arange(1, 200, 2)
    moments = 4 * MASS_PER_LENGTH * 2000 * L**2 / (np.pi * odd) ** 3
    assert member_forces(model, case)[0, 4] == approx(np.linalg.norm(moments), rel=2e-4)
    sags = moments * L**2 / (np.pi * odd) ** 2 / EIY
    assert case.displacement[:, 2].max() == approx(np.linalg.norm(sags), rel=1e-3)


def test_a_round_tower_answers_alike_from_every_side():
    model = replace(ringed_tower(12, 4), cases={})
    shears = [
        solve(shaken(model, (np.cos(turn), np.sin(turn), 0), modes=3)).cases["quake"].applied
        for turn in (0, 0.4)
    ]
    assert shears[1] == approx(shears[0][0] * np.array([np.cos(0.4), np.sin(0.4), 0]), abs=1)


def test_modes_are_added_until_they_hold_enough_mass():
    results, notes = solve_noting(shaken(beam(divisions=20), (0, 1, 0), modes=1))
    assert notes == "" and "CQC of 12 modes" in results.method
    assert len(results.modes.frequencies) == 1


def test_too_little_mass_is_warned_of_and_applied_statically():
    posts = np.arange(60)
    joints = [[100 * post, 0, z] for post in posts for z in (0, L + post)]
    model = frame(
        joints, np.arange(120).reshape(60, 2), dict.fromkeys(2 * posts, CLAMP), material=WEIGHTLESS
    )
    model = with_masses(model, dict.fromkeys(2 * posts + 1, 10))
    results, notes = solve_noting(shaken(model, (0, 0, 1)))
    assert "100 modes hold 0% of the mass, short of 90%" in notes
    assert results.cases["quake"].section_forces[:, :, 0] == approx(20)


def test_a_combination_grows_away_from_zero_and_keeps_the_span_moment():
    model = loaded(beam((0, 1, 2, 3), (1, 2)), {1: [-50, 0, 0]}, {0: [0, 0, -1]})
    both = {"up": {"load": 1.0, "quake": 1.0}, "down": {"load": 1.0, "quake": -1.0}}
    model = shaken(replace(model, combinations=both), (1, 0, 1))
    cases = solve(model).cases
    alone = member_forces(model, cases["quake"])[0]
    assert alone[0] > 0 and alone[4] > 0
    for name, sign in (("up", 1), ("down", -1)):
        assert cases[name].enveloped
        assert cases[name].section_forces[0, 0, 0] == approx(-50 + sign * alone[0])
        assert cases[name].reaction[0, 2] == approx(L / 2 + sign * cases["quake"].reaction[0, 2])
        assert member_forces(model, cases[name])[0, 4] == approx(-(L**2) / 8 - alone[4])


def test_a_period_outside_the_table_is_refused():
    with pytest.raises(SpecError, match=r"from 0 to 0.1 s, but the frame has a mode at 0.39"):
        solve(shaken(lollipop(), (0, 1, 0), periods=(0, 0.1)))


def test_a_frame_that_cannot_move_goes_with_the_ground():
    case = solve(shaken(beam(PIN, PIN, pinned=True), (0, 1, 0))).cases["quake"]
    assert case.reaction[:, 1] == approx(MASS_PER_LENGTH * L / 2 * 2000)
