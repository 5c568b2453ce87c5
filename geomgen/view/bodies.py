"""A design's shape as triangles and edges, for pages and pictures."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from geomgen.model import Floats, Indices, Profile, Vector, Wireframe
from geomgen.protocols.design import Design, Part

if TYPE_CHECKING:
    from cadquery import Shape

PALETTE: tuple[Vector, ...] = (
    (0.36, 0.53, 0.72),
    (0.85, 0.60, 0.33),
    (0.45, 0.66, 0.55),
    (0.76, 0.45, 0.43),
    (0.58, 0.52, 0.73),
    (0.62, 0.66, 0.70),
    (0.78, 0.72, 0.42),
    (0.40, 0.68, 0.74),
)
_MOST_PRISMS = 25_000
_ROUND_SIDES = 10


@dataclass(frozen=True, eq=False)
class Body:
    name: str
    colour: Vector
    vertices: Floats
    triangles: Indices
    edges: Floats = field(default_factory=lambda: np.empty((0, 2, 3)))
    """(segment, end, 3): a solid's edges, or a lattice's centre lines."""
    lattice: bool = False


def design_bodies(design: Design, least_width: float = 0.0) -> list[Body]:
    """`least_width` thickens bars that would be too thin to see."""
    bars = lattice_bodies(design.wireframe, least_width) if design.wireframe else []
    return bars + part_bodies(design.solids())


def part_bodies(parts: Sequence[Part]) -> list[Body]:
    return [
        Body(part.name, part.colour or colour, *_tessellated(part.shape))
        for part, colour in zip(parts, cycle(PALETTE), strict=False)
    ]


def lattice_bodies(frame: Wireframe, least_width: float = 0.0) -> list[Body]:
    """One body a group, and one prism a straight piece. A huge lattice gets lines alone."""
    pieces = np.arange(len(frame.members)) if frame.pieces is None else frame.pieces
    _, first, piece_of = np.unique(
        pieces * len(frame.groups) + frame.group_index, return_index=True, return_inverse=True
    )
    axes, origins = frame.axes[first], frame.joints[frame.members[first, 0]]
    along = np.einsum(
        "mek,mk->me", frame.joints[frame.members] - origins[piece_of, None], axes[piece_of, 0]
    )
    reach = np.zeros((len(first), 2))
    np.minimum.at(reach[:, 0], piece_of, along.min(axis=1))
    np.maximum.at(reach[:, 1], piece_of, along.max(axis=1))
    ends = origins[:, None] + reach[..., None] * axes[:, None, 0]
    bodies = []
    for index, (group, colour) in enumerate(zip(frame.groups, cycle(PALETTE), strict=False)):
        chosen = np.flatnonzero(frame.group_index[first] == index)
        solid = chosen if len(first) <= _MOST_PRISMS or least_width else chosen[:0]
        outline = _outline(group.profile)
        outline *= max(1.0, least_width / np.ptp(outline, axis=0).max())
        name = (
            group.name
            if group.profile.name in group.name
            else f"{group.name} ({group.profile.name})"
        )
        if len(chosen):
            bodies.append(
                Body(name, colour, *prisms(ends[solid], axes[solid], outline), ends[chosen], True)
            )
    return bodies


def circle(radius: float, sides: int = _ROUND_SIDES) -> Floats:
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles)])


def prisms(
    ends: Floats, axes: Floats, outline: Floats, taper: float = 1.0
) -> tuple[Floats, Indices]:
    """An outline drawn from end to end of each bar. Its first corner must see all the others."""
    corners = len(outline)
    offsets = np.einsum("ci,bik->bck", outline, axes[:, 1:])
    vertices = ends[:, :, None] + offsets[:, None] * np.array([1.0, taper])[:, None, None]
    here = np.arange(corners)
    after, fan = (here + 1) % corners, here[1:-1]
    pattern = np.vstack(
        [
            np.column_stack([here, after, after + corners]),
            np.column_stack([here, after + corners, here + corners]),
            np.column_stack([0 * fan, fan + 1, fan]),
            np.column_stack([0 * fan, fan, fan + 1]) + corners,
        ]
    )
    triangles = pattern + 2 * corners * np.arange(len(ends))[:, None, None]
    return vertices.reshape(-1, 3), triangles.reshape(-1, 3)


def _outline(profile: Profile) -> Floats:
    if profile.shape == "tube":
        return circle(profile.dimensions[0] / 2)
    if profile.shape == "angle" and profile.outline:
        leg, wall = profile.dimensions[:2]
        sharp = np.array([(0, 0), (leg, 0), (leg, wall), (wall, wall), (wall, leg), (0, leg)])
        turned = sharp @ np.array([[1, -1], [1, 1]]) / np.sqrt(2)
        return np.asarray(turned + np.array([min(y for y, _ in profile.outline), 0]))
    if profile.outline:
        return np.array(profile.outline)
    return circle(np.sqrt(profile.area / np.pi))


def _tessellated(shape: "Shape") -> tuple[Floats, Indices, Floats]:
    from OCP.BRep import BRep_Tool
    from OCP.BRepMesh import BRepMesh_IncrementalMesh
    from OCP.TopAbs import TopAbs_REVERSED
    from OCP.TopLoc import TopLoc_Location

    # A copy, since triangles left on the shape would change its bounding box and its BREP file.
    shape = shape.copy()
    BRepMesh_IncrementalMesh(
        shape.wrapped, shape.BoundingBox().DiagonalLength / 800, False, 0.45, False
    )
    vertices, triangles, edges = (
        [np.empty((0, 3))],
        [np.empty((0, 3), np.int64)],
        [np.empty((0, 2, 3))],
    )
    count = 0
    for face in shape.Faces():
        place = TopLoc_Location()
        mesh = BRep_Tool.Triangulation_s(face.wrapped, place)
        if mesh is None:
            continue
        move = place.Transformation()
        matrix = np.array(
            [[move.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
        )
        points = np.array([mesh.Node(i).Coord() for i in range(1, mesh.NbNodes() + 1)])
        points = points @ matrix[:, :3].T + matrix[:, 3]
        corners = np.array([mesh.Triangle(i).Get() for i in range(1, mesh.NbTriangles() + 1)]) - 1
        if face.wrapped.Orientation() == TopAbs_REVERSED:
            corners = corners[:, ::-1]
        vertices.append(points)
        triangles.append(corners + count)
        edges.append(_border(points, corners))
        count += len(points)
    return np.vstack(vertices), np.vstack(triangles), np.vstack(edges)


def _border(points: Floats, triangles: Indices) -> Floats:
    """The sides that one triangle alone has. Welding first leaves out a closed face's seam."""
    _, first, welded = np.unique(points.round(5), axis=0, return_index=True, return_inverse=True)
    sides = np.sort(welded.ravel()[triangles][:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    keys, counts = np.unique(sides[:, 0] * len(first) + sides[:, 1], return_counts=True)
    lone = np.column_stack(np.divmod(keys[counts == 1], len(first)))
    return np.asarray(points[first][lone[lone[:, 0] != lone[:, 1]]])
