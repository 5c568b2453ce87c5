"""Finding points in a mesh, and reading nodal results there."""

from dataclasses import dataclass

import numpy as np

from geomgen.errors import SpecError
from geomgen.model.arrays import Floats, Indices
from geomgen.model.cells import CELL_TYPES
from geomgen.model.model import Model

_REACH = {1: 0.1, 2: 0.02}
"""How far outside a cell a point may lie, as a share of the cell's size, by its order. A curved
surface bulges past the mesh by about this much at the coarsest usable size."""


@dataclass(frozen=True, eq=False)
class Place:
    """The nodes of the element that holds a point, and their shape functions there."""

    nodes: Indices
    weights: Floats


def interpolate(model: Model, points: Floats, nodal_field: Floats) -> Floats:
    """A (node, …) field at (point, 3) coordinates, as (point, …)."""
    found = [np.tensordot(at.weights, nodal_field[at.nodes], 1) for at in locate(model, points)]
    return np.array(found).reshape(len(found), *nodal_field.shape[1:])


def locate(model: Model, points: Floats) -> list[Place]:
    """A point just outside the mesh moves onto it, and one farther out is a SpecError."""
    points = np.asarray(points, dtype=float).reshape(-1, 3)
    best: list[tuple[float, Place | None]] = [(np.inf, None)] * len(points)
    for block in model.blocks if len(points) else ():
        cell = CELL_TYPES[block.type]
        coordinates = model.nodes[block.nodes.T]
        low, high = coordinates.min(axis=0), coordinates.max(axis=0)
        sizes = (high - low).max(axis=1)
        low, high = low - 0.25 * sizes[:, None], high + 0.25 * sizes[:, None]
        for index, point in enumerate(points):
            near = np.flatnonzero(((low <= point) & (point <= high)).all(axis=1))
            if not len(near):
                continue
            cells = block.nodes[near]
            weights, gaps = project(block.type, model.nodes[cells], np.tile(point, (len(near), 1)))
            gaps[gaps > _REACH[cell.order] * sizes[near]] = np.inf
            nearest = gaps.argmin()
            if gaps[nearest] < best[index][0]:
                best[index] = gaps[nearest], Place(cells[nearest], weights[nearest])
    for point, (_, location) in zip(points, best, strict=True):
        if location is None:
            node = model.nodes[np.linalg.norm(model.nodes - point, axis=1).argmin()]
            raise SpecError(
                f"The point {coordinates_text(point)} lies outside the mesh. "
                f"The nearest node is at {coordinates_text(node)}."
            )
    return [location for _, location in best if location]


def project(cell_type: str, coordinates: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Move each point onto its own cell, given as (cell, node, 3), by Gauss-Newton steps.

    Returns the shape functions there, as (cell, node), and the distances moved.
    """
    cell = CELL_TYPES[cell_type]
    corners = np.array(cell.corners, dtype=float)
    offsets = coordinates - points[:, None]
    local = np.tile(corners.mean(axis=0), (len(points), 1))
    for _ in range(20):
        miss = np.einsum("cn,cnx->cx", cell.shape(local), offsets)
        along = cell.gradient(local).transpose(0, 2, 1) @ offsets
        metric = along @ along.transpose(0, 2, 1)
        metric += 1e-14 * metric.max(axis=(1, 2), keepdims=True) * np.eye(local.shape[1])
        step = np.linalg.solve(metric, along @ miss[..., None])[..., 0]
        # Far outside its cell the mapping folds over, so the search stays near.
        before, local = local, np.clip(local - step, corners.min() - 0.5, 1.5)
        if np.abs(local - before).max(initial=0) < 1e-12:
            break
    local = np.clip(local, corners.min(axis=0), 1)
    simplex = corners.min(axis=0) == 0
    local[:, simplex] /= np.maximum(local[:, simplex].sum(axis=1, keepdims=True), 1)
    weights = cell.shape(local)
    return weights, np.linalg.norm(np.einsum("cn,cnx->cx", weights, offsets), axis=1)


def coordinates_text(point: Floats) -> str:
    return "(" + ", ".join(f"{value:.6g}" for value in np.round(point, 6) + 0.0) + ")"
