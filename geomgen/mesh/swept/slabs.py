"""Takes plane sections of swept parts. Flat shapes lie in z = 0, in the section's coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool

from geomgen.cad.shapes import moments_of, subshapes
from geomgen.errors import MeshError
from geomgen.mesh.swept.recognition import Body, edge_points
from geomgen.mesh.swept.sweep import FULL_CIRCLE, Sweep, distinct
from geomgen.model import Flags, Floats


@dataclass(frozen=True, eq=False)
class Slab:
    """A length of one part over which the section does not change."""

    part: str
    faces: Sequence[cq.Face]
    start: float
    end: float

    def covers(self, sweep: Sweep, stations: Floats) -> Flags:
        past = (stations - self.start) % FULL_CIRCLE if sweep.revolved else stations - self.start
        return (past >= 0) & (past <= self.end - self.start)

    def sides(self) -> tuple[float, float]:
        """The short and long sides of the rectangle with this section's area and perimeter."""
        perimeter = sum(edge.Length() for face in self.faces for edge in face.Edges())
        return equivalent_rectangle(sum(face.Area() for face in self.faces), perimeter)


def equivalent_rectangle(area: float, perimeter: float) -> tuple[float, float]:
    spread = max(perimeter**2 / 16 - area, 0.0) ** 0.5
    return perimeter / 4 - spread, perimeter / 4 + spread


def slabs_of(body: Body, sweep: Sweep) -> list[Slab]:
    ends = body.ends(sweep)
    assert ends is not None
    volume = body.part.shape.Volume(1e-7)
    # A cut may fail where it meets a seam, so try another station before giving up.
    for fraction in (0.4321, 0.5, 0.8765):
        slabs = [
            Slab(body.part.name, faces, start, end)
            for start, end in pairwise(closed(ends, sweep).tolist())
            if (faces := _section(body, sweep, start + fraction * (end - start)))
        ]
        swept = sum(
            area * (slab.end - slab.start) * (radius if sweep.revolved else 1)
            for slab in slabs
            for area, (radius, _, _), _ in (moments_of(face, 1e-7) for face in slab.faces)
        )
        if abs(swept - volume) <= 1e-3 * volume:
            return slabs
    raise MeshError(
        f"The section of part {body.part.name!r} sweeps {swept:.6g} mm³, but the part has "
        f'{volume:.6g} mm³. Use mesh.method = "tetrahedra".'
    )


def closed(stations: Floats, sweep: Sweep) -> Floats:
    """Around an axis, the last interval closes on the first station."""
    if not sweep.revolved:
        return stations
    starts = stations if len(stations) else np.zeros(1)
    return np.append(starts, starts[0] + FULL_CIRCLE)


def breaks_of(bodies: Sequence[Body], sweep: Sweep, tolerance: float) -> Floats:
    """The stations that need nodes: where a part, or one of its regions, starts or stops."""
    stations = [ends for body in bodies if (ends := body.ends(sweep)) is not None]
    for body in bodies:
        for shape in _region_outlines(body):
            ring = shape.Edges() and len(shape.Vertices()) == 1
            if not ring or _is_across(shape, sweep, tolerance):
                stations.append(sweep.stations(_vertex_points(shape), tolerance))
    return closed(distinct(np.concatenate(stations), 1e-5 if sweep.revolved else tolerance), sweep)


def imprints(body: Body, slabs: Sequence[Slab], sweep: Sweep) -> list[cq.Shape]:
    """Flat edges and vertices that the mesh must follow: of given patches, and of regions."""
    outline = cq.Compound.makeCompound([e for s in slabs for f in s.faces for e in f.Edges()])
    patch_edges = [edge for face in body.part.section for edge in face.Edges()]
    marks: list[cq.Shape] = []
    for shape in [*patch_edges, *_region_outlines(body)]:
        if shape.Edges() and _is_across(shape, sweep, body.tolerance):
            points = edge_points(shape, 7)[0, 1::2]
            gap = max(outline.distance(_flat_vertex(p)) for p in sweep.locate(points)[0])
            if gap > 10 * body.tolerance:
                station = sweep.stations(points, body.tolerance)
                if len(station):
                    marks.append(shape.transformShape(_plane(sweep, station[0]).fG))
            elif len(shape.Vertices()) == 1:
                continue
        marks += map(_flat_vertex, sweep.locate(_vertex_points(shape))[0])
    return marks


def _region_outlines(body: Body) -> list[cq.Shape]:
    """The edges and lone vertices of a part's regions, less seams and poles."""
    found: dict[cq.Shape, None] = {}
    for shapes in body.part.regions.values():
        for shape in shapes:
            for edge in subshapes(shape, 1):
                if not any(BRep_Tool.IsClosed_s(edge.wrapped, f.wrapped) for f in shape.Faces()):
                    found[edge] = None
            if isinstance(shape, cq.Vertex):
                found[shape] = None
    return list(found)


def _is_across(edge: cq.Shape, sweep: Sweep, tolerance: float) -> bool:
    stations = sweep.stations(edge_points(edge)[0], tolerance)
    return len(distinct(stations, 1e-5 if sweep.revolved else tolerance)) <= 1


def _vertex_points(shape: cq.Shape) -> Floats:
    return np.array([vertex.toTuple() for vertex in shape.Vertices()])


def _flat_vertex(point: Floats) -> cq.Vertex:
    return cq.Vertex.makeVertex(point[0], point[1], 0)


def _plane(sweep: Sweep, station: float) -> cq.Plane:
    origin, x, y = sweep.place(np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]), station)
    return cq.Plane(tuple(origin), tuple(x - origin), tuple(np.cross(x - origin, y - origin)))


def _section(body: Body, sweep: Sweep, station: float) -> list[cq.Face]:
    x, y = sweep.locate(np.array([body.part.shape.BoundingBox().center.toTuple()]))[0][0]
    left = 0.0 if sweep.revolved else x - body.extent
    right, bottom, top = x + body.extent, y - body.extent, y + body.extent
    corners = [(left, bottom, 0), (right, bottom, 0), (right, top, 0), (left, top, 0)]
    knife = cq.Face.makeFromWires(cq.Wire.makePolygon(corners, close=True))
    plane = _plane(sweep, station)
    cut = knife.transformShape(plane.rG).intersect(body.part.shape)
    return cut.transformShape(plane.fG).Faces()
