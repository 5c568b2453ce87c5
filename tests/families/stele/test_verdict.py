"""What keeps a stele from passing, though no check fails."""

from math import pi

import pytest

from geomgen._support.events import collecting_warnings
from geomgen.families.stele.hand_checks import hand_checks
from geomgen.families.stele.stele import Stele
from geomgen.families.stele.wall_screen import screen_flat, screen_walls
from tests.families.stele.builders import SQUAT, job, stele


def unchecked(screen, *arguments):
    with collecting_warnings() as warnings:
        screen(*arguments)
    return [warning.unchecked for warning in warnings]


def thinned(overrides):
    """With the template's mass and weather, which take long to find."""
    spec = job(overrides).spec
    thin = Stele(spec.geometry, spec)
    vars(thin).update(body=stele().body, weather=stele().weather)
    return thin


def test_a_thin_wall_may_buckle():
    assert not unchecked(screen_walls, stele(), stele().weather.wind.design)
    thin = thinned({"geometry.adapters.0.wall": 0.6})
    assert unchecked(screen_walls, thin, 0) == ["buckling of the wall of adapter_1"]


def test_the_screen_objects_before_a_tube_buckles_in_bending():
    # NASA SP-8007's lower bound of the tests, at r/t = 222, is 0.56 of the classical moment.
    moment = 0.56 * 0.605 * 206_000 * pi * 445 * 2**2
    lever = stele().layout.height - stele().layout.joints[0].height
    assert unchecked(screen_walls, stele(), 0.5 * moment / lever)


def test_a_thin_flat_under_snow():
    assert not unchecked(screen_flat, stele())
    assert unchecked(screen_flat, thinned({"geometry.top_cap.wall": 0.8}))


@pytest.mark.slow
def test_a_load_that_overturning_leaves_out():
    made = job({**SQUAT, "loads": [{"region": "flat", "force": [1e5, 0, 0]}]})
    assert made.assessment().verdict == "incomplete"


@pytest.mark.slow
def test_the_sites_wind_rocks_it_either_way_whatever_the_history_shows():
    def on_the_pin(**rocking):
        tables = {f"geometry.rocking.{key}": value for key, value in rocking.items()}
        checks = job({"site.wind.region": "IV", **tables}).description.checks
        return max(check.demand for check in checks if check.name.startswith("pin in the time"))

    forward = on_the_pin(stand_tilt=2)
    assert forward > 10_000
    assert on_the_pin(stand_tilt=-2) == pytest.approx(forward, rel=1e-3)
    brief = {"rise": 0.02, "hold": 0}
    assert on_the_pin(stand_tilt=2, pulse=brief) == pytest.approx(forward, rel=1e-3)
    assert on_the_pin(stand_tilt=2, load_factor=0.4) == pytest.approx(forward, rel=1e-3)
    assert on_the_pin(stand_tilt=2, pulse={"force": 300}) == pytest.approx(forward, rel=1e-3)


def test_the_cap_is_held_to_the_design_strength_and_a_sway_limit_is_no_pass():
    tables = {"checks.design_strength": 50, "checks.sway_limit": 500}
    found = hand_checks(thinned(tables), stele().weather, stele().body.weight)
    (cap,) = [check for check in found.checks if check.name.startswith("cap")]
    assert (cap.demand, cap.capacity) == (found.summary["hand_checks"]["rolling_cap"], 50)
    assert found.unchecked == ("the sway of the top as the stele rolls",)


def test_a_pin_with_no_strength_is_no_pass():
    tables = {"materials.stainless.young": "193 GPa", "parts.pin.material": "stainless"}
    found = hand_checks(thinned(tables), stele().weather, stele().body.weight)
    assert [text.split(",")[0] for text in found.unchecked] == ["the pin"]
