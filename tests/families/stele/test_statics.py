from dataclasses import replace
from math import asin, atan, cos, degrees, radians, sin, sqrt, tan

import pytest

from geomgen.families.stele.rocking import statics
from geomgen.families.stele.rocking.statics import equilibrium, load_curve
from geomgen.families.stele.rocking.track import Obstacle, Track
from geomgen.plugin import SpecError
from tests.families.stele.builders import WEIGHT, restrained
from verification.stele_cases import bare_rocker

FOOT, CUP, CENTRE, LOAD = 445, 800, 584, 1505


@pytest.mark.parametrize("tilt", [1.0, 5.0, 15.0])
def test_rolling_force_follows_from_moments_about_the_contact(tilt):
    angle = radians(tilt)
    slope = angle * FOOT / (CUP - FOOT)
    arm = FOOT * sin(slope) - (CENTRE - FOOT) * sin(angle)
    lever = FOOT * cos(slope) + (LOAD - FOOT) * cos(angle)
    found = load_curve(bare_rocker(hole=0)).at(angle)
    assert found.force == pytest.approx(WEIGHT * arm / lever, rel=1e-4)


def test_the_cap_tips_about_the_rim_before_it_rolls():
    curve = load_curve(bare_rocker())
    rim_height = FOOT - sqrt(FOOT**2 - 25**2)
    assert curve.marks[statics.LEAVES_SEAT].force == pytest.approx(
        WEIGHT * 25 / (LOAD - rim_height), rel=1e-6
    )
    assert curve.marks[statics.ROLLS].state.tilt == pytest.approx(
        asin(25 / FOOT) - asin(25 / CUP), abs=1e-8
    )
    assert curve.under(450).state.tilt == 0
    assert curve.under(460).state.tilt > radians(3)


def test_slip_starts_where_the_reaction_leaves_the_friction_cone():
    slip = load_curve(replace(bare_rocker(hole=0), friction=0.1)).marks[statics.SLIPS]
    slope = slip.state.travel / (CUP - FOOT)
    # The cup's slope holds the load back, so friction drives the cap up it.
    assert slope - atan(slip.force / WEIGHT) == pytest.approx(atan(0.1), rel=1e-6)


def test_with_little_friction_the_cap_turns_in_its_seat():
    friction = 0.01
    first = load_curve(restrained(friction=friction)).points[0]
    assert first.sliding and first.state.travel == pytest.approx(0, abs=1e-6)
    assert first.force == pytest.approx(friction * WEIGHT * FOOT / (LOAD - FOOT), rel=0.005)


def test_the_pin_stiffens_the_curve_by_its_lever_squared():
    rocker = restrained(friction=1.0)
    curve = load_curve(rocker)
    touch = curve.marks[statics.PIN_TOUCHES].state
    assert degrees(touch.tilt) == pytest.approx(10, abs=0.02)
    _, z, slope = rocker.track.arcs[rocker.track.index_at(touch.travel)].place(touch.travel)
    contact = z - FOOT * cos(slope)
    tip = z - 545 * cos(touch.tilt) + 7.5 * sin(touch.tilt)
    lever = z + (LOAD - FOOT) * cos(touch.tilt) - contact
    later = touch.tilt + radians(0.1)
    added = curve.at(later).force - load_curve(bare_rocker()).at(later).force
    assert added * lever == pytest.approx(50_000 * (contact - tip) ** 2 * radians(0.1), rel=0.01)


def test_with_no_restraint_it_overturns_about_the_cups_edge():
    rocker = bare_rocker(hole=0)
    slope = asin(400 / CUP)
    tilt = slope * (CUP - FOOT) / FOOT
    arm = FOOT * sin(slope) - (CENTRE - FOOT) * sin(tilt)
    curve = load_curve(rocker)
    assert curve.peak.state.tilt == pytest.approx(tilt, abs=1e-6)
    assert curve.peak.force == pytest.approx(
        WEIGHT * arm / (FOOT * cos(slope) + (LOAD - FOOT) * cos(tilt)), rel=1e-6
    )
    assert curve.under(1.01 * curve.peak.force) is None


def test_the_cable_holds_more_until_it_breaks():
    tied, free = load_curve(restrained()), load_curve(restrained(cable=None))
    assert tied.points[-1] is tied.marks[statics.CABLE_BREAKS]
    assert tied.points[-1].cable_force == pytest.approx(60_000)
    assert free.points[-1] is free.marks[statics.PIN_ESCAPES]
    assert free.peak.state.tilt == pytest.approx(free.marks["reaches the cup's edge"].state.tilt)
    assert tied.peak.force > 3 * free.peak.force


@pytest.mark.parametrize("lean", [1.0, -1.0])
def test_a_tilted_stand_takes_from_the_seats_moment(lean):
    rocker = replace(bare_rocker(), stand_tilt=radians(lean))
    rim, angle = rocker.track.rim_height, radians(lean)
    arm = 25 * cos(angle) - (CENTRE - rim) * sin(angle)
    lever = (LOAD - rim) * cos(angle) + 25 * sin(angle)
    assert load_curve(rocker).points[0].force == pytest.approx(WEIGHT * arm / lever, rel=1e-6)


@pytest.mark.parametrize("lean", [3.0, -3.0])
def test_on_a_steep_stand_it_rests_with_its_centre_over_the_contact(lean):
    rocker = replace(bare_rocker(), stand_tilt=radians(lean))
    rest = equilibrium(load_curve(rocker), load_curve(rocker, -1), 0.0)
    slope = rocker.track.arcs[rocker.track.index_at(rest.travel)].place(rest.travel)[2]
    assert rest.tilt * lean > 0
    assert FOOT * sin(slope - radians(lean)) == pytest.approx(
        (CENTRE - FOOT) * sin(rest.tilt + radians(lean)), rel=1e-4
    )


def test_an_object_stops_the_cap_where_its_corner_touches():
    track = Track(FOOT, CUP, 25, 400, Obstacle(150, 20, 5))
    curve = load_curve(replace(bare_rocker(), track=track))
    met = curve.marks["meets the object"]
    # The triangle of the cup's centre, the cap's centre and the corner.
    apart = CUP - FOOT
    cosine = (apart**2 + 795**2 - FOOT**2) / (2 * apart * 795)
    slope = asin(150 / CUP) - atan(sqrt(1 - cosine**2) / cosine)
    x, z, _ = track.arcs[track.index_at(met.state.travel)].place(met.state.travel)
    assert x / (track.cup_centre - z) == pytest.approx(tan(slope), rel=1e-6)
    corner = 150 * 795 / CUP, track.cup_centre - 795 * cos(asin(150 / CUP))
    arm = corner[0] - x - (CENTRE - FOOT) * sin(met.state.tilt)
    lever = z + (LOAD - FOOT) * cos(met.state.tilt) - corner[1]
    assert met.force == pytest.approx(WEIGHT * arm / lever, rel=1e-5)
    assert curve.under(0.9 * met.force).state.tilt == pytest.approx(met.state.tilt, abs=1e-8)


def test_an_object_under_the_upright_cap_is_refused():
    with pytest.raises(SpecError, match="does not fit under the upright cap"):
        Track(FOOT, CUP, 25, 400, Obstacle(60, 20, 5))
