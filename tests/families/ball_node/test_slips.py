"""Inputs of a ball node that would pass only because they are misread."""

import pytest

from geomgen.workflow.job import Job


@pytest.mark.parametrize(
    ("force", "geometry", "tables", "codes"),
    [
        ("300 N", {}, {}, []),
        (300, {}, {}, ["doubtful-unit"]),
        (1e5, {"bolt_factor": 1.9}, {}, ["doubtful-input"]),
        (1e5, {}, {"parts": {"bolt_1": {"material": "C245"}}}, ["overridden-input"]),
    ],
)
def test_a_slip_is_no_pass(force, geometry, tables, codes):
    bolts = [{"direction": [0, 0, z], "size": "M24", "force": force} for z in (1, -1)]
    geometry = {"family": "ball-node", "ball": "160x10", "bolts": bolts, **geometry}
    job = Job({"geometry": geometry, **tables})
    assert job.design.parts
    assert [warning.code for warning in job.warnings if warning.unchecked] == codes
