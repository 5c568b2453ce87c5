from functools import cache
from math import pi, radians, sin

import numpy as np
import pytest

from geomgen.fem.point_location import interpolate
from geomgen.model import applied_total, von_mises
from geomgen.plugin import SpecError
from tests.families.builders import codes
from tests.families.stele.builders import SMALL_MESH, SQUAT, job, stele
from tests.support import require_program
from verification.stele_cases import COARSE_CONTACT


@cache
def linear():
    """With the user's own self weight, and ice."""
    loads = [{"case": "dead", "self_weight": True}]
    return job({**SMALL_MESH, "loads": loads, "site.ice": {"region": "II"}})


def test_the_half_model_carries_half_of_each_load_once():
    model, weather = linear().model, stele().weather
    totals = {name: applied_total(model, case) for name, case in model.cases.items()}
    assert set(totals) == {"dead", "wind", "gust", "snow", "ice"}
    assert totals["dead"][2] == pytest.approx(-stele().body.mass * 9.81 / 2, rel=0.003)
    assert totals["snow"][2] == pytest.approx(-1.5e-3 * pi * 300**2 / 2)
    assert totals["wind"][0] == pytest.approx(0.15e-3 * 1.26 * 445 * 2120 / 2)
    assert totals["gust"][0] == pytest.approx(weather.wind.gust / 2)
    assert model.combinations["summer"] == {"dead": 1.05, "wind": 1.4, "gust": 1.4}


def test_the_seat_reacts_the_winds_moment():
    model, case = linear().model, linear().results.cases["wind"]
    moment = np.cross(model.nodes, case.reaction).sum(axis=0)[1]
    assert moment == pytest.approx(-1505 * case.applied[0], rel=1e-5)
    for case in linear().results.cases.values():
        assert case.reaction.sum(axis=0) == pytest.approx(-case.applied, abs=0.01)


def test_the_thin_wall_carries_the_weight_above_it():
    results, parts = linear().results, {part.name: part for part in stele().parts}
    tube = pi * (445**2 - 443**2)
    ring = pi * (443**2 - 365**2) * 50
    above = (parts["top_cap"].shape.Volume() + ring + tube * 471) * 7850e-9 * 9.81
    stress = interpolate(linear().model, np.array([[0, 444, 2000.0]]), results.cases["dead"].stress)
    assert stress[0, 2] == pytest.approx(-above / tube, rel=0.02)


def test_the_linear_model_says_that_it_is_restrained():
    assert "restrained-seat" in codes(linear().warnings)
    assert set(linear().warnings) & set(linear().findings.assumptions)
    checks = {check.name: check for check in linear().findings.checks}
    stress = von_mises(linear().results.cases[checks["stress in top_cap"].case].stress)
    assert checks["stress in top_cap"].demand == stress[linear().model.node_sets["top_cap"]].max()


@pytest.mark.slow
def test_the_default_mesh_resolves_the_walls_with_hexahedra_and_wedges():
    made = job()
    model = made.meshed
    assert {block.type for block in model.blocks} == {"hexahedron20", "wedge15"}
    assert 15_000 < model.element_count < 45_000
    x, y, z = model.nodes.T
    wall = np.hypot(x, y)[(z > 1700) & (z < 2200)]
    assert np.unique(wall.round(6)) == pytest.approx([443, 443.5, 444, 444.5, 445])
    assert y.min() > -1e-9 and not made.warnings


def test_the_contact_model_refuses_loads_that_it_would_drop():
    loads = [{"region": "flat", "force": [100, 0, 0]}]
    with pytest.raises(SpecError, match=r"contact\.enabled = false"):
        _ = job({"loads": loads}, "calculix").design
    linear = job({"loads": loads, "geometry.contact.enabled": False}, "calculix").design
    assert not linear.interactions


@pytest.mark.slow
def test_calculix_tilts_it_through_contact_as_the_rigid_model_does():
    require_program("ccx")
    made = job(COARSE_CONTACT, "calculix")
    assert len(made.model.contacts) == 2 and made.model.analysis.large_displacement
    stand = made.design.analysis_parts()[-1].shape.Volume() * 7850e-9
    for case in made.results.cases.values():
        assert case.applied[2] == pytest.approx(-(stele().body.mass + stand) * 9.81 / 2, rel=0.01)
        assert case.reaction.sum(axis=0) == pytest.approx(-case.applied, abs=1)
        assert 0 < case.penetration < 0.5
    contact = made.findings.summary["contact"]
    rows = next(table.rows for table in made.findings.tables if table.file == "contact.csv")
    rolling = [row for row in rows if 2 < row[0] < 4.4]
    assert len(rolling) >= 2
    for tilt, _, _, moment, rigid_moment in rolling:
        slope = radians(tilt - 1.43) * 445 / 355 + 25 / 800
        by_hand = stele().body.mass * 9.81 * (445 * sin(slope) - 141.8 * sin(radians(tilt)))
        assert moment == pytest.approx(rigid_moment, rel=0.1)
        assert rigid_moment == pytest.approx(by_hand, rel=0.005)
    assert contact["rolling_gap"] < 0.1
    # The pin bears: rolling alone gives a moment in proportion to the tilt.
    assert contact["tilt"] == pytest.approx(5, rel=0.02)
    assert contact["moment"] > 1.3 * moment * contact["tilt"] / tilt


def test_a_case_spelt_otherwise_joins_the_sites_own():
    load = {"case": "Snow", "region": "flat", "force": [0, 0, -1000]}
    plain, added = (job({**SMALL_MESH, "loads": loads}).model for loads in ([], [load]))
    assert added.cases.keys() == plain.cases.keys()
    before, after = (applied_total(model, model.cases["snow"])[2] for model in (plain, added))
    assert after - before == pytest.approx(-500)


def test_the_factors_of_its_combinations_are_on_the_load_sheet():
    titles = [table.title for table in linear().findings.tables]
    assert "Load sheet: factors of the combinations" in titles


def test_a_case_in_no_combination_is_checked_too():
    loads = [{"case": "crowd", "region": "flat", "force": [0, 0, -300e3]}]
    made = job({**SMALL_MESH, **SQUAT, "loads": loads})
    check = next(check for check in made.findings.checks if check.name == "stress in top_cap")
    assert check.case == "crowd" and not check.passed
