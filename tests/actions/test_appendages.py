"""A mast on a stiff building answers the gusts as it would on firm ground at that height."""

import pytest

from geomgen.workflow.job import Job
from tests.checks.builders import WIND, frame

EUROCODE = {"code": "EN1991", "wind": {"speed": "24 m/s", "terrain": "II", "direction": 0}}
SP = {"wind": WIND | {"direction": 0}}
CORNERS = [(0, 0), (18_000, 0), (18_000, 18_000), (0, 18_000)]


def building(masts, cladding, site):
    nodes = [[x, y, z] for z in (0, 6000) for x, y in CORNERS]
    nodes += [[x, y, 15_000] for x, y in CORNERS[:masts]]
    members = [{"nodes": [n + 5, n + 9], "profile": "tube 108x5"} for n in range(masts)]
    members += [ends for n in range(1, 5) for ends in ([n, n + 4], [n + 4, n % 4 + 5])]
    site = site | {"equipment": [{"region": "eaves", "wind_area": f"{cladding} m^2"}]}
    supports, regions = dict.fromkeys(range(1, 5), "all"), {"eaves": {"nodes": [5, 6, 7, 8]}}
    return Job(frame(nodes, members, supports, "tube 820x14", site=site, regions=regions))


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
