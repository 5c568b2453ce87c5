"""CAD of one bolt's washers, nuts, plug and tube. Threads are drawn plain."""

import cadquery as cq
import numpy as np

from geomgen.families.ball_node.node import Bolt, Node, Piece
from geomgen.families.ball_node.profile import Profile, placed
from geomgen.families.ball_node.shell import outside
from geomgen.plugin import SpecError


def washer(node: Node, bolt: Bolt, side: str, bearing: float | None = None) -> cq.Shape:
    """The "inner" or "outer" washer. Its flat face is split at the radius `bearing`."""
    inner = side == "inner"
    seat = node.inner_seat(bolt) if inner else node.outer_seat(bolt)
    sphere = node.inner_radius if inner else node.radius
    splits = [bearing] if bearing and bearing < bolt.washer_radius else []
    flat = [(radius, seat) for radius in (bolt.hole_radius, *splits, bolt.washer_radius)]
    profile = Profile(*flat)
    if inner or not node.offset:
        bore, rim = ((r, float(np.sqrt(sphere**2 - r**2))) for r in (flat[0][0], flat[-1][0]))
        return placed(profile.line_to(rim).arc_to(bore).revolved(), bolt.axis)
    blank = profile.line_to((bolt.washer_radius, 0), (bolt.hole_radius, 0)).revolved()
    seated = placed(blank, bolt.axis).cut(outside(node))
    if len(seated.Solids()) != 1 or not seated.isValid():
        raise SpecError(
            f"The CAD kernel could not seat the outer washer of bolt {bolt.number}. "
            "Rotate geometry.weld_normal by a degree."
        )
    return seated.Solids()[0]


def hardware(node: Node, bolt: Bolt) -> dict[str, cq.Shape]:
    pieces = node.pieces(bolt)
    head, lock = pieces["head"], pieces["lock nut"]
    # The bolt ends flush with the plug's inner face.
    length = lock.top + 3 * bolt.radius - head.top
    shank = cq.Solid.makeCylinder(bolt.radius, length, (0, 0, head.top))
    shapes = {
        "bolt": _hexagon(head, 0).fuse(shank).Solids()[0],
        "power_nut": _hexagon(pieces["power nut"], bolt.radius),
        "lock_nut": _hexagon(lock, bolt.radius),
    }
    if bolt.tube:
        shapes["plug"] = _sleeve(pieces["plug"], bolt.radius)
        shapes["tube"] = _sleeve(pieces["tube"], pieces["plug"].radius)
    washers = {f"{side}_washer": washer(node, bolt, side) for side in ("inner", "outer")}
    return washers | {name: placed(shape, bolt.axis) for name, shape in shapes.items()}


def _hexagon(piece: Piece, bore: float) -> cq.Shape:
    angles = np.radians(np.arange(0, 360, 60))
    corners = [(piece.radius * np.cos(a), piece.radius * np.sin(a), piece.bottom) for a in angles]
    holes = [cq.Wire.makeCircle(bore, (0, 0, piece.bottom), (0, 0, 1))] if bore else []
    outline = cq.Wire.makePolygon(corners, close=True)
    return cq.Solid.extrudeLinear(outline, holes, (0, 0, piece.top - piece.bottom))


def _sleeve(piece: Piece, bore: float) -> cq.Shape:
    radius, bottom, top = piece.radius, piece.bottom, piece.top
    return Profile((bore, bottom), (radius, bottom), (radius, top), (bore, top)).revolved()
