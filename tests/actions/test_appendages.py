"""A mast on a stiff building answers the gusts as it would on firm ground at that height."""

import pytest

from geomgen.workflow.job import Job
from tests.checks.builders import WIND, frame, loaded, pole, sheet

EUROCODE = {"code": "EN1991", "wind": {"speed": "24 m/s", "terrain": "II", "direction": 0}}
SP = {"wind": WIND | {"direction": 0}}
CORNERS = [(0, 0), (18_000, 0), (18_000, 18_000), (0, 18_000)]


def building(masts, cladding, site, **tables):
    nodes = [[x, y, z] for z in (0, 6000) for x, y in CORNERS]
    nodes += [[x, y, 15_000] for x, y in CORNERS[:masts]]
    members = [{"nodes": [n + 5, n + 9], "profile": "tube 108x5"} for n in range(masts)]
    members += [ends for n in range(1, 5) for ends in ([n, n + 4], [n + 4, n % 4 + 5])]
    site = site | {"equipment": [{"region": "eaves", "wind_area": f"{cladding} m^2"}]}
    supports, regions = dict.fromkeys(range(1, 5), "all"), {"eaves": {"nodes": [5, 6, 7, 8]}}
    return Job(frame(nodes, members, supports, "tube 820x14", site=site, regions=regions, **tables))


def gust_on_the_mast(job):
    """Over its mean wind."""
    gust, mean = (
        sum(load.values[load.members == 0, 0].sum() for load in job.model.cases[name].member_loads)
        for name in ("gust", "wind")
    )
    return gust / mean


@pytest.mark.parametrize("site", [EUROCODE, SP], ids=["EN1991", "SP20"])
@pytest.mark.parametrize(("masts", "cladding"), [(1, 108), (1, 1), (4, 108)])
def test_a_mast_keeps_its_own_resonance(site, masts, cladding):
    nodes, site_of_mast = [[0, 0, 6000], [0, 0, 15_000]], site | {"ground": 0}
    alone = Job(frame(nodes, [[1, 2]], {1: "all"}, "tube 108x5", site=site_of_mast))
    found = gust_on_the_mast(building(masts, cladding, site))
    assert found == pytest.approx(gust_on_the_mast(alone), rel=0.03)


def test_the_frequency_of_the_building_is_not_that_of_its_mast():
    given = EUROCODE | {"wind": EUROCODE["wind"] | {"frequency": 8}}
    expected = gust_on_the_mast(building(1, 108, EUROCODE))
    assert gust_on_the_mast(building(1, 108, given)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("site", [EUROCODE, SP], ids=["EN1991", "SP20"])
def test_a_building_that_sways_near_the_masts_frequency_shakes_it(site):
    def weighing(mass):
        return building(1, 400, site, masses=[{"region": "eaves", "mass": mass}])

    stiff = gust_on_the_mast(weighing(1000))
    assert gust_on_the_mast(weighing(900_000)) > 1.2 * stiff


def test_a_stepped_pole_and_a_tapered_tower_are_no_appendages():
    site = {"wind": WIND | {"direction": 0}}
    corners = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
    nodes = [
        [x * w, y * w, 4000 * (4 - w / 500)] for w in (2000, 1500, 1000, 500) for x, y in corners
    ]
    members = [
        ends
        for n in range(1, 13)
        for beside in [n + 1 if n % 4 else n - 3]
        for ends in ([n, n + 4], [n + 4, beside + 4], [n, beside + 4])
    ]
    tower = frame(nodes, members, dict.fromkeys(range(1, 5), "all"), site=site)
    for spec in (tower, pole(12_000, 3, **site)):
        rows = sheet(loaded(spec).findings_so_far(), "Load sheet: gust modes")
        assert {row["Case"] for row in rows} == {"gust"}
