"""A combination that may occur is not left out of a pass."""

import pytest

from geomgen import SpecError
from geomgen.workflow.job import Job
from tests.checks.builders import check, frame, load

SNOW = {"snow": {"weight": "1 kPa"}}


def overhang(loads, **tables):
    """A span of 6 m about node 2, and an arm of 2 m that ends in node 4. Mel is 25 kN·m."""
    nodes = [[x, 0, 0] for x in (0, 3000, 6000, 8000)]
    members, supports = [[1, 2], [2, 3], [3, 4]], {1: "xyzX", 3: "yzX"}
    return Job(frame(nodes, members, supports, "tube 159x6", loads=loads, **tables))


def outcome(job):
    return job.verdict, [warning.code for warning in job.warnings if warning.unchecked]


INCOMPLETE, PASS = ("incomplete", ["uncombined-case"]), ("pass", [])


@pytest.mark.parametrize(("area", "expected"), [(9, PASS), (13, INCOMPLETE)])
def test_an_included_case_that_relieves_may_be_absent(area, expected):
    """The snow alone gives 1.4 · area · 1.5 kN·m, and the live load takes 7.2 kN·m from that."""
    site = SNOW | {"roofs": [{"region": "n2", "area": f"{area} m^2"}], "include": {"live": 1.2}}
    assert outcome(overhang([load(4, [0, 0, -6000], "live")], site=site)) == expected


@pytest.mark.parametrize(("capacity", "expected"), [(1000, PASS), (500, INCOMPLETE)])
def test_weight_that_relieves_the_snow_may_be_low(capacity, expected):
    """At node 1 the weight is 3.59 kN. The snow lifts 1.4 · 2.87, which is 0.78 over 0.9 of it."""
    site = SNOW | {"roofs": [{"region": "n4", "area": "8.6 m^2"}]}
    checks = {"foundation_uplift": capacity}
    job = overhang([load(2, [0, 0, -6000], "dead")], site=site, checks=checks)
    assert outcome(job) == expected


@pytest.mark.parametrize(
    ("second", "tables", "expected"),
    [
        (-10_000, {}, INCOMPLETE),
        (10_000, {}, PASS),
        (-10_000, {"checks": {"combinations": ["a", "b"]}}, PASS),
        (-10_000, {"combinations": {"first": {"a": 1}, "second": {"b": 1}}}, PASS),
    ],
)
def test_cases_in_no_combination_may_act_together(second, tables, expected):
    loads = [load(2, [0, 0, -10_000], "a"), load(2, [0, 0, second], "b")]
    assert outcome(overhang(loads, **tables)) == expected


@pytest.mark.parametrize(("limit", "expected"), [(40, PASS), (20, INCOMPLETE)])
def test_a_deflection_limit_holds_under_the_users_own_case(limit, expected):
    """PL³/48EI is 25.7 mm."""
    site = SNOW | {"roofs": [{"region": "n2", "area": "1 m^2"}]}
    tables = {"combinations": {"own": {"dead": 1.05, "live": 1.2, "snow": 1.4}}}
    loads, checks = [load(2, [0, 0, -10_000], "live")], {"sag_limit": limit}
    assert outcome(overhang(loads, site=site, checks=checks, **tables)) == expected


@pytest.mark.parametrize("limit", [{"foundation_uplift": "2 kN"}, {"sag_limit": 20}])
def test_every_check_holds_in_a_combination_that_is_left_out(limit):
    combinations = {"down": {"load": 0.1}, "up": {"load": -1}}
    checks = {"combinations": ["down"], **limit}
    job = overhang([load(2, [0, 0, -10_000])], combinations=combinations, checks=checks)
    assert outcome(job) == INCOMPLETE


@pytest.mark.parametrize(
    ("given", "verdict"), [({}, "incomplete"), ({"self_weight": False}, "pass")]
)
def test_a_frame_must_carry_its_weight_unless_the_spec_declines_it(given, verdict):
    """wL²/8W is 349 MPa."""
    nodes, loads = [[0, 0, 0], [5500, 0, 0], [11_000, 0, 0]], [load(2, [0, 0, "-1 N"]) | given]
    material, checks = {"yield_strength": 240}, {"code": "EN1993"}
    supports = {1: "xyzX", 3: "yzX"}
    spec = frame(nodes, [[1, 2], [2, 3]], supports, "rect 20x20", loads=loads, material=material)
    spec["checks"] = checks
    assert Job(spec).verdict == verdict


def test_a_foundation_takes_the_second_order_reaction():
    nodes = [[0, 0, 0], [0, 0, 5000], [1500, 0, 5000], [1500, 0, 0]]
    spec = frame(
        nodes,
        [[1, 2], [2, 3], [3, 4]],
        {1: "xyzXZ", 2: "y", 3: "y", 4: "xyzXZ"},
        "tube 159x6",
        loads=[load(node, [1750, 0, -59_000]) for node in (2, 3)],
        material={"grade": "S355"},
        checks={"code": "EN1993", "foundation_bearing": "72 kN"},
    )
    first = 59_000 + 3500 * 5000 / 1500
    sway = Job(spec | {"analysis": {"second_order": True}}).results.cases["load"].displacement[1, 0]
    bearing = check(Job(spec), "Foundation bearing")
    assert first < bearing.capacity < bearing.demand
    assert bearing.demand == pytest.approx(first + 118_000 * sway / 1500, rel=2e-3)


def test_a_wind_that_relieves_the_weight_may_be_absent():
    loads = [load(2, [0, 0, -17_000], "dead"), load(2, [0, 0, 4000], "wind")]
    job = overhang(loads, site={})
    assert outcome(job) == INCOMPLETE and check(job, "Strength").utilisation < 0.9


def test_the_worst_sum_of_many_cases():
    loads = [load(2, [0, 0, 6500 * (-1) ** n], f"case {n}") for n in range(6)]
    assert "uncombined-case" in outcome(overhang(loads))[1]


@pytest.mark.parametrize(
    "combinations",
    [
        {"u": {"dead": 1.05, "own": 1.2, "snow": 1.4}},
        {"u": {"dead": 1.05, "live": 1.2, "own": 1.2}, "v": {"live": 1, "own": 1, "snow": 1.4}},
    ],
)
def test_an_own_case_must_meet_the_sites_loads_all_at_once(combinations):
    site = SNOW | {"roofs": [{"region": "n2", "area": "1 m^2"}], "include": {"live": 1.2}}
    loads = [load(2, [0, 0, -2000], case) for case in ("live", "own")]
    assert outcome(overhang(loads, site=site, combinations=combinations)) == INCOMPLETE


def test_the_weight_bears_on_the_foundations_too():
    job = overhang([load(3, [0, 0, "-1 kN"])], checks={"foundation_bearing": 1500})
    assert outcome(job) == ("incomplete", ["mass-without-weight"])


def test_two_spellings_of_a_groups_table():
    groups = {"tube 159x6": {"net_area": 0.5}, "Tube 159x6": {"curve": "a"}}
    with pytest.raises(SpecError, match="another spelling"):
        _ = overhang([load(2, [0, 0, -2000])], checks={"groups": groups}).verdict
