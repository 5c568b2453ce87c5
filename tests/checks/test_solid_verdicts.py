"""A sound, stocky solid passes. One that may buckle or yield does not."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest

from geomgen import load_spec
from geomgen._support.events import collecting_warnings
from geomgen.checks.design import check_design
from geomgen.checks.solid_buckling import safe_buckling_factor
from geomgen.model import (
    GRAVITY,
    Analysis,
    CheckKind,
    Findings,
    LoadCase,
    Material,
    Pressure,
    Support,
    SymmetryPlane,
)
from geomgen.model.materials import steel
from geomgen.model.verdict import assess
from geomgen.plugin import ayrton_perry
from geomgen.protocols.design import Design
from geomgen.workflow.codes import design_code
from geomgen.workflow.job import Job
from geomgen_native.solver import NativeSolver
from tests.checks.builders import column
from verification.grids import grid

SIDE, STEEL = 20, steel("C245")


def euler_stress(length):
    return pi**2 * STEEL.young * SIDE**2 / 12 / (2 * length) ** 2


def post(length, stress, material=STEEL):
    model = grid("hexahedron20", (1, 1, 8), (SIDE, SIDE, length))
    return replace(
        model,
        materials=dict.fromkeys(model.materials, material),
        supports=(Support("z0", (0, 1, 2)),),
        cases={"load": LoadCase("load", pressures=(Pressure("z1", stress),))},
    )


def judged(model, design=None, **tables):
    solve, spec = NativeSolver().solve, load_spec(column(1000, **tables))
    with collecting_warnings():
        found = check_design(
            model, solve(model), design or Design(), spec, design_code(spec), solve
        )
    return assess(found.checks, found.unchecked, (), solved=True)


@pytest.mark.parametrize(
    ("length", "stress", "tables", "verdict"),
    [
        (40, 100, {}, "pass"),
        (2000, -100, {}, "pass"),
        (2000, euler_stress(2000) / 12, {}, "pass"),
        (2000, euler_stress(2000) / 3, {}, "incomplete"),
        (2000, euler_stress(2000) / 3, {"checks": {"stability_factor": 2.5}}, "pass"),
        (2000, euler_stress(2000) / 3, {"checks": {"stability_factor": 4}}, "fail"),
        (2000, euler_stress(2000) / 0.8, {}, "fail"),
        (40, 100, {"analysis": {"buckling": 0}}, "incomplete"),
        (40, 300, {}, "fail"),
    ],
)
def test_a_post(length, stress, tables, verdict):
    assert judged(post(length, stress), **tables).verdict == verdict


@pytest.mark.parametrize(("factor", "verdict"), [(0.8, "fail"), (50, "not checked")])
def test_a_factor_that_was_asked_for_is_checked_with_no_strength(factor, verdict):
    model = post(2000, euler_stress(2000) / factor, Material(young=STEEL.young))
    found = judged(replace(model, analysis=Analysis(buckling=1)))
    assert found.verdict == verdict
    assert all(check.capacity == pytest.approx(factor, rel=0.02) for check in found.checks)


def test_the_safe_factor_satisfies_the_curves_of_struts_and_shells():
    used = np.linspace(0.01, 1, 100)
    slenderness = (used * safe_buckling_factor(used)) ** -0.5
    assert (used <= ayrton_perry(slenderness, 0.76) + 1e-9).all()
    # EN 1993-1-6 8.5.2, with α = 0.1, β = 0.6 and η = 1.
    shell = np.where(slenderness < 0.5, 1 - 2 * (slenderness - 0.2), 0.1 / slenderness**2)
    assert (used <= shell + 1e-9).all()


@pytest.mark.parametrize(
    ("claimed", "verdict"), [((), "fail"), (("other",), "fail"), ("all", "not checked")]
)
def test_a_review_keeps_the_general_checks(claimed, verdict):
    design = Design(review=lambda *_: Findings(), checked_parts=claimed)
    assert judged(post(40, 300), design).verdict == verdict


def test_a_part_with_no_strength_is_no_pass():
    model = post(40, 100)
    (block,) = model.blocks
    halves = (
        replace(block, nodes=block.nodes[:4]),
        replace(block, nodes=block.nodes[4:], part="cap"),
    )
    model = replace(model, blocks=halves, materials={**model.materials, "cap": Material()})
    assert judged(model).verdict == "incomplete"
    assert judged(model, Design(checked_parts=("cap",))).verdict == "pass"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("length", "mesh", "verdict"),
    [
        (2000, {"symmetry": ["x", "y"]}, "fail"),
        (40, {"symmetry": ["x", "y"]}, "pass"),
        (40, {"order": 1}, "incomplete"),
    ],
)
def test_a_mesh_that_hides_a_failure(tmp_path, length, mesh, verdict):
    script = tmp_path / "post.py"
    script.write_text(f"import cadquery\nresult = cadquery.Workplane().box(20, 20, {length})\n")
    job = Job(
        {
            "geometry": {"family": "script", "file": str(script)},
            "material": {"grade": "C245"},
            "regions": {"foot": {"faces": "<Z"}, "head": {"faces": ">Z"}},
            "mesh": {"size": 20, **mesh},
            "supports": [{"region": "foot"}],
            "loads": [{"region": "head", "force": [0, 0, -2 * SIDE**2 * euler_stress(2000)]}],
        }
    )
    assert job.verdict == verdict
    if verdict == "fail":
        worst = job.assessment().checks[0]
        assert worst.kind is CheckKind.GLOBAL_BUCKLING
        assert worst.capacity == pytest.approx(0.5, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("share", "verdict"), [(1.2, "incomplete"), (0.05, "pass")])
def test_a_cut_mast_is_screened_for_buckling_under_its_weight(tmp_path, share, verdict):
    # Greenhill's column buckles at q·L³ = 7.837·EI.
    weight = STEEL.density * 1e-12 * GRAVITY
    length = (share * 7.837 * STEEL.young * 40**2 / 12 / weight) ** (1 / 3)
    script = tmp_path / "mast.py"
    script.write_text(f"import cadquery\nresult = cadquery.Workplane().box(40, 40, {length})\n")
    job = Job(
        {
            "geometry": {"family": "script", "file": str(script)},
            "material": {"grade": "C245"},
            "regions": {"foot": {"faces": "<Z"}, "head": {"faces": ">Z"}},
            "mesh": {"size": 60, "symmetry": ["y"]},
            "supports": [{"region": "foot"}],
            "loads": [{"region": "head", "force": [0, 0, -20]}],
        }
    )
    assert job.verdict == verdict
    assert ("the structure's own weight" in job.assessment().unchecked) == (share > 1)


def test_a_case_that_the_whole_model_lacks_is_not_dropped():
    whole = post(40, 100)
    cut = replace(
        whole,
        symmetry=(SymmetryPlane(0),),
        cases={**whole.cases, "added": replace(whole.cases["load"], name="added")},
        combinations={"both": {"load": 1, "added": 0.1}},
    )
    solve, spec = NativeSolver().solve, load_spec(column(1000))
    with collecting_warnings() as warnings:
        found = check_design(
            cut, solve(cut), Design(), spec, design_code(spec), solve, lambda: whole
        )
    assert "buckling" in found.unchecked
    assert any("no load case 'added'" in warning for warning in warnings)
