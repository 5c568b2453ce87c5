"""Bolts and lifting eyes, without threads. Each is built on the z axis and then placed."""

from collections.abc import Iterable
from math import cos, radians, sin

import cadquery as cq

from geomgen.families.stele.layout import EYE_COLLAR, EYE_HEIGHT, EYE_WIDTH, HEAD_HEIGHT, HEAD_WIDTH


def shank(diameter: float, bottom: float, top: float) -> cq.Solid:
    return cq.Solid.makeCylinder(diameter / 2, top - bottom, (0, 0, bottom))


def bolt(diameter: float, bottom: float, top: float) -> cq.Shape:
    """A hexagon bolt, with the underside of its head at `top`."""
    plane = cq.Workplane(origin=(0, 0, top))
    head = plane.polygon(6, HEAD_WIDTH * diameter).extrude(HEAD_HEIGHT * diameter).findSolid()
    return head.fuse(shank(diameter, bottom, top)).Solids()[0]


def eye(diameter: float, base: float) -> cq.Shape:
    """The part of an eye bolt above the surface. Its loop faces the x axis."""
    wire = 0.4 * diameter
    loop = EYE_WIDTH * diameter / 2 - wire
    centre = base + EYE_HEIGHT * diameter - loop - wire
    collar = shank(EYE_COLLAR * diameter, base, centre - loop - wire / 4)
    ring = cq.Solid.makeTorus(loop, wire, (0, 0, centre), (1, 0, 0))
    return collar.fuse(ring).Solids()[0]


def on_circle(shape: cq.Shape, radius: float, angles: Iterable[float]) -> cq.Compound:
    """Copies of a shape on a circle, at these angles in degrees."""
    places = ((radius * cos(radians(a)), radius * sin(radians(a)), a) for a in angles)
    return cq.Compound.makeCompound(
        [shape.moved(cq.Location((x, y, 0), (0, 0, 1), angle)) for x, y, angle in places]
    )
