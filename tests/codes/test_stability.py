"""A frame can buckle as a whole while every member passes."""

import numpy as np
import pytest

from geomgen.job import Job
from tests.codes.builders import frame, load

LEG = np.pi * 3 * 45
EULER = np.pi**2 * 206_000 * (LEG * 400**2 / 2) / (2 * 20_000) ** 2
"""Of the mast as a cantilever, with I = A·b²/2."""


def mast(force, joints="rigid", bays=40, **tables):
    """Three legs 400 mm apart, in fully braced bays of 500 mm."""
    corners = [(0, 0), (400, 0), (200, 200 * 3**0.5)]
    nodes = [[x, y, 500 * level] for level in range(bays + 1) for x, y in corners]
    members = []
    for first in range(1, 3 * bays, 3):
        for leg in range(3):
            beside = first + 3 + (leg + 1) % 3
            members.append([first + leg, first + leg + 3])
            members += [
                {"nodes": [start, beside], "profile": "tube 20x2"}
                for start in (first + leg, first + leg + 3)
            ]
    loads = [load(3 * bays + leg, [0, 0, -force / 3]) for leg in (1, 2, 3)]
    held = dict.fromkeys((1, 2, 3), "all")
    return frame(nodes, members, held, "tube 48x3", joints, loads=loads, **tables)


def screened(spec):
    return Job(spec).findings


@pytest.mark.parametrize("joints", ["rigid", "pinned"])
def test_a_slim_mast_fails_though_no_buckling_analysis_was_asked_for(joints):
    (failed,) = [
        check for check in screened(mast(2 * EULER, joints)).checks if check.utilisation > 1
    ]
    assert failed.name.startswith("Stability")
    assert failed.capacity == pytest.approx(0.5, rel=0.02)


def test_a_stable_mast_passes_and_its_factor_is_stated():
    findings = screened(mast(EULER / 2))
    assert max(check.utilisation for check in findings.checks) < 1
    assert any("buckling factor is 2" in text for text in findings.assumptions)


def test_screening_can_be_turned_off():
    findings = screened(mast(2 * EULER, analysis={"buckling": 0}))
    assert not any(check.name.startswith("Stability") for check in findings.checks)
    assert any("stability is not checked" in text for text in findings.assumptions)


@pytest.mark.parametrize(("stress", "warned"), [(190, True), (140, False)])
def test_a_stocky_mast_yields_before_its_elastic_load(stress, warned):
    """7 m tall, its slenderness is 86 and φ is about 0.71, so it carries some 170 MPa."""
    job = Job(mast(3 * LEG * stress, "pinned", bays=14, analysis={"buckling": 1}))
    assert max(check.utilisation for check in job.findings.checks) < 1
    assert any("built-up column" in text for text in job.warnings) == warned
