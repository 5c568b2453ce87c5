"""Reads nodal results at many thousands of points in the ball's wall."""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geomgen.model import CELL_TYPES, Floats, Model
from geomgen.model.probes import project


def sampler(model: Model, points: Floats) -> csr_array:
    """The matrix that takes a nodal field to its values at the nearest points of the ball's mesh.

    Under symmetry a point is read at its mirror image: see `mirror_signs`.
    """
    points = points * mirror_signs(model, points)
    blocks = [block for block in model.blocks if block.part == "ball"]
    width = max(block.nodes.shape[1] for block in blocks)
    nodes, weights = np.zeros((len(points), width), dtype=np.int64), np.zeros((len(points), width))
    gaps = np.full(len(points), np.inf)
    for block in blocks:
        corners = model.nodes[block.nodes[:, : len(CELL_TYPES[block.type].corners)]]
        nearest = KDTree(corners.mean(axis=1)).query(points, [*range(1, min(len(corners), 32) + 1)])
        coordinates = model.nodes[block.nodes]
        low, high = coordinates.min(axis=1), coordinates.max(axis=1)
        slack = 0.05 * (high - low).max(axis=1, keepdims=True)
        for cells in nearest[1].T:
            boxed = ((points >= (low - slack)[cells]) & (points <= (high + slack)[cells])).all(1)
            open_ = np.flatnonzero(((gaps > 1e-6) & boxed) | np.isinf(gaps))
            if not len(open_):
                continue
            shapes, found = project(block.type, coordinates[cells[open_]], points[open_])
            better = found < gaps[open_]
            rows = open_[better]
            gaps[rows], weights[rows] = found[better], 0.0
            nodes[rows, : shapes.shape[1]] = block.nodes[cells[rows]]
            weights[rows, : shapes.shape[1]] = shapes[better]
    starts = width * np.arange(len(points) + 1)
    return csr_array((weights.ravel(), nodes.ravel(), starts), (len(points), len(model.nodes)))


def mirror_signs(model: Model, points: Floats) -> Floats:
    signs = np.ones_like(points)
    for plane in model.symmetry:
        signs[points[:, plane.axis] < 0, plane.axis] = -1
    return signs
