"""A result must not depend on how the structure happens to stand in plan."""

import numpy as np
import pytest

from geomgen.model import member_stress
from geomgen.workflow.job import Job
from tests.checks.builders import WIND, frame, loaded, pole, sheet, small_tower, total
from tests.mesh.builders import script_job

QUASI_STATIC = {**WIND, "frequency": 20}


def mast(turn, **site):
    corners = 1500 * np.exp(1j * np.radians(turn + 45 + 90 * np.arange(4)))
    nodes = [[c.real, c.imag, z] for z in (0, 4000, 8000) for c in corners]
    members = []
    for foot in range(1, 9):
        beside = foot + 1 if foot % 4 else foot - 3
        members += [[foot, foot + 4], [foot + 4, beside + 4], [foot, beside + 4]]
    return Job(frame(nodes, members, dict.fromkeys(range(1, 5), "all"), site=site))


def uplift(job):
    return job.findings.summary["foundations"]["uplift"]["value"]


def wind_directions(spec):
    return sum(name.startswith("summer") for name in loaded(spec).model.combinations)


@pytest.mark.parametrize("site", [{"wind": WIND}, {"seismic": {"intensity": 9}}])
@pytest.mark.parametrize("turn", [22.5, 45])
def test_a_turned_mast_pulls_as_hard_on_its_foundations(site, turn):
    assert uplift(mast(turn, **site)) == pytest.approx(uplift(mast(0, **site)), rel=0.005)


def test_a_square_mast_is_shaken_along_its_diagonal():
    diagonal = mast(0, seismic={"intensity": 9, "directions": [[1, 1, 0], [1, -1, 0]]})
    assert uplift(mast(0, seismic={"intensity": 9})) == pytest.approx(uplift(diagonal))


def test_wind_is_tried_with_a_round_towers_side_load_and_not_only_against_it():
    def pulled(force):
        wires = {"case": "wires", "region": "top", "force": [force, 0, 0]}
        site = {"wind": QUASI_STATIC, "include": {"wires": 1.2}}
        return Job(small_tower(site=site, loads=[wires], analysis={"buckling": 0}))

    assert uplift(pulled(-60_000)) == pytest.approx(uplift(pulled(60_000)), rel=1e-6)


@pytest.mark.parametrize(
    ("region", "count"), [("top", 1), ("section_1", 1), ("one", 12)], ids=["ring", "all", "node"]
)
def test_only_a_lopsided_round_tower_takes_wind_from_all_round(region, count):
    regions = {"one": {"nodes": [100]}}
    weight = {"case": "dead", "region": region, "force": [0, 0, -1000]}
    dish = {"region": region, "wind_area": "2 m^2"}
    for site, loads in (({}, [weight]), ({"equipment": [dish]}, [])):
        spec = small_tower(site={"wind": QUASI_STATIC, **site}, loads=loads, regions=regions)
        assert wind_directions(spec) == count


def test_a_pole_on_a_roof_takes_the_correlation_of_its_own_height():
    wind = {**WIND, "direction": 0}
    job = loaded(pole(4000, profile="tube 100x5", wind=wind, ground=-80_000))
    pulsation = 0.76 * 8.2**-0.15
    ratio = total(job, "gust")[0] / total(job, "wind")[0]
    assert ratio == pytest.approx(0.95 * pulsation, rel=1e-3)


def test_an_included_load_overturns_against_the_favourable_weight():
    """A beam on two supports 4 m apart, with 10 kN on the tip of a 2 m overhang."""
    nodes = [[0, 0, 0], [4000, 0, 0], [6000, 0, 0]]
    tables = {
        "loads": [{"case": "hoist", "region": "n3", "force": [0, 0, -10_000]}],
        "masses": [{"region": "n1", "mass": 500}],
        "site": {"code": "EN1991", "include": {"hoist": 1.5}},
    }
    job = Job(frame(nodes, [[1, 2], [2, 3]], {1: "xyzX", 2: "yz"}, **tables))
    holding = 9.81 * (500 + job.model.frame.masses.sum() / 4)
    assert uplift(job) == pytest.approx(1.5 * 5000 - 0.9 * holding)


def test_an_included_load_joins_the_wind_in_uplift():
    spec = pole(wind={**WIND, "direction": 0}, include={"wires": 1.2})
    spec["loads"] = [{"case": "wires", "region": "n2", "force": [1000, 0, 0]}]
    found = loaded(spec).model.combinations
    assert found["uplift-included"] == found["uplift"] | {"wires": 1.2}


@pytest.mark.parametrize("across", [1000, -1000])
def test_shaking_adds_to_a_foundations_shear_whatever_its_signs(across):
    spec = pole(seismic={"intensity": 9, "directions": [[1, np.sign(across), 0]]})
    spec["loads"] = [{"case": "dead", "region": "n2", "force": [1000, across, 0]}]
    job = Job(spec)
    shaken = np.hypot(*job.results.cases["seismic"].reaction[0, :2])
    [row] = sheet(job.findings, "Foundations")
    assert 1000 * row["Shear, kN"] == pytest.approx(0.9 * 1.05 * 1000 * 2**0.5 + shaken)


def test_a_solid_takes_the_wind_from_every_side(tmp_path):
    def blade(**mesh):
        return script_job(
            tmp_path,
            "result = cq.Workplane().box(200, 20, 1000, centered=(True, True, False))",
            mesh={"size": 200, **mesh},
            regions={"foot": {"faces": "<Z"}, "sides": {"faces": "#Z"}},
            supports=[{"region": "foot"}],
            site={
                "wind": WIND | {"outline": "solid", "drag": 2, "surface": "sides", "gust": False}
            },
        )

    job = blade()
    assert total(job, "wind-90")[1] == pytest.approx(10 * total(job, "wind")[0], rel=1e-6)
    half = blade(symmetry=["y"])
    assert "wind-180" in half.model.cases and "wind-90" not in half.model.cases
    assert [warning.code for warning in half.warnings if warning.unchecked] == ["asymmetry"]


@pytest.mark.parametrize("site", [{"wind": QUASI_STATIC}, {"seismic": {"intensity": 9}}])
def test_the_square_legs_of_a_low_stand_are_bent_about_both_axes(site):
    """A diagonal load of the same size gives a square section √2 times the stress."""
    nodes = [[x, y, z] for z in (0, 2000) for x, y in ((0, 0), (3e3, 0), (3e3, 3e3), (0, 3e3))]
    members = [{"nodes": [n, n + 4], "profile": "rect 60x60"} for n in range(1, 5)]
    members += [[n + 4, n % 4 + 5] for n in range(1, 5)]
    equipment = [{"region": "top", "mass": 3000, "wind_area": "300 m^2"}]
    spec = frame(nodes, members, dict.fromkeys(range(1, 5), "all"), "tube 159x4")
    spec["regions"]["top"] = {"nodes": [5, 6, 7, 8]}
    job = Job(spec | {"site": site | {"equipment": equipment}})
    along, diagonal = ("wind", "wind-45") if "wind" in site else ("seismic", "seismic-3")
    leg = [
        member_stress(job.model, job.results.cases[name])[:4].max() for name in (along, diagonal)
    ]
    assert leg[1] == pytest.approx(2**0.5 * leg[0], rel=0.02)


def test_half_a_round_pole_takes_the_wind_both_ways(tmp_path):
    job = script_job(
        tmp_path,
        "result = cq.Workplane().circle(40).extrude(500)",
        mesh={"size": 40, "symmetry": ["y"]},
        regions={"foot": {"faces": "<Z"}, "skin": {"faces": "%CYLINDER"}},
        supports=[{"region": "foot"}],
        site={"wind": WIND | {"outline": "round", "surface": "skin", "gust": False}},
    )
    assert total(job, "wind-180")[0] == pytest.approx(-total(job, "wind")[0], rel=0.02)
    assert "asymmetry" in [warning.code for warning in job.warnings if warning.unchecked]


@pytest.mark.parametrize(("span", "vertical"), [(12_000, []), (24_000, [0.75])])
def test_a_long_span_is_shaken_vertically_too(span, vertical):
    nodes, site = [[0, 0, 0], [span / 2, 0, 0], [span, 0, 0]], {"seismic": {"intensity": 9}}
    spec = frame(nodes, [[1, 2], [2, 3]], {1: "xyzX", 3: "yz"}, "tube 630x12", site=site)
    first, *rest = loaded(spec).model.analysis.spectra
    shares = [s.accelerations.max() / first.accelerations.max() for s in rest if s.direction[2]]
    assert shares == pytest.approx(vertical)
