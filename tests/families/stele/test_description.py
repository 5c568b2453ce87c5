import re
from math import cos, pi, radians, sqrt, tan

import pytest

from geomgen import load_spec
from geomgen._support.events import collecting_warnings
from geomgen.families.stele import hand_formulas
from geomgen.families.stele.load_history import load_history
from geomgen.families.stele.parameters import SteleParameters
from geomgen.families.stele.settings import RockingTable
from geomgen.families.stele.weather import weather_on
from geomgen.model import Material
from geomgen.plugin import SpecError, site_rules
from geomgen_sp import sp20
from tests.families.builders import codes
from tests.families.stele.builders import SQUAT, described, job, stele
from verification.stele_cases import template

BRIEF = {"geometry.rocking.duration": 2.5}


def failed(made):
    return {check.name for check in made.description.checks if not check.passed}


def test_the_summary_has_the_rocking_body():
    rocking = described().summary["rocking"]
    mass, centre = rocking["mass"], rocking["centre_height"]
    stiffness = mass * 9810 * (445 * 800 / 355 - centre)
    assert rocking["stable"] is True
    assert rocking["frequency"] == pytest.approx(
        sqrt(stiffness / (rocking["inertia"] * 1e6 + mass * centre**2)) / (2 * pi)
    )
    assert rocking["frequency"] == pytest.approx(0.378, rel=0.02)
    assert not rocking["slipped"] and not rocking["overturned"]
    assert all(check.passed for check in described().checks)
    assert {"Load against tilt", "Time history"} <= {chart.title for chart in described().charts}
    assert any("Assumed" in note and "impact loss" in note for note in described().assumptions)


@pytest.mark.parametrize(
    ("key", "scale", "published", "digits"),
    [
        ("snow", 1, 594, 0),
        ("mean_wind", 1e3, 0.19, 2),
        ("gust_wind", 1e3, 0.2, 1),
        ("design_wind", 1e3, 0.55, 2),
        ("speed", 1, 30.3, 1),
        ("seat_bearing", 1, 34.9, 1),
        ("seat_bearing_with_snow", 1, 35.6, 1),
        ("lifted_wall", 1, 4.9, 1),
        ("lifted_wall_with_cable", 1, 15.6, 1),
    ],
)
def test_hand_checks_to_the_published_digits(key, scale, published, digits):
    assert round(scale * described().summary["hand_checks"][key], digits) == published


def test_the_static_wind_has_the_dynamic_factor_and_the_pulse_does_not():
    rocking = described().summary["rocking"]
    factor = sp20.dynamic_factor(sqrt(300 * 0.5 * 1.4) / 940 / rocking["frequency"])
    mean = 0.3e-3 * 0.5 * 1.26 * 445 * 2120
    assert rocking["peak_force"] == pytest.approx(1.4 * mean * (1 + 1.22 * 0.89))
    assert rocking["static_force"] == pytest.approx(1.4 * mean * (1 + 1.22 * 0.89 * factor))
    assert rocking["load_height"] == pytest.approx(1505)


def test_beaufort_numbers():
    speeds = (0.1, 10.7, 10.8, 30.3, 32.7)
    assert [hand_formulas.beaufort_number(speed) for speed in speeds] == [0, 5, 6, 11, 12]


def test_hertzs_pressure_is_roarks_for_a_ball_in_a_socket():
    expected = 0.616 * (27_400 * 206_000**2 / (1600 * 890 / 710) ** 2) ** (1 / 3)
    _, found = hand_formulas.hertz_contact(27_400, 800 * 445 / 355, Material(), Material())
    assert found == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("remedy", ["support_radius", "ballast.mass"])
def test_an_unstable_design_says_what_would_fix_it(remedy):
    light = {
        **BRIEF,
        "geometry.support_radius": 900,
        "geometry.eye_bolts.count": 0,
        "geometry.ballast.mass": 20,
    }
    made = job(light)
    rocking = made.description.summary["rocking"]
    assert rocking["stable"] is False and rocking["frequency"] is None
    assert "stability" in failed(made)
    (warning,) = (w for w in made.warnings if w.code == "overturning" and remedy in w)
    corrected = template(
        {**light, f"geometry.{remedy}": int(re.search(rf"{remedy} = (\d+)", warning)[1])}
    )
    limit = 445 / (1 - 445 / corrected.given.support_radius)
    assert 0.995 * limit < corrected.body.centre_height < limit


def test_a_fall_fails_its_checks_and_warns():
    made = job({**BRIEF, "geometry.rocking.load_factor": 20})
    assert {"tilt in the time history", "cable in the time history"} <= failed(made)
    assert made.description.summary["rocking"]["overturned"] is True
    assert any(w.code == "rocking-event" and w.unchecked for w in made.warnings)


def test_a_skirt_in_the_casings_way_draws_a_warning():
    made = job({**BRIEF, "geometry.skirt.height": 900})
    assert made.description
    (warning,) = made.warnings
    tilt = float(re.search(r"meets the skirt at a tilt of ([\d.]+)°", warning)[1])
    # The foot's centre rolls 445 mm a radian, and the skirt's lip is 375 mm above it.
    lean = radians(tilt)
    assert 445 * lean + 375 * tan(lean) + 445 / cos(lean) == pytest.approx(567, abs=3)


def test_the_wind_may_blow_down_a_tilted_stand():
    one, other = (
        job({**SQUAT, **BRIEF, "geometry.rocking.stand_tilt": lean}).description.summary["rocking"]
        for lean in (2, -2)
    )
    assert one["overturning_force"] == pytest.approx(other["overturning_force"])
    assert one["seat_force"] < other["seat_force"]


def test_a_bare_family_is_the_template_with_no_weather():
    spec = load_spec({"geometry": {"family": "stele"}})
    assert spec.geometry == stele().given.model_copy(update={"wind_strip": None})
    assert dict(SteleParameters()) == dict(spec.geometry)
    assert load_history(spec.geometry.rocking, None) == ([], 0.0)


def test_with_no_strip_the_wind_meets_the_whole_outline():
    site = site_rules(load_spec("stele", {"site.wind.drag": 0.7}))
    wind = weather_on(template({"geometry": {"family": "stele"}}).layout, site, 0.4).wind
    dome = 445**2 * 0.8310 + 300 * 328.67
    assert wind.area == pytest.approx(pi * 445**2 / 2 + 890 * 2026 + dome, rel=1e-3)
    assert wind.mean == pytest.approx(0.15e-3 * 0.7 * wind.area)


def test_a_strip_that_a_taller_stele_has_outgrown_draws_a_warning():
    taller = template({"geometry.adapters.1.height": 2000})
    with collecting_warnings() as warnings:
        weather_on(taller.layout, site_rules(taller.spec), 0.4)
    assert codes(warnings) == ["doubtful-input"] and warnings[0].unchecked


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"site.seismic": {"intensity": 8}}, "site.seismic does not apply"),
        ({"site.wind.direction": 45}, "blows towards"),
        ({"site.wind": {"region": "II", "terrain": "B"}}, "site.wind.drag"),
    ],
)
def test_site_keys_that_would_be_ignored_are_refused(overrides, message):
    with pytest.raises(SpecError, match=message):
        _ = job(overrides).design


def test_a_load_table_drives_the_history_like_the_same_pulse(tmp_path):
    table = tmp_path / "порывы.csv"
    force = f"{described().summary['rocking']['peak_force'] / 1000:.6f}".replace(".", ",")
    table.write_text(f"Time (ms);Force (kN)\n0;0\n1000;{force}\n2000;{force}\n", encoding="utf-8")
    rocking = job({"geometry.rocking.load_table": str(table)}).description.summary["rocking"]
    assert rocking["peak_tilt"] == pytest.approx(described().summary["rocking"]["peak_tilt"], 1e-4)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0\n2,5\n1,5", "line 4: time = '1'.* never fall"),
        ("-1,0\n2,5", "line 2"),
        ("0,0\n1,nan", "line 3"),
        ("0,100", "give from 2"),
        ("1,0\n1,100", "never acts"),
        ("0,0\n1e9,100", "at most 3600 s"),
    ],
)
def test_a_bad_load_table_is_refused_by_its_line(tmp_path, rows, message):
    table = tmp_path / "load.csv"
    table.write_text(f"time,force\n{rows}\n")
    with pytest.raises(SpecError, match=message):
        load_history(RockingTable(load_table=table), None)


def squat_checks(overrides):
    made = job({**SQUAT, **BRIEF, **overrides})
    return {check.name: check for check in made.description.checks}, codes(made.warnings)


def test_a_low_push_does_not_lower_the_wind_in_the_overturning_check():
    usual, quiet = squat_checks({})
    low, warnings = squat_checks({"geometry.rocking.load_height": 500})
    assert low["overturning"].capacity == pytest.approx(usual["overturning"].capacity)
    assert "doubtful-input" in warnings and "doubtful-input" not in quiet


def test_what_the_rigid_body_leaves_out_is_named():
    loads = [{"case": "wind", "region": "flat", "force": [20e3, 0, 0]}]
    _, warnings = squat_checks({"loads": loads, "material": {"yield_strength": 120}})
    assert {"load-outside-check", "doubtful-input"} <= set(warnings)


def test_the_checks_table_sets_the_strength_of_the_hand_checks():
    checks, _ = squat_checks({"checks": {"design_strength": 200, "service_factor": 0.8}})
    assert checks["bearing on the seat"].capacity == pytest.approx(160)
