"""A key of [site] that changes no load is never accepted in silence."""

import pytest

from tests.checks.builders import WIND, loaded, pole, small_tower, total

STEADY = WIND | {"gust": False, "direction": 0}
ROUND = STEADY | {"outline": "round", "drag": 0.8}
ROOF = [{"region": "n2", "area": "4 m^2"}]
SPECTRUM = {"spectrum": [[0, 2000], [10, 2000]]}


def idle(job):
    return [warning.split()[0] for warning in job.warnings if warning.code == "unused-option"]


@pytest.mark.parametrize(
    ("site", "key"),
    [
        ({"snow": {"region": 2, "member_width": 100}, "roofs": ROOF}, "snow.member_width"),
        ({"equipment": [{"region": "n2", "mass": 5, "drag": 2}]}, "equipment.0.drag"),
        ({"seismic": SPECTRUM | {"soil": "III"}}, "seismic.soil"),
        ({"wind": STEADY | {"roof_suction": 1.5}}, "wind.roof_suction"),
    ],
)
def test_a_key_with_nothing_to_act_on_is_named(site, key):
    assert idle(loaded(pole(**site))) == [f"site.{key}"]


def test_keys_that_act_pass_in_silence():
    site = {
        "wind": STEADY | {"roof_suction": 1.5},
        "roofs": ROOF,
        "equipment": [{"region": "n2", "wind_area": "1 m^2", "drag": 2}],
        "seismic": {"intensity": 7, "soil": "III"},
    }
    assert idle(loaded(pole(**site))) == []


def test_a_given_drag_takes_no_end_factor():
    plain, ended = (
        loaded(small_tower(site={"wind": ROUND | more})) for more in ({}, {"end_factor": 0.5})
    )
    assert total(ended, "wind") == pytest.approx(total(plain, "wind"))
    assert (idle(plain), idle(ended)) == ([], ["site.wind.end_factor"])
