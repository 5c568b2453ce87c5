"""The topology of a section, as patches that meet along whole curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cadquery as cq
import numpy as np
from OCP.BOPAlgo import BOPAlgo_Builder
from OCP.BRepTools import BRepTools_WireExplorer
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopExp import TopExp

from geomgen.errors import MeshError
from geomgen.model import Floats

CORNER = np.radians(30)
"""The exterior angle above which an outline has a corner."""
SAMPLES = np.linspace(0, 1, 65)
_FORWARD = TopAbs_Orientation.TopAbs_FORWARD

OwnedFace = tuple[cq.Face, frozenset[int]]
"""A flat face, and the slabs that it is part of."""


@dataclass(frozen=True, eq=False)
class Curve:
    edge: cq.Edge
    ends: tuple[int, int]

    @cached_property
    def length(self) -> float:
        return self.edge.Length()

    @cached_property
    def straight(self) -> bool:
        return self.edge.geomType() == "LINE"

    @cached_property
    def polyline(self) -> Floats:
        return self.at(SAMPLES)

    def at(self, fractions: Floats) -> Floats:
        """Points at these fractions of the length."""
        wanted = [0.0, 1.0] if self.straight else fractions.tolist()
        points = np.array([(point.x, point.y) for point in self.edge.positions(wanted)])
        if self.straight:
            return np.asarray(points[0] + np.outer(fractions, points[1] - points[0]))
        return points


@dataclass(frozen=True)
class Side:
    """A directed curve on the boundary of a patch, with the patch on its left."""

    curve: Curve
    forward: bool

    @property
    def polyline(self) -> Floats:
        return self.curve.polyline[:: 1 if self.forward else -1]


@dataclass(frozen=True, eq=False)
class Patch:
    face: cq.Face
    slabs: frozenset[int]
    loops: Sequence[Sequence[Side]]
    """The outline first, then any holes."""

    @property
    def sides(self) -> list[Side]:
        return [side for loop in self.loops for side in loop]

    @cached_property
    def four_cornered(self) -> bool:
        angles = turning_angles(self.loops[0])
        return len(self.loops) == 1 and (angles > CORNER).sum() == 4 and angles.min() > -CORNER

    @cached_property
    def structured(self) -> bool:
        """Whether a mapped grid between its four sides fills it without folding."""
        outline, *holes = self.loops
        if holes or len(outline) != 4 or turning_angles(outline).min() < 0.2:
            return False
        bottom, right, top, left = (side.polyline for side in self.loops[0])
        grid = coons_patch(bottom, right, top[::-1], left[::-1], SAMPLES, SAMPLES)
        along, up = np.diff(grid, axis=0), np.diff(grid, axis=1)
        return bool(min(cross(along[:, :-1], up[:-1]).min(), cross(along[:, 1:], up[1:]).min()) > 0)

    @cached_property
    def inner_point(self) -> Floats:
        """The midpoint of the longest segment that the patch cuts from a horizontal line."""
        lines = np.array([side.polyline for side in self.sides])
        a, b = lines[:, :-1].reshape(-1, 2), lines[:, 1:].reshape(-1, 2)
        level = a[:, 1].min() + 0.47123 * np.ptp(a[:, 1])
        met = (a[:, 1] > level) != (b[:, 1] > level)
        x = np.sort(a[met, 0] + (b - a)[met, 0] * (level - a[met, 1]) / (b - a)[met, 1])
        intervals = x[: len(x) // 2 * 2].reshape(-1, 2)
        return np.array([intervals[np.argmax(np.diff(intervals))].mean(), level])


class Layout:
    """The topology of flat faces that already share their edges."""

    def __init__(self, faces: Sequence[OwnedFace]) -> None:
        self._vertices: dict[cq.Vertex, int] = {}
        self._curves: dict[cq.Edge, Curve] = {}
        self.patches = [self._patch(face, slabs) for face, slabs in faces]
        self.curves = list(self._curves.values())
        self.points: Floats = np.array([(vertex.X, vertex.Y) for vertex in self._vertices])

    def _patch(self, face: cq.Face, slabs: frozenset[int]) -> Patch:
        outer = self._loop(face.outerWire(), face, anticlockwise=True)
        holes = [self._loop(wire, face, anticlockwise=False) for wire in face.innerWires()]
        return Patch(face, slabs, [outer, *filter(None, holes)])

    def _loop(self, wire: cq.Wire, face: cq.Face, anticlockwise: bool) -> list[Side]:
        sides = []
        walk = BRepTools_WireExplorer(wire.wrapped, face.wrapped)
        while walk.More():
            sense = walk.Current().Orientation()
            if sense != TopAbs_Orientation.TopAbs_INTERNAL:
                curve = self._curve(cq.Edge(walk.Current().Oriented(_FORWARD)))
                sides.append(Side(curve, sense == _FORWARD))
            walk.Next()
        area = sum(cross(side.polyline[:-1], side.polyline[1:]).sum() for side in sides)
        if (area > 0) == anticlockwise:
            return sides
        return [Side(side.curve, not side.forward) for side in reversed(sides)]

    def _curve(self, edge: cq.Edge) -> Curve:
        if edge not in self._curves:
            first, last = (
                self._vertices.setdefault(cq.Vertex(end(edge.wrapped)), len(self._vertices))
                for end in (TopExp.FirstVertex_s, TopExp.LastVertex_s)
            )
            self._curves[edge] = Curve(edge, (first, last))
        return self._curves[edge]


def fragment(faces: Sequence[OwnedFace], marks: Sequence[cq.Shape], tolerance: float) -> Layout:
    """Split flat faces by each other, and by edges and vertices."""
    if len(faces) == 1 and not marks:
        return Layout(faces)
    builder = BOPAlgo_Builder()
    for shape in [*(face for face, _ in faces), *marks]:
        builder.AddArgument(shape.wrapped)
    builder.SetFuzzyValue(tolerance)
    builder.SetNonDestructive(True)
    builder.Perform()
    if builder.HasErrors():
        raise MeshError('The section cannot be cut into patches. Use mesh.method = "tetrahedra".')
    owners: dict[cq.Face, frozenset[int]] = {}
    for face, slabs in faces:
        for piece in [cq.Face(image) for image in builder.Modified(face.wrapped)] or [face]:
            owners[piece] = owners.get(piece, frozenset()) | slabs
    return Layout(list(owners.items()))


def tangents(loop: Sequence[Side]) -> tuple[Floats, Floats]:
    """The unit directions in which a loop arrives at, and leaves, the start of each side."""
    lines = np.array([side.polyline for side in loop])
    leaving = 4 * lines[:, 1] - 3 * lines[:, 0] - lines[:, 2]
    arriving = np.roll(3 * lines[:, -1] - 4 * lines[:, -2] + lines[:, -3], 1, axis=0)
    return unit(arriving), unit(leaving)


def turning_angles(loop: Sequence[Side]) -> Floats:
    """The exterior angle at the start of each side, which is positive at a convex corner."""
    return angle_between(*tangents(loop))


def angle_between(a: Floats, b: Floats) -> Floats:
    """From plane vector a to b, positive anticlockwise."""
    return np.asarray(np.arctan2(cross(a, b), (a * b).sum(axis=-1)))


def coons_patch(
    bottom: Floats, right: Floats, top: Floats, left: Floats, u: Floats, v: Floats
) -> Floats:
    """Transfinite interpolation between four rows of points, at u and v. Returns (u, v, 2)."""
    s, t = u[:, None, None], v[None, :, None]
    lower, upper = ((1 - s) * row[0] + s * row[-1] for row in (bottom, top))
    ruled = (1 - t) * bottom[:, None] + t * top[:, None] + (1 - s) * left + s * right
    return np.asarray(ruled - ((1 - t) * lower + t * upper))


def cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def distance_to(points: Floats, polyline: Floats) -> Floats:
    start, step = polyline[:-1], np.diff(polyline, axis=0)
    offsets = points[:, None] - start
    fractions = (offsets * step).sum(axis=2) / np.maximum((step**2).sum(axis=1), 1e-300)
    gaps = offsets - np.clip(fractions, 0, 1)[..., None] * step
    return np.asarray(np.linalg.norm(gaps, axis=2).min(axis=1))
