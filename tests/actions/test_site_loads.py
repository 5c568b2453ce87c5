"""Loads from [site], against sums worked by hand."""

import numpy as np
import pytest

from geomgen import load_spec
from geomgen.errors import SpecError
from geomgen.workflow.job import Job
from tests.checks.builders import WIND, column, frame, load, loaded, pole, sheet, small_tower, total
from tests.support import codes
from verification.tower import PAPER_ICE, applied_loads

STEADY = WIND | {"gust": False, "direction": 0}


def test_the_published_tower_has_the_papers_loads_to_three_digits():
    found = applied_loads(Job("tower-published").model)
    assert found[:, 0] == pytest.approx([0.508, 0.450, 0.374, 0.231, 0.103], abs=5e-4)
    assert found[:, 1] == pytest.approx([-0.317, -0.281, -0.234, -0.145, -0.064], abs=5e-4)
    assert found[:, 2] == pytest.approx(PAPER_ICE, abs=5e-5)


def test_the_papers_snow_on_a_member():
    snow = {"region": "II", "members": ["beam"], "member_width": 100}
    spec = frame([[0, 0, 1000], [1000, 0, 1000]], [[1, 2]], {1: "all"}, site={"snow": snow})
    job = loaded(spec | {"regions": spec["regions"] | {"beam": {"members": [1]}}})
    factored = -job.model.combinations["winter"]["snow"] * total(job, "snow")[2]
    assert factored / 9810 == pytest.approx(0.014, abs=5e-4)


def test_wind_on_a_pole_integrates_the_profile():
    # ∫k dz = 5·0.75 + 5·0.875 + (10/1.3)·(4^1.3 − 1) over 40 m of terrain A.
    exact = 300 * 1.2 * 0.325 * (8.125 + 10 / 1.3 * (4**1.3 - 1))
    assert total(loaded(pole(40_000, 40, wind=STEADY)), "wind") == pytest.approx(
        [exact, 0, 0], rel=2e-3
    )


def test_one_tall_member_does_not_lose_overturning_moment():
    moments = [
        -Job(pole(40_000, pieces, wind=STEADY)).results.cases["wind"].reaction_moment[0, 1]
        for pieces in (1, 40)
    ]
    assert 1 <= moments[0] / moments[1] < 1.03


def two_faces(**wind):
    """Two square faces of four 100 mm angles, 2 m across and 2 m apart."""
    corners = [(0, 0), (2000, 0), (2000, 2000), (0, 2000)]
    nodes = [[x, y, z] for x in (0, 2000) for y, z in corners]
    members = [[4 * face + n + 1, 4 * face + (n + 1) % 4 + 1] for face in (0, 1) for n in range(4)]
    members += [[3, 7], [4, 8]]
    return frame(nodes, members, dict.fromkeys((1, 2, 5, 6), "all"), "L100x8", site={"wind": wind})


def test_a_lattice_is_shielded_by_its_solidity():
    job = loaded(two_faces(**STEADY))
    (row,) = sheet(job.findings_so_far(), "Load sheet: wind")
    assert (row["Outline, m²"], row["φ"], row["η"]) == pytest.approx((4, 0.2, 0.81))
    assert total(job, "wind")[0] == pytest.approx(300 * 0.75 * 1.4 * 0.8 * 1.81)


@pytest.mark.parametrize(
    ("override", "ratio"),
    [
        ({"pressure": "0.6 kPa"}, 2),
        ({"k10": 0.5}, 0.5),
        ({"drag": 2.8}, 2),
        ({"shielding": 1}, 2 / 1.81),
        ({"solidity": 0.3}, 1.65 / 1.81),
        ({"plan_factor": 1.2}, 1.2),
        ({"outline": "solid", "drag": 1.3}, 1.3 * 4 / (1.4 * 0.8 * 1.81)),
    ],
)
def test_each_coefficient_can_be_overridden(override, ratio):
    job = loaded(two_faces(**STEADY | override))
    assert total(job, "wind")[0] == pytest.approx(ratio * 300 * 0.75 * 1.4 * 0.8 * 1.81)
    assert "given" in {
        row["Status"] for row in sheet(job.findings_so_far(), "Load sheet: coefficients")
    }


def test_the_wind_turns_with_its_direction_and_a_frame_gets_them_all():
    job = loaded(two_faces(**WIND, gust=False))
    assert job.findings_so_far().summary["site"]["wind_directions"] == list(range(0, 360, 45))
    assert total(job, "wind-180") == pytest.approx(-total(job, "wind"))
    assert job.model.combinations["summer-90"] == {"dead": 1.05, "wind-90": 1.4}
    skew = total(loaded(pole(wind=STEADY | {"direction": "30 deg"})), "wind")
    assert skew[1] / skew[0] == pytest.approx(np.tan(np.pi / 6))


def test_a_round_tower_with_few_legs_gets_more_than_one_direction():
    job = loaded(small_tower(8, site={"wind": WIND | {"gust": False}}))
    assert job.findings_so_far().summary["site"]["wind_directions"] == [0, 15, 30]


def test_load_totals_do_not_depend_on_the_mesh_and_the_sheet_adds_up():
    site = {"wind": WIND, "ice": {"region": "III"}}
    coarse, fine = (loaded(small_tower(site=site, mesh={"divisions": n})) for n in (1, 3))
    for case in ("dead", "wind", "ice", "wind-iced"):
        assert total(coarse, case) == pytest.approx(total(fine, case), rel=1e-12, abs=1e-6)
    assert total(coarse, "gust") == pytest.approx(total(fine, "gust"), rel=1e-3, abs=1e-6)
    rows = [
        row for row in sheet(fine.findings_so_far(), "Load sheet: wind") if row["Case"] == "wind"
    ]
    by_hand = 300 * rows[0]["k"] * 1.4 * rows[0]["Area A, m²"] * (1 + rows[0]["η"])
    assert by_hand == pytest.approx(total(fine, "wind")[0])
    assert 1000 * sum(row["Gust, kN"] for row in rows) == pytest.approx(total(fine, "gust")[0])
    assert rows[0]["cx"] == pytest.approx(1.4)
    assert rows[0]["Leeward A′, m²"] == pytest.approx(rows[0]["Area A, m²"])


def test_ice_weighs_and_widens():
    ice = {"region": "III"}
    thick, thin = (
        loaded(pole(4000, profile=p, wind=STEADY, ice=ice)) for p in ("L100x8", "tube 50x4")
    )
    assert -total(thick, "ice")[2] == pytest.approx(10 * 0.8 * 0.6 * 0.9 * 9.81 * 0.4 * 4)
    assert total(thick, "wind-iced")[0] / total(thick, "wind")[0] == pytest.approx(1.16)
    wall = 10 * 0.8 * 0.7
    assert -total(thin, "ice")[2] == pytest.approx(np.pi * wall * (50 + wall) * 0.9 * 9.81e-3 * 4)


def test_equipment_roofs_and_the_ground():
    equipment = [{"region": "n2", "mass": 200, "wind_area": "2 m^2", "drag": 1.1}]
    roofs = [{"region": "n2", "area": "4 m^2", "slope": 45}]
    site = {"wind": STEADY, "ground": "-10 m"}
    bare = loaded(pole(**site))
    job = loaded(pole(**site, equipment=equipment, roofs=roofs, snow={"region": 4}))
    pressure = 300 * 2**0.3
    assert (total(job, "wind") - total(bare, "wind"))[0] == pytest.approx(pressure * 1.1 * 2)
    assert (total(job, "dead") - total(bare, "dead"))[2] == pytest.approx(-200 * 9.81)
    assert total(job, "snow")[2] == pytest.approx(-2000 * 0.5 * 4)
    assert total(job, "suction")[2] == pytest.approx(pressure * 0.7 * 4)
    assert [name for name, f in job.model.combinations.items() if "suction" in f] == ["uplift"]


def test_equipment_takes_its_own_factor():
    spec = pole(equipment=[{"region": "n2", "mass": 1000}], factors={"equipment": 1.2})
    job = Job(spec)
    weight = 9.81 * (1.05 * job.model.frame.masses.sum() + 1.2 * 1000)
    assert job.results.cases["summer"].reaction[0, 2] == pytest.approx(weight)


def test_every_order_of_the_winter_loads_is_combined():
    roofs = [{"region": "n2", "area": "1 m^2"}]
    spec = pole(wind=WIND | {"direction": 0}, snow={"region": 2}, ice={"region": 2}, roofs=roofs)
    found = loaded(spec).model.combinations
    assert found["summer"] == {"dead": 1.05, "wind": 1.4, "gust": 1.4}
    assert found["uplift"] == {"dead": 0.9, "wind": 1.4, "gust": 1.4, "suction": 1.4}
    assert found["sway"] == {"dead": 1, "wind": 1, "gust": 1}
    iced = {"dead": 1.05, "wind-iced": 0.84, "gust-iced": 0.84, "ice": 1.62, "snow": 0.98}
    assert found["winter"] == iced
    assert found["winter-snow-wind"] == {"dead": 1.05, "snow": 1.4, "wind": 1.26, "gust": 1.26}
    assert len([f for f in found.values() if "wind-iced" in f]) == 6
    assert found["winter-snow-ice"] == {"dead": 1.05, "snow": 1.4, "ice": 1.62}


def test_the_users_loads_join_the_codes_and_none_is_forgotten():
    loads = [
        {"case": "dead", "self_weight": True},
        load(2, [0, 0, -500], "dead"),
        load(2, [9, 0, 0], "live"),
    ]
    job = loaded(pole(wind=STEADY) | {"loads": loads})
    assert -total(job, "dead")[2] == pytest.approx(9.81 * job.model.frame.masses.sum() + 500)
    assert "uncombined-case" in codes(job.warnings)
    job = loaded(
        pole(wind=STEADY, include={"live": 1.2}, factors={"importance": 1.1}) | {"loads": loads}
    )
    assert job.model.combinations["summer"] == {"dead": 1.155, "live": 1.32, "wind": 1.54}
    assert job.model.combinations["uplift"] == {"dead": 0.9, "wind": 1.54}
    assert not job.warnings


def test_eurocode_wind_through_the_same_table():
    wind = {"speed": 26, "terrain": 2, "direction": 0, "dynamic_factor": 1}
    job = loaded(pole(2000, code="EN 1991-1-4", wind=wind))
    profile = np.log(2 / 0.05)
    mean = 422.5 * (0.19 * profile) ** 2 * 1.2 * 0.325 * 2
    assert total(job, "wind")[0] == pytest.approx(mean)
    assert total(job, "gust")[0] == pytest.approx(mean * 7 / profile)
    assert job.model.combinations["summer"] == {"dead": 1.35, "wind": 1.5, "gust": 1.5}
    assert job.findings.summary["member_checks"]["code"] == "EN1993"


def test_an_unverified_value_is_flagged_until_the_user_gives_it():
    def flags(**site):
        return [a for a in loaded(pole(**site)).findings_so_far().assumptions if "Unverified" in a]

    assert any("self weight" in flag for flag in flags())
    assert not any("wind" in flag for flag in flags(wind=STEADY))
    assert not flags(factors={"dead": 1.05, "importance": 1})


@pytest.mark.parametrize("wind", [{"region": "ii", "terrain": "в"}, {"region": 2, "terrain": " B"}])
def test_regions_as_people_type_them(wind):
    found = load_spec(pole(wind=wind, code="СП 20")).site.wind
    assert (found.region, found.terrain) == ("II", "B")


def test_likely_mistakes_are_warned_of():
    assert "0.3 kPa" in load_spec(pole(wind=WIND | {"pressure": 0.3})).source.warnings[0]
    assert codes(loaded(pole(snow={"region": 2})).warnings) == ["unused-option"]
    assert codes(loaded(pole(ice={"region": 5})).warnings) == ["assumed-input"]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (pole(wind={"region": "VIII", "terrain": "A"}), "site.wind.region"),
        (pole(wind={"terrain": "A"}), "give the region"),
        (pole(wind={"region": "II", "terrain": "III"}), "SP 20 has A, B and C"),
        (pole(wind=WIND, code="EN1991"), "site.wind.region.*EN1991"),
        (pole(wind=WIND | {"speed": 30}), "site.wind.speed.*SP20"),
        (pole(310_000, wind=STEADY), "height of 310 m"),
        (pole(wind=STEADY, ground="20 m"), "Nothing stands above the ground"),
        (pole(wind=STEADY | {"windward": 0.8, "leeward": 0.5}), "suction"),
        (pole(wind=STEADY | {"outline": "solid"}), "needs drag"),
        (pole(wind=STEADY | {"roughness": 2}), "roughness has no effect"),
        (pole(wind=STEADY | {"surface": "n1"}), "surface has no effect"),
        (pole(wind=STEADY, widths={"tube 1x1": 5}), "site.widths.tube 1x1"),
        (pole(equipment=[{"region": "tpo", "mass": 1}]), "site.equipment.0.region"),
        (pole(roofs=[{"region": "n2"}]), "site.roofs.0.area"),
        (pole(ice={"region": 2, "height_factors": [[0, 1], [5000, 1]]}), "10 m.*height_factors"),
        (pole(include={"live": 1.2}), "site.include.live"),
        (pole() | {"loads": [load(2, [1, 0, 0], "summer")]}, "'summer' has a name"),
        (
            column(
                3000,
                profile="p",
                profiles={"p": {"area": 1e3, "iy": 1e6, "iz": 1e6, "j": 1e6}},
                site={"wind": STEADY},
            ),
            "width of profile 'p'",
        ),
    ],
)
def test_bad_sites_are_refused_by_name(spec, message):
    with pytest.raises(SpecError, match=message):
        loaded(spec)


def test_a_level_frame_is_as_wide_as_its_span():
    nodes, held = [[0, 0, 10_000], [10_000, 0, 10_000]], {1: "all", 2: "all"}
    wind = WIND | {"direction": 90, "dynamic_factor": 1}
    job = loaded(frame(nodes, [[1, 2]], held, "tube 219x8", site={"wind": wind}))
    # ζ = 0.76 at 10 m, and ν = 0.85 for a face 10 m wide and up to 5 m high.
    ratio = total(job, "gust")[1] / total(job, "wind")[1]
    assert ratio == pytest.approx(0.76 * 0.85, rel=3e-3)


@pytest.mark.parametrize("lean", [0, 0.01, 20])
def test_a_round_pole_takes_a_cylinders_drag(lean):
    spec = pole(4000, 2, "tube 48x3", wind=STEADY | {"outline": "round", "direction": 0})
    spec["geometry"]["nodes"][1][1] = lean
    # Re = 0.88e5·d·√(w0·k·γf) is under 1e5, so cx∞ = 1.2; and kλ = 0.987 at λe = 167.
    drag = 300e-6 * 0.75 * 1.2 * 0.987 * 48 * 4000
    assert total(loaded(spec), "wind")[0] == pytest.approx(drag, rel=3e-3)


def test_one_face_with_back_stays_takes_no_towers_drag():
    """EN 1991-1-4 7.7 gives a lone flat member 2. Half a tower's cf would be 1.5 here."""
    nodes = [[0, 0, 0], [0, 2000, 0], [0, 2000, 2500], [0, 0, 2500], [1500, 1000, 0]]
    stays = [{"nodes": [5, top], "profile": "rect 20x20"} for top in (3, 4)]
    wind = {"speed": "26 m/s", "terrain": "II", "direction": 0, "gust": False}
    supports, site = dict.fromkeys((1, 2, 5), "all"), {"code": "EN1991", "wind": wind}
    job = loaded(frame(nodes, [[2, 3], [3, 4], [4, 1], *stays], supports, "L125x8", site=site))
    (row,) = sheet(job.findings_so_far(), "Load sheet: wind")
    assert row["cx"] == pytest.approx(2)
