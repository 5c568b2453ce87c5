"""Sag does not depend on where the mesh has its nodes."""

import numpy as np
import pytest

from geomgen.workflow.job import Job
from tests.checks.builders import check, frame


@pytest.mark.parametrize("divisions", [1, 3])
@pytest.mark.parametrize(("rotation", "inertia"), [(0, 20 * 100**3 / 12), (90, 100 * 20**3 / 12)])
@pytest.mark.parametrize(
    ("start", "share"), [("xyzX", 5 / 384), ("all", (39 + 55 * np.sqrt(33)) / 65536)]
)
def test_a_beam_sags_between_its_nodes(start, share, rotation, inertia, divisions):
    spec = frame(
        [[0, 0, 0], [2000, 0, 0]],
        [{"nodes": [1, 2], "rotation": rotation}],
        {1: start, 2: "yz"},
        "rect 20x100",
        regions={"span": {"members": [1]}},
        loads=[{"region": "span", "line_load": [0, 0, -1]}],
        mesh={"divisions": divisions},
        checks={"sag_limit": 10},
    )
    sag = share * 2000**4 / (206_000 * inertia)
    assert check(Job(spec), "Sag").demand == pytest.approx(sag, rel=5e-3)
