"""Solids of revolution about z, and placing them on an axis of the ball."""

from typing import Self

import cadquery as cq
import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_Transform
from OCP.gp import gp_Ax2, gp_Ax3, gp_Circ, gp_Dir, gp_Pnt, gp_Trsf

from geomgen.families.ball_node.node import frame
from geomgen.model import Floats

Point = tuple[float, float]
"""The radius and the height."""


class Profile:
    """Lines and arcs in the XZ plane. A Workplane would take most of the node's build time."""

    def __init__(self, start: Point, *corners: Point) -> None:
        self._start = self._end = start
        self._edges: list[cq.Edge] = []
        self.line_to(*corners)

    def line_to(self, *corners: Point) -> Self:
        for corner in corners:
            self._edges.append(cq.Edge.makeLine(_in_space(self._end), _in_space(corner)))
            self._end = corner
        return self

    def arc_to(self, end: Point, centre: float = 0.0) -> Self:
        """Add an arc whose centre is on the axis, at the height `centre`."""
        polars = sorted(np.arctan2(r, z - centre) for r, z in (self._end, end))
        plane = gp_Ax2(gp_Pnt(0, 0, centre), gp_Dir(0, 1, 0), gp_Dir(0, 0, 1))
        circle = gp_Circ(plane, np.hypot(end[0], end[1] - centre))
        self._edges.append(cq.Edge(BRepBuilderAPI_MakeEdge(circle, *polars).Edge()))
        self._end = end
        return self

    def revolved(self) -> cq.Shape:
        if self._end != self._start:
            self.line_to(self._start)
        face = cq.Face.makeFromWires(cq.Wire.assembleEdges(self._edges))
        return cq.Solid.revolve(face, 360.0, (0, 0, 0), (0, 0, 1))


def placed(shape: cq.Shape, axis: Floats, across: Floats | None = None) -> cq.Shape:
    """Rotate a shape so that its z axis lies along `axis`, and its x axis along `across`."""
    x = frame(axis)[0] if across is None else across
    rotation = gp_Trsf()
    rotation.SetDisplacement(gp_Ax3(), gp_Ax3(gp_Pnt(), gp_Dir(*axis), gp_Dir(*x)))
    return cq.Shape.cast(BRepBuilderAPI_Transform(shape.wrapped, rotation, True).Shape())


def _in_space(point: Point) -> tuple[float, float, float]:
    return point[0], 0.0, point[1]
