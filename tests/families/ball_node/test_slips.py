"""Inputs of a ball node that would pass only because they are misread."""

import pytest

from geomgen.workflow.job import Job


@pytest.mark.parametrize(
    ("force", "geometry", "tables", "codes"),
    [
        ("300 N", {}, {}, []),
        (300, {}, {}, ["doubtful-unit"]),
        (1e5, {"bolt_factor": 1.9}, {}, ["doubtful-input"]),
        (1e5, {"bearing": "washer", "washer_diameter": 56, "washer_thickness": 5}, {}, []),
        (
            1e5,
            {"bearing": "washer", "washer_diameter": 90, "washer_thickness": 5},
            {},
            ["assumed-input"],
        ),
        (1e5, {}, {"parts": {"bolt_1": {"material": "C245"}}}, ["overridden-input"]),
    ],
)
def test_a_slip_is_no_pass(force, geometry, tables, codes):
    bolts = [{"direction": [0, 0, z], "size": "M24", "force": force} for z in (1, -1)]
    geometry = {"family": "ball-node", "ball": "160x10", "bolts": bolts, **geometry}
    job = Job({"geometry": geometry, **tables})
    assert job.design.parts
    assert [warning.code for warning in job.warnings if warning.unchecked] == codes


@pytest.mark.parametrize(
    ("tables", "apart"),
    [
        ({}, True),
        ({"combinations": {"ultimate": {"rods": 1.1}}}, True),
        ({"combinations": {"ultimate": {"rods": 1, "load": 1}}}, False),
        ({"checks": {"combinations": ["rods", "load"]}}, False),
    ],
)
def test_a_further_load_must_meet_the_rods(tables, apart):
    bolts = [{"direction": [0, 0, z], "size": "M24", "force": "-50 kN"} for z in (1, -1)]
    geometry = {"family": "ball-node", "ball": "160x10", "washers": "bonded", "bolts": bolts}
    loads = [{"region": "inside", "pressure": 5}]
    mesh = {"symmetry": ["x", "y", "z"], "fineness": 0.5}
    job = Job({"geometry": geometry, "mesh": mesh, "loads": loads, **tables})
    assert job.findings.checks
    assert ("uncombined-case" in [w.code for w in job.warnings if w.unchecked]) == apart
