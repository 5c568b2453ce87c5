"""A combination that may occur is not left out of a pass."""

import shutil
from textwrap import dedent

import pytest

from geomgen import SpecError
from geomgen.workflow.job import Job
from tests.checks.builders import WIND, check, frame, load, pole
from tests.mesh.builders import script_job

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


@pytest.mark.parametrize(("limit", "expected"), [(5, INCOMPLETE), (7.5, PASS)])
def test_ice_deflects_a_beam_whether_or_not_there_is_wind(limit, expected):
    """5·q·L⁴/(384·EI) is 4.56 mm under its weight, and the ice adds half of that."""
    site = {"wind": {"region": "I", "terrain": "B"}, "ice": {"region": "V"}}
    nodes, supports = [[0, 0, 10_000], [5000, 0, 10_000]], {1: "xyzX", 2: "yz"}
    spec = frame(nodes, [[1, 2]], supports, "tube 76x3", site=site, checks={"sag_limit": limit})
    assert outcome(Job(spec)) == expected


def test_a_heavy_load_on_a_block_does_not_hide_the_weight_on_its_arm(tmp_path):
    """The head weighs 1.2 kN, which is 0.5 % of the load and gives the arm 1,600 MPa."""
    script = """
        block = cq.Workplane().box(200, 200, 200)
        arm = cq.Workplane().box(200, 30, 7).translate((200, 0, 0))
        result = block.union(arm).union(cq.Workplane().box(250, 250, 250).translate((425, 0, 0)))
    """
    faces = {"foot": -100, "top": 100}
    job = script_job(
        tmp_path,
        dedent(script),
        material={"grade": "C245"},
        mesh={"size": 80},
        regions={
            name: {"faces": {"box": [[-101, -101, z - 1], [101, 101, z + 1]]}}
            for name, z in faces.items()
        },
        supports=[{"region": "foot"}],
        loads=[{"region": "top", "force": [0, 0, -250_000]}],
    )
    assert outcome(job) == ("incomplete", ["mass-without-weight"])


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_large_displacement_results_are_not_summed(tmp_path):
    """Together the cases sway by H·(tan kL − kL)/(P·k) = 4.87 mm, and apart by 2.6 mm."""
    script = tmp_path / "post.py"
    script.write_text("import cadquery\nresult = cadquery.Workplane().box(40, 40, 1200)\n")
    forces = {"axial": [0, 0, -35_000], "lateral": [200, 0, 0]}
    spec = {
        "geometry": {"family": "script", "file": str(script)},
        "material": {"grade": "C245"},
        "mesh": {"size": 40},
        "regions": {"foot": {"faces": "<Z"}, "head": {"faces": ">Z"}},
        "supports": [{"region": "foot"}],
        "loads": [{"case": case, "region": "head", "force": f} for case, f in forces.items()],
        "checks": {"stability_factor": 2, "sway_limit": 350},
        "analysis": {"large_displacement": True},
    }
    assert outcome(Job(spec, "calculix")) == INCOMPLETE


def test_a_combination_that_replaces_the_codes_must_keep_the_included_cases():
    """Snow and the live load each give about 0.6 of the beam's strength."""
    site = SNOW | {"roofs": [{"region": "n2", "area": "6 m^2"}], "include": {"live": 1.3}}
    loads = [load(2, [0, 0, -7000], "live")]
    assert overhang(loads, site=site).verdict == "fail"
    own = {"winter": {"dead": 1.05, "snow": 1.4}}
    assert outcome(overhang(loads, site=site, combinations=own)) == INCOMPLETE


def test_service_combinations_do_not_turn_off_the_sway_in_the_wind():
    equipment = [{"region": "n2", "wind_area": "4 m^2"}]
    spec = pole(8000, wind=WIND, equipment=equipment) | {"combinations": {"still": {"dead": 1}}}
    assert Job(spec | {"checks": {"sway_limit": 400}}).verdict == "fail"
    assert outcome(Job(spec | {"checks": {"sway_limit": 400, "service": ["still"]}})) == INCOMPLETE
    assert outcome(Job(spec | {"checks": {"sway_limit": 100, "service": ["still"]}})) == PASS


def test_a_case_for_deflections_is_not_excused_from_the_combinations():
    loads = [{"case": "dead", "self_weight": True}, load(2, [0, 0, -1000], "live")]
    checks = {"service": ["live"], "sag_limit": 30}
    both = {"ultimate": {"dead": 1.35, "live": 1.5}}
    assert outcome(overhang(loads, checks=checks, combinations=both)) == PASS
    forgotten = {"ultimate": {"dead": 1.35}}
    assert outcome(overhang(loads, checks=checks, combinations=forgotten)) == INCOMPLETE
