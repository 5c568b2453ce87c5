"""What could not be checked never counts as passing."""

import json
from dataclasses import replace

import numpy as np
import pytest

import geomgen
from geomgen.checks.design import check_design
from geomgen.model import CellBlock, ShellSection, steel
from geomgen.studies.sweep.figures import main_figures
from geomgen.workflow.codes import design_code
from geomgen.workflow.job import Job
from tests.checks.builders import column, frame, load
from tests.support import CANTILEVER, run_cli, write_spec

OVERSTRESSED = """
material = { grade = "C245" }
regions = { foot = { nodes = [1] }, tip = { nodes = [3] } }
supports = [{ region = "foot" }]
loads = [{ region = "tip", force = [0, 0, "-100 kN"] }]

[geometry]
family = "frame"
nodes = [[0, 0, 0], [3000, 0, 0], [3500, 0, 0]]
members = [
    { nodes = [1, 2], profile = "tube 219x22", group = "beam" },
    { nodes = [2, 3], profile = "tube 219x12", group = "end" },
]
"""


def test_a_group_outside_its_grades_table_leaves_the_verdict_incomplete(tmp_path):
    spec = write_spec(tmp_path, OVERSTRESSED)
    done = run_cli("run", spec, "--strict", "-o", "out", cwd=tmp_path, status=3)
    assert "Incomplete" in done.stdout and "Not checked: members of beam" in done.stdout
    summary = json.loads((tmp_path / "out/summary.json").read_bytes())
    assert summary["cases"]["load"]["max_von_mises"] > 500
    assert all(check["passed"] for check in summary["checks"])
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "<strong>Incomplete" in page and "verdict pass" not in page
    assert "<li>members of beam</li>" in page


@pytest.mark.parametrize(("wall", "passed"), [(20, False), (22, None)])
def test_a_sweep_does_not_pass_it(tmp_path, wall, passed):
    job = Job(write_spec(tmp_path, OVERSTRESSED.replace("219x22", f"219x{wall}")))
    assert job.results.cases
    assert main_figures(job).get("passed") is passed


@pytest.mark.parametrize(("force", "unchecked"), [(5000, []), (-5000, ["buckling of rod"])])
def test_a_bar_with_only_an_area_passes_only_in_tension(tmp_path, force, unchecked):
    spec = frame(
        [[0, 0, 0], [2000, 0, 0]],
        [[1, 2]],
        {1: "xyz", 2: "yz"},
        "rod",
        "pinned",
        profiles={"rod": {"area": 300}},
        loads=[load(2, [force, 0, 0])],
    )
    outcome = geomgen.solve(spec, tmp_path)
    assert outcome.summary["unchecked"] == unchecked
    assert outcome.passed == (not unchecked)


def test_strict_says_when_there_is_no_check(tmp_path):
    spec = write_spec(tmp_path, CANTILEVER)
    done = run_cli("solve", spec, "--strict", "-s", "checks.enabled=false", cwd=tmp_path)
    assert "--strict proves nothing" in done.stderr


def test_a_part_that_no_check_covers_is_listed():
    job = Job(column(1000, loads=[load(2, [0, 0, 1000])]))
    plate = CellBlock("triangle", np.array([[0, 1, 1]]), "plate", ShellSection(5.0))
    model = replace(
        job.model, blocks=(*job.model.blocks, plate), materials={"plate": steel("C245")}
    )
    found = check_design(model, job.results, job.design, job.spec, design_code(job.spec))
    assert all(check.passed for check in found.checks)
    assert found.unchecked == ("the strength of 'plate'",)
