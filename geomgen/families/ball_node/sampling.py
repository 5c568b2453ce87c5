"""Reads nodal results at many thousands of points in the ball's wall.

Each point starts in an element of its nearest node, and walks from face to face toward its own.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geomgen.errors import MeshError
from geomgen.model import CELL_TYPES, CellType, Floats, Indices, Model
from geomgen.model.surfaces import all_faces

_MOST_STEPS, _NEARBY = 60, 40
_INSIDE = 1e-3
"""In reference coordinates."""


def sampler(model: Model, points: Floats, reach: float) -> csr_array:
    """The matrix that takes a nodal field to its values at points in or on the ball.

    Under symmetry a point is read at its mirror image. None may be over `reach` off the mesh.
    """
    ball = Model("", model.nodes, tuple(block for block in model.blocks if block.part == "ball"))
    search = _Search(ball, points * mirror_signs(model, points))
    search.walk()
    search.look_around(np.flatnonzero(search.gaps > reach / 50))
    if (gap := search.gaps.max(initial=0)) > reach:
        raise MeshError(
            f"The mesh strays {gap:.2g} mm from the ball, which is too far to rate it. "
            "Use a smaller mesh.size, and mesh.order = 2."
        )
    starts = search.nodes.shape[1] * np.arange(len(points) + 1)
    entries = search.weights.ravel(), search.nodes.ravel(), starts
    return csr_array(entries, (len(points), len(model.nodes)))


class _Search:
    """For each point, the nearest place found so far: its element's nodes and their weights."""

    def __init__(self, ball: Model, points: Floats) -> None:
        self.ball, self.points = ball, points
        shape = len(points), max(block.nodes.shape[1] for block in ball.blocks)
        self.nodes, self.weights = np.zeros(shape, dtype=np.int64), np.zeros(shape)
        self.gaps = np.full(len(points), np.inf)

    def walk(self) -> None:
        rows, elements = np.arange(len(self.points)), _first_guess(self.ball, self.points)
        neighbours = _neighbours(self.ball)
        for _ in range(_MOST_STEPS):
            beyond = np.where(neighbours[elements] < 0, -1, self._visit(rows, elements))
            onward = beyond.max(axis=1) > _INSIDE
            rows, elements = rows[onward], neighbours[elements, beyond.argmax(axis=1)][onward]

    def look_around(self, rows: Indices) -> None:
        """Among curved elements a walk can go round in a circle, so try all those nearby."""
        ball = self.ball
        centres = np.vstack([ball.nodes[block.nodes].mean(axis=1) for block in ball.blocks])
        ranks = np.arange(min(_NEARBY, len(centres))) + 1
        for elements in np.transpose(KDTree(centres).query(self.points[rows], ranks)[1]):
            self._visit(rows, elements)

    def _visit(self, rows: Indices, elements: Indices) -> Floats:
        """Try one element for each point. Returns how far it lies beyond each face."""
        beyond = np.full((len(rows), 6), -1.0)
        for block, start in zip(self.ball.blocks, self.ball.block_starts, strict=False):
            own = (elements >= start) & (elements < start + len(block.nodes))
            if not own.any():
                continue
            cell, cells = CELL_TYPES[block.type], block.nodes[elements[own] - start]
            offsets = self.ball.nodes[cells] - self.points[rows[own], None]
            local = _reference_coordinates(cell, offsets)
            beyond[own, : len(cell.face_corners)] = _beyond_faces(cell, local)
            shapes = cell.shape(_clamped(cell, local))
            gaps = np.linalg.norm(np.einsum("cn,cnx->cx", shapes, offsets), axis=1)
            nearer = gaps < self.gaps[rows[own]]
            better = rows[own][nearer]
            self.gaps[better], self.weights[better] = gaps[nearer], 0.0
            self.nodes[better, : cell.node_count] = cells[nearer]
            self.weights[better, : cell.node_count] = shapes[nearer]
        return beyond


def mirror_signs(model: Model, points: Floats) -> Floats:
    signs = np.ones_like(points)
    for plane in model.symmetry:
        signs[points[:, plane.axis] < -1e-9, plane.axis] = -1
    return signs


def _first_guess(ball: Model, points: Floats) -> Indices:
    element_at = np.full(len(ball.nodes), -1)
    for block, start in zip(ball.blocks, ball.block_starts, strict=False):
        element_at[block.nodes] = start + np.arange(len(block.nodes))[:, None]
    used = element_at >= 0
    return np.asarray(element_at[used][KDTree(ball.nodes[used]).query(points)[1]])


def _neighbours(ball: Model) -> Indices:
    """(element, face): the element across it, or -1."""
    pairs, numbers = all_faces(ball)
    others = np.bincount(numbers, pairs[:, 0] + 1)[numbers] - (pairs[:, 0] + 1)
    neighbours = np.full((ball.element_count, 6), -1)
    neighbours[pairs[:, 0], pairs[:, 1]] = others - 1
    return neighbours


def _reference_coordinates(cell: CellType, offsets: Floats) -> Floats:
    """By Newton's method, kept near the cell, as farther out the mapping may fold."""
    corners = np.array(cell.corners, dtype=float)
    local = np.tile(corners.mean(axis=0), (len(offsets), 1))
    rows = np.arange(len(offsets))
    for _ in range(10):
        miss = np.einsum("cn,cnx->cx", cell.shape(local[rows]), offsets[rows])
        slopes = offsets[rows].transpose(0, 2, 1) @ cell.gradient(local[rows])
        step = np.linalg.solve(slopes, miss[..., None])[..., 0]
        moved = np.clip(local[rows] - step, corners.min() - 0.3, 1.3)
        unsettled = np.abs(moved - local[rows]).max(axis=1) > 3e-3
        local[rows], rows = moved, rows[unsettled]
        if not len(rows):
            break
    return local


def _beyond_faces(cell: CellType, local: Floats) -> Floats:
    a, b, c = np.array(cell.corners, dtype=float)[[f[:3] for f in cell.face_corners]].swapaxes(0, 1)
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return np.asarray(local @ normals.T - (a * normals).sum(axis=1))


def _clamped(cell: CellType, local: Floats) -> Floats:
    lowest = np.min(cell.corners, axis=0)
    inside: Floats = np.clip(local, lowest, 1)
    inside[:, lowest == 0] /= np.maximum(inside[:, lowest == 0].sum(axis=1, keepdims=True), 1)
    return inside
