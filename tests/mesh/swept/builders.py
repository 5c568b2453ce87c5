"""Shapes to sweep, and measures of a mesh that owe nothing to the mesher."""

import cadquery as cq
import numpy as np

from geomgen.fem.quadrature import point_measures, tangents
from geomgen.mesh.swept import mesh_swept
from geomgen.model import CELL_TYPES, Material, boundary_faces, face_cells
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable


def part(shape, name="part", section=(), **selectors):
    shape = shape.val() if isinstance(shape, cq.Workplane) else shape
    regions = {
        key: cq.Workplane(obj=shape).faces(chosen).vals() if isinstance(chosen, str) else chosen
        for key, chosen in selectors.items()
    }
    return Part(name, shape, Material(), regions, section=section)


def sweep(*parts, separate=(), **settings):
    parts = [p if isinstance(p, Part) else part(p) for p in parts]
    pairs = [frozenset(pair) for pair in separate]
    return mesh_swept("test", parts, MeshTable(method="swept", **settings), pairs)


def revolve(outline, angle=360):
    return cq.Workplane("XZ").polyline(outline).close().revolve(angle, (0, 0), (0, 1)).val()


def box(x, y, z, at=(0, 0, 0)):
    return cq.Solid.makeBox(x, y, z, at)


def sphere(radius):
    return cq.Workplane().sphere(radius).val()


def volume(model):
    return sum(point_measures(b.type, model.nodes[b.nodes]).sum() for b in model.blocks)


def area(model, faces):
    cells = face_cells(model, faces)
    return sum(point_measures(kind, model.nodes[nodes]).sum() for kind, nodes in cells.items())


def skin_area(model):
    return area(model, boundary_faces(model))


def least_jacobian(model):
    return min(
        np.linalg.det(
            tangents(b.type, model.nodes[b.nodes], CELL_TYPES[b.type].reference_nodes)
        ).min()
        for b in model.blocks
    )


def corner_levels(model, coordinate):
    """The distinct values of a coordinate at the corners of the elements."""
    corners = [b.nodes[:, : len(CELL_TYPES[b.type].corners)].ravel() for b in model.blocks]
    return np.unique(coordinate[np.concatenate(corners)].round(5))


def _vessel():
    outer = cq.Workplane().circle(445).extrude(2000).faces("<Z").fillet(200)
    inner = cq.Workplane().workplane(offset=3).circle(442).extrude(2000).faces("<Z").fillet(197)
    flange = revolve([(445, 1980), (490, 1980), (490, 2000), (445, 2000)])
    return outer.cut(inner).union(flange).val()


def _i_beam():
    half = [(50, 0), (50, 10), (3, 10), (3, 190), (50, 190), (50, 200)]
    outline = half + [(-x, y) for x, y in reversed(half)]
    return cq.Workplane("YZ").polyline(outline).close().extrude(600).val()


def _skew(shape):
    return shape.rotate((0, 0, 0), (1, 2, 3), 37).translate(cq.Vector(100, -40, 7))


SHAPES = {
    "tube": lambda: revolve([(10, 0), (14, 0), (14, 40), (10, 40)]),
    "rod": lambda: cq.Solid.makeCylinder(10, 40),
    "cone": lambda: cq.Solid.makeCone(10, 0, 25),
    "ball": lambda: sphere(10),
    "hollow ball": lambda: sphere(80).cut(sphere(70)),
    "half ball": lambda: sphere(10).intersect(box(40, 20, 40, (-20, 0, -20))),
    "eighth of a shell": lambda: sphere(80).cut(sphere(70)).intersect(box(99, 99, 99)),
    "hollow torus": lambda: cq.Solid.makeTorus(50, 10).cut(cq.Solid.makeTorus(50, 9)),
    "vessel": _vessel,
    "skew shaft": lambda: _skew(revolve([(0, 0), (8, 0), (8, 30), (14, 30), (14, 50), (0, 50)])),
    "skew sector": lambda: _skew(revolve([(5, 0), (9, 0), (7, 20), (5, 20)], 250)),
    "spline vase": lambda: (
        cq.Workplane("XZ")
        .spline([(10, 0), (18, 15), (9, 35), (12, 50)])
        .polyline([(0, 50), (0, 0)], includeCurrent=True)
        .close()
        .revolve(360, (0, 0), (0, 1))
        .val()
    ),
    "plate with holes": lambda: (
        cq.Workplane().box(100, 50, 5).faces(">Z").workplane().rarray(50, 1, 2, 1).hole(14).val()
    ),
    "i-beam": _i_beam,
    "skew box tube": lambda: _skew(cq.Workplane().rect(60, 40).rect(54, 34).extrude(200).val()),
    "pocket": lambda: box(60, 40, 20).cut(cq.Solid.makeCylinder(8, 10, (20, 20, 10))),
}
