"""Linear theory, buckling factors and member checks all miss a shallow truss's snap-through."""

import numpy as np
import pytest

from geomgen.workflow.job import Job
from tests.checks.builders import frame, load

STIFFNESS = 206_000 * np.pi * 5 * 109
SNAP = 2 / 27**0.5 * STIFFNESS * (60 / 2000) ** 3
"""The limit load of two bars that rise 60 mm in 2 m."""


def warnings(rise, force):
    nodes = [[0, 0, 0], [2000, 0, rise], [4000, 0, 0]]
    held = {1: "xyz", 2: "y", 3: "xyz"}
    job = Job(frame(nodes, [[1, 2], [2, 3]], held, joints="pinned", loads=[load(2, [0, 0, force])]))
    assert job.results.cases
    return " ".join(job.warnings)


def test_a_truss_at_its_limit_load_is_warned_of():
    assert "loses 19% of its stiffness" in warnings(60, -SNAP)


@pytest.mark.parametrize(("rise", "force"), [(60, SNAP), (60, -0.3 * SNAP), (1000, -50 * SNAP)])
def test_no_warning_in_tension_under_a_light_load_or_when_deep(rise, force):
    assert not warnings(rise, force)
