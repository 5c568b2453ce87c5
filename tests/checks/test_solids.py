"""Weather on a solid's faces, and what is said of its strength."""

from dataclasses import replace

import numpy as np
import pytest

from geomgen import load_spec
from geomgen._support.events import collecting_warnings
from geomgen.actions.site import apply_site
from geomgen.checks.design import check_design
from geomgen.errors import SpecError
from geomgen.model import CaseResult, Results, Support, SymmetryPlane, applied_total
from geomgen.model.exposure import Exposure, Panel
from geomgen.model.materials import steel
from geomgen.protocols.design import Design
from geomgen.workflow.codes import design_code, site_rules
from geomgen_native.solver import NativeSolver
from tests.checks.builders import WIND, column
from verification.grids import grid


def spec_with(**tables):
    return load_spec(column(1000, **tables))


def block(cell="hexahedron", counts=(2, 2, 4)):
    model = grid(cell, counts, (1000, 2000, 4000))
    skin = np.vstack([model.face_sets[side] for side in ("x0", "x1", "y0", "y1")])
    return replace(
        model,
        face_sets={**model.face_sets, "skin": skin},
        node_sets={**model.node_sets, "skin": np.arange(len(model.nodes))},
        supports=(Support("z0", (0, 1, 2)),),
        materials=dict.fromkeys(model.materials, steel("C245")),
    )


def chimney(around, turn=2 * np.pi):
    """1 m across and 5 m tall; its outside is `x1`."""

    def bend(points):
        radius, angle = 450 + points[:, 0], points[:, 1]
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]])

    return grid("hexahedron20", (1, around, 2), (50, turn, 5000), mapping=bend)


def totals(model, site, exposure=None):
    spec = spec_with(site=site)
    model, _ = apply_site(
        model, exposure or Exposure(), spec, site_rules(spec), NativeSolver().solve
    )
    return {name: applied_total(model, case) for name, case in model.cases.items()}


@pytest.mark.parametrize(("cell", "counts"), [("hexahedron20", (1, 1, 2)), ("tetra10", (2, 3, 4))])
def test_weather_on_a_block_is_the_same_on_any_mesh(cell, counts):
    wind = WIND | {"surface": "skin", "windward": 0.8, "leeward": -0.5}
    site = {"wind": wind, "snow": {"region": 3}, "ice": {"region": 2}, "roofs": [{"region": "z1"}]}
    found = totals(block(cell, counts), site)
    assert found["wind"] == pytest.approx([300 * 0.75 * 1.3 * 8, 0, 0], abs=1e-6)
    assert found["gust"][0] / found["wind"][0] == pytest.approx(0.85 * (0.95 - 0.06 * 1.9 / 4.9))
    assert found["snow"][2] == pytest.approx(-1500 * 2)
    assert found["ice"][2] == pytest.approx(-5 * 0.8 * 0.6 * 0.9 * 9.81 * 24)


@pytest.mark.parametrize("around", [8, 24])
def test_a_cylinder_takes_its_drag_exactly_and_half_a_model_takes_half(around):
    exposure, site = Exposure((Panel("x1", 0, 5000, 1000, 1000),)), {"wind": WIND | {"gust": False}}
    # Re = 0.88e5·√315 = 1.56e6 and Δ/d = 0.001 give cx∞ = 0.874; λe = 10 gives kλ = 0.7.
    drag = 225 * 0.7 * 0.8744 * 5
    assert totals(chimney(around), site, exposure)["wind"] == pytest.approx([drag, 0, 0], abs=0.1)
    half = replace(chimney(around // 2, np.pi), symmetry=(SymmetryPlane(1),))
    assert totals(half, site, exposure)["wind"][0] == pytest.approx(drag / 2, rel=1e-4)
    with pytest.raises(SpecError, match="not symmetric"):
        totals(half, {"wind": site["wind"] | {"direction": 30}}, exposure)


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"wind": WIND}, "site.wind.surface"),
        ({"wind": WIND | {"surface": "skin"}}, "drag of this shape is not known"),
        ({"wind": WIND | {"surface": "x0", "drag": 1}}, "all round"),
        ({"snow": {"region": 1}, "roofs": [{"region": "x0"}]}, "looks upward"),
        ({"seismic": {"intensity": 7}}, "for frames"),
    ],
)
def test_what_a_solid_cannot_take_is_refused(site, message):
    with pytest.raises(SpecError, match=message):
        totals(block(), site)


def checked(model, axial_stress, **tables):
    stress = np.zeros((len(model.nodes), 6))
    stress[:, 2] = axial_stress
    results = Results(
        {"load": CaseResult(0 * model.nodes, 0 * model.nodes, np.zeros(3), stress=stress)}
    )
    with collecting_warnings() as warnings:
        spec = spec_with(**tables)
        return check_design(model, results, Design(), spec, design_code(spec)), warnings


def test_a_lone_peak_is_warned_of_but_neither_passes_nor_fails():
    model = block(counts=(6, 6, 6))
    findings, warnings = checked(model, 100 + 900 * (np.arange(len(model.nodes)) == 0))
    assert not findings.checks and findings.unchecked
    assert "peaks at 1000 MPa" in warnings[0]


def test_widespread_yielding_fails_and_a_named_probe_is_checked():
    model = replace(block(counts=(1, 1, 100)), probes={"middle": (500, 500, 2000)})
    findings, _ = checked(model, model.nodes[:, 2] / 10, checks={"probes": ["middle"]})
    probe, yielding = findings.checks
    assert (probe.demand, probe.capacity) == pytest.approx((200, 240))
    assert yielding.demand == pytest.approx(396, rel=0.01)
    assert not yielding.passed
