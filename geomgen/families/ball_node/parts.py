"""The node as named parts: the whole assembly, and the simpler one that is meshed."""

from collections.abc import Callable

import cadquery as cq
import numpy as np

from geomgen.families.ball_node.hardware import hardware, washer
from geomgen.families.ball_node.loading import bearing_radius, modelled_washers
from geomgen.families.ball_node.node import Bolt, Node
from geomgen.families.ball_node.shell import backing_ring, welded_halves, whole_ball
from geomgen.model import Floats, Material
from geomgen.plugin import Part

MaterialOf = Callable[[str], Material]
_COLOURS = {
    "hemisphere": (0.62, 0.67, 0.72),
    "weld": (0.80, 0.45, 0.25),
    "ring": (0.45, 0.55, 0.40),
    "washer": (0.85, 0.72, 0.35),
    "bolt": (0.25, 0.27, 0.30),
    "nut": (0.42, 0.44, 0.48),
    "plug": (0.55, 0.55, 0.50),
    "tube": (0.35, 0.50, 0.68),
}


def assembly_parts(node: Node, material_of: MaterialOf) -> list[Part]:
    upper, lower, weld = welded_halves(node)
    shapes = {"upper_hemisphere": upper, "lower_hemisphere": lower, "weld": weld}
    if node.parameters.backing_ring and (ring := backing_ring(node)):
        shapes["backing_ring"] = ring
    for bolt in node.bolts:
        shapes |= {f"{name}_{bolt.number}": shape for name, shape in hardware(node, bolt).items()}
    return [
        Part(
            name,
            shape,
            material_of(name),
            colour=next(colour for kind, colour in _COLOURS.items() if kind in name),
            file=name.removesuffix("_hemisphere") if name.endswith("hemisphere") else None,
        )
        for name, shape in shapes.items()
    ]


def analysis_parts(node: Node, material_of: MaterialOf, contact: bool) -> list[Part]:
    """The ball as one solid, and the washers. Nuts, bolts and the backing ring are left out."""
    ball = whole_ball(node)
    parts = [Part("ball", ball, material_of("upper_hemisphere"), _ball_regions(node, ball))]
    for bolt, side in modelled_washers(node, contact):
        name = f"{side}_washer_{bolt.number}"
        shape = washer(node, bolt, side, bearing_radius(node, bolt))
        parts.append(Part(name, shape, material_of(name), _washer_regions(node, bolt, side, shape)))
    return parts


def _ball_regions(node: Node, ball: cq.Shape) -> dict[str, list[cq.Shape]]:
    regions: dict[str, list[cq.Shape]] = {}
    for face in ball.Faces():
        point = _vertices(face)[0]
        if face.geomType() == "CYLINDER":
            on = min(node.bolts, key=lambda b: abs(_distance(b, point) - b.hole_radius))
            name = f"hole_{on.number}"
        else:
            name = "inside" if np.linalg.norm(point) < node.inner_radius + 1e-3 else "outside"
        regions.setdefault(name, []).append(face)
    return regions


def _washer_regions(
    node: Node, bolt: Bolt, side: str, shape: cq.Shape
) -> dict[str, list[cq.Shape]]:
    seat = node.inner_seat(bolt) if side == "inner" else node.outer_seat(bolt)
    bearing = [
        face
        for face in shape.Faces()
        if face.geomType() == "PLANE"
        and all(_distance(bolt, p) < bearing_radius(node, bolt) + 1e-3 for p in _vertices(face))
    ]
    rim = []
    for edge in shape.Edges():
        points = np.array([point.toTuple() for point in edge.positions([0.0, 0.3, 0.6, 1.0])])
        if all(
            abs(_distance(bolt, p) - bolt.washer_radius) < 1e-3 and abs(p @ bolt.axis - seat) > 0.5
            for p in points
        ):
            rim.append(edge)
    return {f"{side}_seat_{bolt.number}": [*bearing], "washer_rims": [*rim]}


def _vertices(face: cq.Face) -> Floats:
    return np.array([vertex.toTuple() for vertex in face.Vertices()])


def _distance(bolt: Bolt, point: Floats) -> float:
    """The distance from the bolt's axis, or from the centre for a point behind the centre."""
    return float(np.linalg.norm(point - max(float(point @ bolt.axis), 0) * bolt.axis))
