"""Springs and shear deformation from the spec, against closed forms."""

import tomllib
from math import pi

import numpy as np
import pytest

import geomgen
from geomgen_native import NativeSolver
from tests.support import CANTILEVER, CANTILEVER_TIP, ROOT

STEEL = {"young": 200e3, "poisson": 0.3, "density": 7850, "yield_strength": 300}


def cantilever(tmp_path, support, **tables):
    spec = tomllib.loads(CANTILEVER) | {"supports": [{"region": "root", **support}]} | tables
    return geomgen.solve(spec, tmp_path)


@pytest.mark.parametrize("stiffness", [2e9, "2000 kN·m/rad", f"{2000 * pi / 180} kN·m/deg"])
def test_a_rotational_spring_adds_its_rotation_to_the_tip(stiffness, tmp_path):
    support = {"fix": ["x", "y", "rx", "rz"], "stiffness": {"z": "5 kN/mm", "ry": stiffness}}
    case = cantilever(tmp_path, support).summary["cases"]["service"]
    expected = CANTILEVER_TIP + 1000 / 5000 + 1000 * 2000**2 / 2e9
    assert case["max_displacement"] == pytest.approx(expected)
    assert case["supports"]["root"] == pytest.approx([0, 0, 1000], abs=1e-6)


@pytest.mark.parametrize(
    ("support", "key"),
    [
        ({"stiffness": {}}, "supports.0"),
        ({"stiffness": {"z": 0}}, "supports.0.stiffness.z"),
        ({"stiffness": {"z": "5 kN"}}, "supports.0.stiffness.z"),
        ({"stiffness": {"z": 1}, "fix": ["z"]}, "supports.0"),
    ],
)
def test_a_spring_that_cannot_act_is_refused(support, key, tmp_path):
    with pytest.raises(geomgen.SpecError, match=key):
        cantilever(tmp_path, support)


def test_a_spring_leaves_the_other_directions_free(tmp_path):
    with pytest.raises(geomgen.MechanismError):
        cantilever(tmp_path, {"stiffness": {"z": 1000}})


def test_a_post_on_a_soft_base_fails_though_it_passes_when_clamped(tmp_path):
    """A rigid bar on a rotational spring buckles at k/L, here 20 kN."""
    spec = {
        "geometry": {
            "family": "frame",
            "nodes": [[0, 0, 0], [0, 0, 2000]],
            "members": [{"nodes": [1, 2], "profile": "tube 159x6"}],
        },
        "material": STEEL,
        "regions": {"foot": {"nodes": [1]}, "top": {"nodes": [2]}},
        "supports": [{"region": "foot"}],
        "loads": [{"region": "top", "force": [0, 0, -25e3]}],
    }
    assert geomgen.solve(spec, tmp_path).verdict == "pass"
    spec["supports"][0] |= {"fix": ["x", "y", "z", "rz"], "stiffness": {"rx": 4e7, "ry": 4e7}}
    assert geomgen.solve(spec, tmp_path).verdict == "fail"


def test_a_foundation_on_a_spring_is_checked(tmp_path):
    support = {"fix": ["rx", "ry", "rz"], "stiffness": {"x": 1e4, "y": 1e4, "z": 1e4}}
    outcome = cantilever(tmp_path, support, checks={"foundation_bearing": 500})
    assert outcome.verdict == "fail"


def test_the_checks_own_analyses_keep_the_shear_deformation(tmp_path, monkeypatch):
    analyses, solve = [], NativeSolver.solve

    def recorded(self, model, options=None):
        analyses.append(model.analysis)
        return solve(self, model, options)

    monkeypatch.setattr(NativeSolver, "solve", recorded)
    loads = [{"region": "tip", "force": [-5000, 0, -100]}]
    geometry = tomllib.loads(CANTILEVER)["geometry"]
    geometry["members"][0]["profile"] = "tube 48x3"
    tables = {"geometry": geometry, "loads": loads, "material": STEEL, "profiles": {}}
    cantilever(tmp_path, {}, analysis={"shear_deformation": True}, **tables)
    assert any(analysis.buckling for analysis in analyses)
    assert all(analysis.shear_deformation for analysis in analyses)


def test_a_solid_on_a_bed_settles_evenly(tmp_path):
    spec = {
        "geometry": {"family": "script", "file": str(ROOT / "tests/loads/post.py")},
        "material": STEEL,
        "regions": {"foot": {"faces": "<Z"}, "top": {"faces": ">Z"}},
        "supports": [{"region": "foot", "stiffness": {"x": 1e-3, "y": 1e-3, "z": 4000}}],
        "loads": [{"region": "top", "pressure": 10}],
        "mesh": {"size": 20},
    }
    outcome = geomgen.run(spec, tmp_path)
    case = outcome.results.cases["load"]
    assert case.stress[:, 2] == pytest.approx(-10, rel=1e-4)
    assert case.displacement[outcome.model.node_sets["foot"], 2] == pytest.approx(-1, rel=1e-4)
    assert outcome.summary["cases"]["load"]["supports"]["foot"][2] == pytest.approx(4000, rel=1e-4)


@pytest.mark.parametrize("axis", [1, 2])
def test_a_deep_beam_of_one_element_deflects_in_shear_between_its_nodes(axis, tmp_path):
    """5qL⁴/384EI + qL²/8κGA, with Cowper's κ = 13/15.3."""
    spec = {
        "geometry": {
            "family": "frame",
            "nodes": [[0, 0, 0], [600, 0, 0]],
            "members": [{"nodes": [1, 2], "profile": "rect 200x200"}],
        },
        "material": STEEL,
        "regions": {"ends": {"nodes": [1, 2]}, "span": {"members": [1]}},
        "supports": [{"region": "ends", "fix": ["x", "y", "z", "rx"]}],
        "loads": [{"region": "span", "line_load": (100 * np.eye(3)[axis]).tolist()}],
        "mesh": {"divisions": 1},
        "analysis": {"shear_deformation": True},
        "probes": {"middle": [300, 0, 0]},
    }
    bending = 5 * 100 * 600**4 / (384 * 200e3 * 200**4 / 12)
    shear = 100 * 600**2 / (8 * 13 / 15.3 * 200e3 / 2.6 * 200**2)
    case = geomgen.solve(spec, tmp_path).summary["cases"]["load"]
    assert case["probes"]["middle"]["displacement"][axis] == pytest.approx(bending + shear)
    assert case["max_displacement"] == pytest.approx(bending + shear)
