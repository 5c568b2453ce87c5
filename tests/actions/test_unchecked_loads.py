"""A load that the spec gives is never left out in silence."""

import numpy as np
import pytest

from geomgen.workflow.job import Job
from tests.checks.builders import WIND, check, frame, load, loaded, pole, small_tower, warnings_of
from tests.support import codes


def beam(cases, **tables):
    """6 m long, with 5 N/mm in each case."""
    loads = [{"case": case, "region": "span", "line_load": [0, 0, -5]} for case in cases]
    nodes, held = [[0, 0, 3000], [6000, 0, 3000]], {1: "xyzX", 2: "yz"}
    regions = {"span": {"members": [1]}}
    return Job(frame(nodes, [[1, 2]], held, "tube 219x8", regions=regions, loads=loads, **tables))


def test_a_weight_given_as_a_force_is_not_shaken():
    shaken = pole(6000, seismic={"intensity": 9})
    (warning,) = loaded(shaken | {"loads": [load(2, [0, 0, -98_100], "dead")]}).warnings
    assert "'dead' weigh as much as 10,000 kg" in warning and "466 kg" in warning
    assert warning.unchecked
    assert not loaded(shaken | {"masses": [{"region": "n2", "mass": 10_000}]}).warnings


def test_snow_is_not_shaken():
    roofs = [{"region": "n2", "area": "9.81 m^2"}]
    job = loaded(pole(6000, seismic={"intensity": 9}, snow={"region": "II"}, roofs=roofs))
    assert "'snow' weigh as much as 700 kg" in job.warnings[0]
    site = {"seismic": {"intensity": 9}, "snow": {"region": "II"}, "factors": {"seismic_snow": 0}}
    masses = [{"region": "n2", "mass": 700}]
    assert not loaded(pole(6000, roofs=roofs, **site) | {"masses": masses}).warnings


def test_a_unit_load_weighs_what_its_factor_makes_it():
    def post(factor):
        spec = pole(6000, seismic={"intensity": 9}, include={"live": factor})
        return loaded(spec | {"loads": [load(2, [0, 0, -100], "live")]})

    assert not post(1.2).warnings
    assert "2,039 kg" in post(200).warnings[0]


@pytest.mark.parametrize(("force", "warned"), [(-50_000, True), (-100, False), (50_000, False)])
def test_a_weight_given_as_a_force_does_not_sway(force, warned):
    job = loaded(pole(wind=WIND) | {"loads": [load(2, [0, 0, force], "dead")]})
    assert ("load-without-mass" in codes(job.warnings)) == warned


def test_a_case_that_no_combination_holds():
    assert not warnings_of(beam(["live", "snow"]))
    job = beam(["live", "snow"], combinations={"design": {"live": 1.5}})
    assert job.verdict == "incomplete" and [w.code for w in job.warnings] == ["uncombined-case"]


def test_a_case_that_only_a_service_combination_holds():
    combinations = {"design": {"live": 1.5}, "daily": {"live": 1, "snow": 1}}
    job = beam(["live", "snow"], combinations=combinations, checks={"service": ["daily"]})
    assert job.verdict == "incomplete"
    assert job.verdict == "incomplete" and "strength under 'snow'" in job.assessment().unchecked


@pytest.mark.parametrize("name", ["storm", "sway", "sway-2", "sag"])
def test_a_combinations_name_means_nothing(name):
    job = beam(["live"], site={"include": {"live": 1.2}}, combinations={name: {"live": 4}})
    stress = 20 * 6000**2 / 8 / (np.pi / 32 * (219**4 - 203**4) / 219)
    assert job.verdict == "fail"
    assert check(job, "Strength").demand == pytest.approx(stress)


def test_the_users_sag_replaces_the_sites_in_the_deflection_check():
    site, checks = {"include": {"live": 1.2}}, {"sag_limit": 30}
    job = beam(["live"], site=site, combinations={"sag": {"live": 0.5}}, checks=checks)
    sag = 5 * 2.5 * 6000**4 / (384 * 206_000 * np.pi / 64 * (219**4 - 203**4))
    assert job.verdict == "pass" and check(job, "Sag").demand == pytest.approx(sag)


@pytest.mark.parametrize("checks", [{"combinations": ["design"]}, {"service": ["other"]}])
@pytest.mark.parametrize(("factor", "verdict"), [(1, "pass"), (2, "pass"), (4, "incomplete")])
def test_what_the_checks_leave_out_must_not_fail(checks, factor, verdict):
    combinations = {"design": {"live": 1.5}, "other": {"live": factor}}
    assert beam(["live"], combinations=combinations, checks=checks).verdict == verdict


@pytest.mark.parametrize(
    ("own", "site", "verdict"),
    [
        ({"dead": 1.05, "live": 1.2}, {}, "incomplete"),
        ({"dead": 1.05, "live": 1.2, "wind": 0}, {}, "incomplete"),
        ({"dead": 1.05, "Live": 1.2, "wind": 1.4}, {}, "pass"),
        ({"dead": 1.05, "live": 1.2, "wind": 1.4}, {"ice": {"region": "II"}}, "incomplete"),
        ({"dead": 1.05, "live": 1.2}, {"include": {"live": 1.2}}, "pass"),
    ],
)
def test_a_case_must_meet_each_of_the_sites_loads(own, site, verdict):
    site = {"wind": WIND | {"direction": 90, "gust": False}, **site}
    assert beam(["live"], site=site, combinations={"own": own}).verdict == verdict


def pulled_pole(combinations, **site):
    loads = [load(2, [-500, 0, 0], "pull")]
    return loaded(pole(5000, **site) | {"loads": loads, "combinations": combinations})


def doubts(job):
    return [warning.code for warning in job.warnings if warning.unchecked]


def test_a_case_must_meet_every_direction_gust_and_sign():
    own, one_way = {"dead": 1, "pull": 1}, WIND | {"direction": 0}
    blown = {"a": own | {"wind": 1.4, "gust": 1.4}}
    assert not doubts(pulled_pole(blown, wind=one_way))
    assert doubts(pulled_pole(blown, wind=WIND)) == ["uncombined-case"]
    assert doubts(pulled_pole({"a": own | {"wind": 1.4}}, wind=one_way)) == ["uncombined-case"]
    seismic = {"intensity": 9, "directions": [[1, 0, 0]]}
    shaken = {"a": own | {"seismic": 1}}
    assert doubts(pulled_pole(shaken, seismic=seismic)) == ["uncombined-case"]
    assert not doubts(pulled_pole(shaken | {"b": own | {"seismic": -1}}, seismic=seismic))


def test_a_gust_with_no_wind_is_in_no_combination():
    assert doubts(loaded(pole() | {"loads": [load(2, [900, 0, 0], "gust")]})) == ["uncombined-case"]


@pytest.mark.parametrize("action", [{"wind": WIND}, {"seismic": {"intensity": 9}}])
@pytest.mark.parametrize("include", [{}, {"water": 1.1}])
def test_a_weight_has_no_mass_whatever_its_case_is_called(action, include):
    spec = pole(include=include, **action) | {"loads": [load(2, [0, 0, -30_000], "water")]}
    assert "load-without-mass" in doubts(loaded(spec))


def test_a_familys_masses_need_self_weight_even_with_modes():
    geometry = {"family": "space-grid", "span": "6 m", "roofing": "50 kg/m^2"}
    geometry["roof_loads"] = {"snow": "0.5 kPa"}
    job = Job({"geometry": geometry, "material": {"grade": "C245"}, "analysis": {"modes": 1}})
    assert job.verdict == "incomplete" and "mass-without-weight" in doubts(job)


@pytest.mark.parametrize(
    ("case", "tables", "code"),
    [
        ("dead", {"site": {"snow": {"region": "II"}}}, "unused-option"),
        ("wind", {"site": {"wind": WIND | {"gust": False}}}, "uncombined-case"),
        ("live", {"masses": [{"region": "span", "mass": 9000}]}, "mass-without-weight"),
        ("live", {"checks": {"design_strength": 2400}}, "doubtful-unit"),
    ],
)
def test_an_input_that_does_not_act_is_no_pass(case, tables, code):
    job = beam([case], **tables)
    assert job.verdict == "incomplete"
    assert set(doubts(job)) == {code}


def test_a_deflection_alone_is_no_pass():
    assert beam(["live"], material={}, checks={"sag_limit": 50}).verdict == "incomplete"


def test_two_spellings_of_a_case():
    assert "'live' and 'Live' are two load cases" in warnings_of(beam(["live", "Live"]))


def test_a_missing_self_weight_is_stated():
    def stated(job):
        return any("Self weight is not" in text for text in job.findings.assumptions)

    assert stated(beam(["live"])) and not stated(beam(["dead"], site={}))


@pytest.mark.parametrize("weather", [{}, {"wind": WIND | {"direction": 90}}])
def test_sag_counts_the_included_cases(weather):
    job = beam(["live"], site={"include": {"live": 1.2}, **weather}, checks={"sag_limit": 10})
    weight = np.pi * 8 * 211 * 7850e-9 * 9.81
    sag = 5 * (5 + weight) * 6000**4 / (384 * 206_000 * np.pi / 64 * (219**4 - 203**4))
    assert check(job, "Sag").demand == pytest.approx(sag, rel=1e-6)


def test_sway_counts_the_included_cases():
    blown = pole(wind=WIND | {"direction": 0})
    pulled = pole(wind=WIND | {"direction": 0}, include={"cable": 1.2})
    pulled["loads"] = [load(2, [5000, 0, 0], "cable")]
    added = 5000 * 10_000**3 / (3 * 206_000 * np.pi / 64 * (325**4 - 305**4))
    sways = [check(Job(spec), "Top sway").demand for spec in (blown, pulled)]
    assert sways[1] - sways[0] == pytest.approx(added, rel=1e-6)


def mansard(roof, **site):
    """Two legs 1 m wide in plan and 4 m high, and a level beam of 6 m."""
    nodes = [[0, 0, 0], [1000, 0, 4000], [7000, 0, 4000], [8000, 0, 0]]
    site["roofs"] = [{"region": "roof", "area": "32 m^2", **roof}]
    regions, supports = {"roof": {"members": [1, 2, 3]}}, {1: "all", 4: "all"}
    return loaded(frame(nodes, [[1, 2], [2, 3], [3, 4]], supports, regions=regions, site=site))


def test_snow_lies_on_members_by_their_length_in_plan():
    (snow,) = mansard({}, snow={"weight": "2 kPa"}).model.cases["snow"].member_loads
    assert snow.values[:, 2] == pytest.approx([-8 / 17**0.5, -8, -8 / 17**0.5])


def test_a_pitched_roof_needs_a_wind_area():
    wind, cladding = WIND | {"gust": False}, [{"region": "roof", "wind_area": "16 m^2"}]
    assert doubts(mansard({"slope": 30}, wind=wind)) == ["assumed-input"]
    assert not doubts(mansard({"slope": 30}, wind=wind, equipment=cladding))
    assert doubts(mansard({}, wind=wind, equipment=[{"region": "n1", "wind_area": "1 m^2"}]))


def test_a_restated_roof_keeps_the_familys_tributary_areas():
    def snow(**site):
        geometry = {"family": "space-grid", "span": "12 m"}
        job = loaded({"geometry": geometry, "site": {"snow": {"region": "II"}, **site}})
        return job.model.cases["snow"].nodal[0].values

    assert snow(roofs=[{"region": "roof", "area": "144 m^2", "slope": 3}]) == pytest.approx(snow())


def test_a_service_factor_that_was_meant_as_a_safety_factor():
    assert beam(["live"], checks={"service_factor": 1.5}).verdict == "incomplete"


@pytest.mark.parametrize(
    ("item", "site", "case"),
    [
        ({"wind_area": "9 m^2"}, {"wind": WIND | {"direction": 90}}, "wind"),
        ({"ice_area": "9 m^2"}, {"ice": {"region": "II"}}, "ice"),
        ({"mass": 900}, {"factors": {"equipment": 1.3}}, "equipment"),
    ],
)
def test_equipment_along_a_member_loads_it_between_its_nodes(item, site, case):
    job = beam([], site=site | {"equipment": [{"region": "span", **item}]}, mesh={"divisions": 1})
    loads = job.model.cases[case]
    assert loads.member_loads and not loads.nodal


@pytest.mark.parametrize(
    "site",
    [
        {"ground": -60},
        {"snow": {"region": "II", "members": ["span"], "member_width": 4}},
        {"widths": {"tube 219x8": 2}},
    ],
)
def test_metres_typed_bare(site):
    job = beam([], site={"wind": WIND | {"gust": False}, **site})
    assert job.model.cases and doubts(job) == ["doubtful-unit"]


def test_a_weight_that_leaves_a_stiff_post_stiff_needs_no_mass():
    spec = pole(2000, wind=WIND, include={"tank": 1.1})
    assert not doubts(loaded(spec | {"loads": [load(2, [0, 0, -5000], "tank")]}))


def test_snow_on_a_tower_has_no_mass_in_the_gusts():
    roofs = [{"region": "n2", "area": "9 m^2"}]
    job = loaded(pole(wind=WIND, snow={"region": "II"}, roofs=roofs))
    assert doubts(job) == ["load-without-mass"]


@pytest.mark.parametrize(
    "tables", [{"materials": {"bar": {"yield_strength": 100}}}, {"material": {"density": 2700}}]
)
def test_a_material_that_is_not_what_was_meant(tables):
    job = beam(["live"], **tables)
    assert job.design.wireframe and doubts(job)


@pytest.mark.parametrize("action", [{"wind": WIND}, {"seismic": {"intensity": 9}}])
def test_a_mass_elsewhere_does_not_make_up_for_a_weight_that_has_none(action):
    spec = pole(**action) | {"masses": [{"region": "n1", "mass": 100_000}]}
    assert not doubts(loaded(spec))
    job = loaded(spec | {"loads": [load(2, [0, 0, -30_000], "dead")]})
    assert doubts(job) == ["load-without-mass"]


def test_a_wind_width_below_a_tubes_diameter_is_doubted():
    assert doubts(loaded(pole(wind=WIND, widths={"tube 325x10": 219}))) == ["doubtful-unit"]


@pytest.mark.parametrize(("height", "expected"), [(9500, ["adjusted-geometry"]), (7500, [])])
def test_a_platform_that_is_lowered_to_a_ring_loses_wind(height, expected):
    spec = small_tower(loads=[{"self_weight": True}])
    spec["geometry"]["platforms"] = [{"height": height, "mass": 400}]
    spec["geometry"]["sections"][0]["rings"] = 5
    assert doubts(loaded(spec)) == expected


@pytest.mark.parametrize(
    ("given", "expected"), [({}, ["assumed-input"]), ({"supports": "edges"}, [])]
)
def test_a_grids_own_supports_may_be_meant_to_replace_its_bearings(given, expected):
    geometry = {"family": "space-grid", "span": "6 m", **given}
    supports = [{"region": "roof_corners", "fix": ["z"]}]
    job = Job({"geometry": geometry, "supports": supports, "loads": [{"self_weight": True}]})
    assert doubts(job.model and job) == expected
