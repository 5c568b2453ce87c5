"""Finds, by geometry, which swept patches, curves and points make up each region."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool

from geomgen.cad.shapes import bounds_of, moments_of
from geomgen.errors import MeshError
from geomgen.mesh.swept.layout import Curve, Layout, Patch
from geomgen.mesh.swept.sweep import Sweep
from geomgen.model import Flags, Floats
from geomgen.protocols.design import Part


@dataclass(frozen=True, eq=False)
class Trace:
    """A patch, curve or point of the layout, placed at one break or swept to the next."""

    source: Patch | Curve | int
    first: int
    swept: bool
    point: Floats
    """A point well inside it, in space."""
    measure: float
    """Its area or length."""

    @property
    def dimension(self) -> int:
        return self.swept + isinstance(self.source, Curve) + 2 * isinstance(self.source, Patch)


def match_regions(
    part: Part,
    patches: Sequence[Patch],
    layout: Layout,
    sweep: Sweep,
    breaks: Floats,
    tolerance: float,
) -> dict[str, list[Trace]]:
    """Each region must be tiled exactly, or a load on it would land in the wrong place."""
    traces = list(_traces(patches, layout, sweep, breaks))
    points = np.array([trace.point for trace in traces])
    dimensions = np.array([trace.dimension for trace in traces])
    known: dict[cq.Shape, list[Trace]] = {}
    regions = {}
    for name, shapes in part.regions.items():
        pieces = [p for shape in shapes for p in shape.Faces() or shape.Edges() or shape.Vertices()]
        for piece in pieces:
            if piece in known:
                continue
            dimension, measure = _size_of(piece)
            near = (dimensions == dimension) & _in_box(points, piece, tolerance)
            known[piece] = [
                traces[i]
                for i in np.flatnonzero(near)
                if piece.distance(cq.Vertex.makeVertex(*points[i])) <= tolerance
            ]
            found = sum(trace.measure for trace in known[piece])
            if not known[piece] or abs(found - measure) > 2e-3 * measure:
                raise MeshError(
                    f"Region {name!r} of part {part.name!r} does not follow the sweep, so a swept "
                    'mesh cannot form it. Use mesh.method = "tetrahedra".'
                )
        regions[name] = list(dict.fromkeys(trace for piece in pieces for trace in known[piece]))
    return regions


def _size_of(shape: cq.Shape) -> tuple[int, float]:
    if isinstance(shape, cq.Face):
        return 2, moments_of(shape, 1e-7)[0]
    if isinstance(shape, cq.Edge) and not BRep_Tool.Degenerated_s(shape.wrapped):
        return 1, shape.Length()
    return 0, 0.0


def _in_box(points: Floats, shape: cq.Shape, tolerance: float) -> Flags:
    low, high = bounds_of(shape)
    return np.asarray(((points >= low - tolerance) & (points <= high + tolerance)).all(axis=1))


def _traces(
    patches: Sequence[Patch], layout: Layout, sweep: Sweep, breaks: Floats
) -> Iterator[Trace]:
    curves = dict.fromkeys(side.curve for patch in patches for side in patch.sides)
    vertices = dict.fromkeys(end for curve in curves for end in curve.ends)
    on_axis = 1e-6 * np.abs(layout.points).max()
    # For each: a point inside it, its own measure, and the radius of its centroid.
    sources: dict[Patch | Curve | int, tuple[Floats, float, float]] = {
        **{p: (p.inner_point, moments_of(p.face, 1e-7)[0], 0.0) for p in patches},
        **{c: (c.polyline[29], c.length, c.edge.Center().x) for c in curves},
        **{v: (layout.points[v], 0.0, layout.points[v, 0]) for v in vertices},
    }
    for source, (point, measure, radius) in sources.items():
        axial = sweep.revolved and point[0] < on_axis
        for index, station in enumerate(breaks[: 1 if axial else len(breaks) - sweep.revolved]):
            yield Trace(source, index, False, sweep.place(point[None], station)[0], measure)
        if isinstance(source, Patch) or axial:
            continue
        for index, (start, end) in enumerate(pairwise(breaks)):
            path = (end - start) * (radius if sweep.revolved else 1)
            middle = sweep.place(point[None], start + 0.4567 * (end - start))[0]
            yield Trace(source, index, True, middle, (measure or 1) * path)
