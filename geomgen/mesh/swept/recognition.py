"""Finds the axis or the direction along which parts are swept."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepGProp import BRepGProp_Face
from OCP.gp import gp_Pnt, gp_Vec

from geomgen.cad.shapes import diagonal_of
from geomgen.mesh.swept.sweep import Sweep, distinct
from geomgen.model import Floats
from geomgen.protocols.design import Part

_ANGULAR_TOLERANCE = 2e-5
"""The angle in radians by which a face may deviate from parallel or normal to the sweep."""


def edge_points(shape: cq.Shape, count: int = 5) -> Floats:
    """Points along every edge of a shape, as (edge, point, 3)."""
    fractions = np.linspace(0, 1, count).tolist()
    edges = [edge for edge in shape.Edges() if not BRep_Tool.Degenerated_s(edge.wrapped)]
    points = [[point.toTuple() for point in edge.positions(fractions)] for edge in edges]
    return np.array(points, dtype=float).reshape(-1, count, 3)


@dataclass(frozen=True, eq=False)
class Body:
    """A part, with samples of its surface."""

    part: Part

    @cached_property
    def extent(self) -> float:
        return diagonal_of(self.part.shape)

    @property
    def tolerance(self) -> float:
        return 1e-6 * self.extent

    @cached_property
    def faces(self) -> list[tuple[cq.Face, Floats, Floats]]:
        """Each face, with points on its surface and the unit normals there."""
        return [(face, *_surface_samples(face)) for face in self.part.shape.Faces()]

    @cached_property
    def edges(self) -> Floats:
        return edge_points(self.part.shape)

    def ends(self, sweep: Sweep) -> Floats | None:
        """The stations where the section starts, stops or steps. None if the sweep does not fit."""
        caps = []
        for face, points, normals in self.faces:
            velocity = sweep.velocity(points)
            slack = _ANGULAR_TOLERANCE * np.linalg.norm(velocity, axis=1) + 1e-9 * self.extent
            if (np.abs((normals * velocity).sum(axis=1)) <= slack).all():
                continue
            if (np.linalg.norm(np.cross(normals, velocity), axis=1) > slack).any():
                return None
            caps.append(face)
        stations = [sweep.stations(edge_points(c).reshape(-1, 3), self.tolerance) for c in caps]
        return distinct(np.concatenate([[], *stations]), 1e-5 if sweep.revolved else self.tolerance)

    def admits(self, sweep: Sweep) -> bool:
        """Whether this sweep generates the part, with any given patches normal to it."""
        for face in self.part.section:
            points, normals = _surface_samples(face)
            misses = np.linalg.norm(np.cross(normals, sweep.velocity(points)), axis=1)
            if misses.max() > _ANGULAR_TOLERANCE * (self.extent if sweep.revolved else 1):
                return False
        return self.ends(sweep) is not None


def common_sweep(bodies: Sequence[Body]) -> Sweep | None:
    """A common axis of revolution; or else the extrusion with fewest steps, then the shortest."""
    for sweep in _axes(bodies):
        if all(body.admits(sweep) for body in bodies):
            return sweep

    def steps_and_length(sweep: Sweep) -> tuple[int, float]:
        ends = [stations for body in bodies if (stations := body.ends(sweep)) is not None]
        lengths = sum(float(np.ptp(stations)) for stations in ends)
        return sum(map(len, ends)), round(lengths / bodies[0].extent, 6)

    extrusions = [s for s in _directions(bodies[0]) if all(body.admits(s) for body in bodies)]
    return min(extrusions, key=steps_and_length, default=None)


def _axes(bodies: Sequence[Body]) -> Iterator[Sweep]:
    """The coordinate axes, then that of the circle through three points of each edge."""
    for axis in np.eye(3)[::-1]:
        yield Sweep(True, np.zeros(3), axis)
    for body in bodies:
        yield Sweep(True, np.array(body.part.shape.Center().toTuple()), np.eye(3)[2])
        for start, second, _, fourth, _ in body.edges:
            a, b = second - start, fourth - start
            normal = np.cross(a, b)
            if np.linalg.norm(normal) > 1e-4 * (b @ b):
                offset = np.cross((a @ a) * b - (b @ b) * a, normal) / (2 * normal @ normal)
                yield Sweep(True, start + offset, _forward(normal))


def _directions(body: Body) -> Iterator[Sweep]:
    flat = [
        _forward(n[0]) for _, _, n in body.faces if np.ptp(n, axis=0).max() < _ANGULAR_TOLERANCE
    ]
    unique = {tuple(np.round(normal, 6)): normal for normal in flat}
    for key in sorted(unique, key=lambda normal: normal[::-1], reverse=True):
        yield Sweep(False, np.zeros(3), unique[key])


def _forward(direction: Floats) -> Floats:
    unit = direction / np.linalg.norm(direction)
    unit[np.abs(unit) < 1e-12] = 0.0
    return np.asarray(unit * np.sign(unit[np.argmax(np.abs(unit).round(6))]))


def _surface_samples(face: cq.Face) -> tuple[Floats, Floats]:
    surface = BRepGProp_Face(face.wrapped)
    u0, u1, v0, v1 = face.uvBounds()
    rows = []
    for u, v in product((0.04, 0.29, 0.47, 0.73, 0.95), repeat=2):
        point, normal = gp_Pnt(), gp_Vec()
        surface.Normal(u0 + u * (u1 - u0), v0 + v * (v1 - v0), point, normal)
        if normal.Magnitude() > 1e-30:
            rows.append((point.Coord(), normal.Normalized().Coord()))
    samples = np.array(rows)
    return samples[:, 0], samples[:, 1]
