"""A [mesh] key that the mesher does not read is never accepted in silence."""

import cadquery as cq
import pytest

from geomgen._support.events import collecting_warnings
from geomgen.mesh.solid import mesh_solid
from geomgen.model import Material
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable
from geomgen.workflow.job import Job
from tests.checks.builders import column


@pytest.mark.parametrize(
    ("method", "key", "value"), [("tetrahedra", "divisions", 12), ("swept", "curvature", 48)]
)
def test_a_solids_mesher_names_the_key_that_it_ignores(method, key, value):
    cube = Part("cube", cq.Solid.makeBox(10, 10, 10), Material())
    with collecting_warnings() as warnings:
        mesh_solid("cube", [cube], {}, MeshTable(method=method, size=10, **{key: value}), ())
    assert [warning.split(" has no effect")[0] for warning in warnings] == [f"mesh.{key}"]


def test_fineness_leaves_a_frame_as_it_is_and_says_so():
    plain, finer = (Job(column(3000, mesh=mesh)) for mesh in ({}, {"fineness": 3}))
    assert finer.meshed.element_count == plain.meshed.element_count
    assert (plain.warnings, finer.warnings) == ([], ["mesh.fineness has no effect on a frame."])
