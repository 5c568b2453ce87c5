"""Finding points in a mesh, and reading nodal results there."""

from typing import TYPE_CHECKING

import numpy as np

from geomgen._support.wording import point_text
from geomgen.errors import MeshError, SpecError
from geomgen.fem.cells import CELL_TYPES, CellType
from geomgen.fem.surfaces import all_faces
from geomgen.model.arrays import Floats, Indices
from geomgen.model.model import Model

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_REACH = {1: 0.1, 2: 0.02}
"""How far outside a cell a point may lie, as a share of the cell's size, by its order. A curved
surface bulges past the mesh by about this much at the coarsest usable size."""
_MANY_POINTS, _MOST_STEPS = 50, 60
_INSIDE = 1e-3
"""In reference coordinates."""


def interpolate(model: Model, points: Floats, nodal_field: Floats) -> Floats:
    """A (node, …) field at (point, 3) coordinates, as (point, …).

    A point just outside the mesh moves onto it, and one farther out is a SpecError.
    """
    found = Located(model, points)
    for point in found.points[np.isinf(found.gaps)]:
        node = model.nodes[np.linalg.norm(model.nodes - point, axis=1).argmin()]
        raise SpecError(
            f"The point {point_text(point)} lies outside the mesh. "
            f"The nearest node is at {point_text(node)}."
        )
    return np.asarray(np.einsum("pn,pn...->p...", found.weights, nodal_field[found.nodes]))


def interpolation_matrix(model: Model, points: Floats, reach: float) -> "csr_array":
    """Takes any nodal field to its values at many points, none over `reach` mm off the mesh."""
    from scipy.sparse import csr_array

    found = Located(model, points, reach)
    if np.isinf(found.gaps).any():
        raise MeshError(
            f"The mesh strays over {reach:.2g} mm from the geometry, which is too far to read "
            "results from. Use a smaller mesh.size, and mesh.order = 2."
        )
    starts = found.nodes.shape[1] * np.arange(len(found.points) + 1)
    entries = found.weights.ravel(), found.nodes.ravel(), starts
    return csr_array(entries, (len(found.points), len(model.nodes)))


class Located:
    """For each point, the nearest place in the mesh: an element's nodes, and their weights.

    The gap is infinite where no element lies within `reach`, which by default is a share of the
    element's size.
    """

    def __init__(self, model: Model, points: Floats, reach: float | None = None) -> None:
        self.model, self._reach = model, reach
        self.points = np.asarray(points, dtype=float).reshape(-1, 3)
        shape = len(self.points), max(block.nodes.shape[1] for block in model.blocks)
        self.nodes, self.weights = np.zeros(shape, dtype=np.int64), np.zeros(shape)
        self.gaps = np.full(len(self.points), np.inf)
        if len(self.points) > _MANY_POINTS and all(CELL_TYPES[b.type].faces for b in model.blocks):
            self._walk()
        self._search(np.flatnonzero(self.gaps > (reach or 1e-6) / 50))

    def _walk(self) -> None:
        """Each point starts in an element of its nearest node, and goes from face to face."""
        from scipy.spatial import KDTree

        model = self.model
        element_at = np.full(len(model.nodes), -1)
        for block, start in zip(model.blocks, model.block_starts, strict=False):
            element_at[block.nodes] = start + np.arange(len(block.nodes))[:, None]
        used = element_at >= 0
        elements = element_at[used][KDTree(model.nodes[used]).query(self.points)[1]]
        pairs, numbers = all_faces(model)
        across = np.full((model.element_count, 6), -1)
        across[*pairs.T] = np.bincount(numbers, pairs[:, 0] + 1)[numbers] - pairs[:, 0] - 2
        rows = np.arange(len(self.points))
        for _ in range(_MOST_STEPS):
            beyond = np.where(across[elements] < 0, -1, self._visit(rows, elements))
            onward = beyond.max(axis=1) > _INSIDE
            rows, elements = rows[onward], across[elements, beyond.argmax(axis=1)][onward]

    def _search(self, rows: Indices) -> None:
        """Try every element whose box is near. A walk can circle among curved elements."""
        model, tries = self.model, []
        for block, start in zip(
            model.blocks if len(rows) else (), model.block_starts, strict=False
        ):
            coordinates = model.nodes[block.nodes.T]
            low, high = coordinates.min(axis=0), coordinates.max(axis=0)
            margins = 0.25 * (high - low).max(axis=1, keepdims=True)
            low, high = low - margins, high + margins
            for row, point in zip(rows, self.points[rows], strict=True):
                near = np.flatnonzero((low[:, 0] <= point[0]) & (point[0] <= high[:, 0]))
                near = near[((low[near] <= point) & (point <= high[near])).all(axis=1)]
                tries.append(np.column_stack([np.full(len(near), row), start + near]))
        if tries:
            self._visit(*np.vstack(tries).T)

    def _visit(self, rows: Indices, elements: Indices) -> Floats:
        """Try an element for each of these points. Returns how far it lies beyond each face."""
        model, beyond = self.model, np.full((len(rows), 6), -1.0)
        for block, start in zip(model.blocks, model.block_starts, strict=False):
            own = (elements >= start) & (elements < start + len(block.nodes))
            cell = CELL_TYPES[block.type]
            if not (own.any() and cell.edges):
                continue
            cells, tried = block.nodes[elements[own] - start], rows[own]
            offsets = model.nodes[cells] - self.points[tried, None]
            local = _reference_coordinates(cell, offsets)
            if cell.faces:
                beyond[own, : len(cell.faces)] = _beyond_faces(cell, local)
            weights, gaps = _clamped(cell, local, offsets)
            reach = self._reach or _REACH[cell.order] * np.ptp(offsets, axis=1).max(axis=1)
            nearer = np.flatnonzero((gaps <= reach) & (gaps < self.gaps[tried]))
            nearer = nearer[np.argsort(gaps[nearer], kind="stable")]
            better, first = np.unique(tried[nearer], return_index=True)
            self.gaps[better], self.weights[better] = gaps[nearer[first]], 0.0
            self.nodes[better] = cells[nearer[first], :1]
            self.nodes[better, : cell.node_count] = cells[nearer[first]]
            self.weights[better, : cell.node_count] = weights[nearer[first]]
        return beyond


def project(cell_type: str, coordinates: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Move each point onto its own cell, given as (cell, node, 3).

    Returns the shape functions there, as (cell, node), and the distances moved.
    """
    cell, offsets = CELL_TYPES[cell_type], coordinates - points[:, None]
    return _clamped(cell, _reference_coordinates(cell, offsets), offsets)


def _reference_coordinates(cell: CellType, offsets: Floats) -> Floats:
    """By Gauss-Newton steps, kept near the cell, as far outside it the mapping folds over."""
    corners = np.array(cell.corners, dtype=float)
    local, rows = np.tile(corners.mean(axis=0), (len(offsets), 1)), np.arange(len(offsets))
    for _ in range(20):
        miss = np.einsum("cn,cnx->cx", cell.shape(local[rows]), offsets[rows])
        along = cell.gradient(local[rows]).transpose(0, 2, 1) @ offsets[rows]
        metric = along @ along.transpose(0, 2, 1)
        metric += 1e-14 * metric.max(axis=(1, 2), keepdims=True) * np.eye(local.shape[1])
        step = np.linalg.solve(metric, along @ miss[..., None])[..., 0]
        moved = np.clip(local[rows] - step, corners.min() - 0.5, 1.5)
        # Inside a volume the steps shrink quadratically, so the last one need not be tiny.
        moving = np.abs(moved - local[rows]).max(axis=1, initial=0) > (
            1e-6 if cell.faces else 1e-12
        )
        local[rows], rows = moved, rows[moving]
        if not len(rows):
            break
    return local


def _clamped(cell: CellType, local: Floats, offsets: Floats) -> tuple[Floats, Floats]:
    """The shape functions at the nearest reference point of the cell, and the gap to it."""
    lowest = np.min(cell.corners, axis=0)
    inside: Floats = np.clip(local, lowest, 1)
    inside[:, lowest == 0] /= np.maximum(inside[:, lowest == 0].sum(axis=1, keepdims=True), 1)
    weights = cell.shape(inside)
    return weights, np.linalg.norm(np.einsum("cn,cnx->cx", weights, offsets), axis=1)


def _beyond_faces(cell: CellType, local: Floats) -> Floats:
    a, b, c = np.array(cell.corners, dtype=float)[[f[:3] for f in cell.face_corners]].swapaxes(0, 1)
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return np.asarray(local @ normals.T - (a * normals).sum(axis=1))
