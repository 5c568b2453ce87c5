"""Where the nodes of one surface meet another."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from geomgen.model import Floats, Indices, Model, face_cells, project
from geomgen.plugin import SpecError, warn
from geomgen_calculix.deck.solids import TIE_REACH, face_size

_CANDIDATES = 8


@dataclass(frozen=True, eq=False)
class Facing:
    """For each secondary node, the nearest point of the primary surface."""

    nodes: Indices
    corners: Indices
    """(node, 8): the nodes of the face there, padded."""
    weights: Floats
    gaps: Floats

    def normals(self, model: Model) -> Floats:
        sides = np.diff(model.nodes[self.corners[:, :3]], axis=1)
        normals = np.cross(sides[:, 0], sides[:, 1])
        return np.asarray(normals / np.linalg.norm(normals, axis=1, keepdims=True))


def facing(model: Model, secondary: str, primary: str) -> Facing:
    faces = face_cells(model, model.face_sets[secondary]).values()
    nodes = np.unique(np.concatenate([cells.ravel() for cells in faces]))
    points, count = model.nodes[nodes], len(nodes)
    found = Facing(
        nodes, np.zeros((count, 8), np.int64), np.zeros((count, 8)), np.full(count, np.inf)
    )
    for kind, cells in face_cells(model, model.face_sets[primary]).items():
        ranks = range(1, min(_CANDIDATES, len(cells)) + 1)
        _, nearest = KDTree(model.nodes[cells].mean(axis=1)).query(points, list(ranks))
        for candidates in cells[nearest.T]:
            weights, gaps = project(kind, model.nodes[candidates], points)
            nearer = gaps < found.gaps
            padding = ((0, 0), (0, 8 - cells.shape[1]))
            found.corners[nearer] = np.pad(candidates[nearer], padding, mode="edge")
            found.weights[nearer] = np.pad(weights[nearer], padding)
            found.gaps[nearer] = gaps[nearer]
    return found


def tie_weights(model: Model) -> sparse.csr_array:
    """(node, node): the nodes that each tied node follows. The first tie to claim it wins."""
    size = len(model.nodes)
    weights, free = sparse.csr_array((size, size)), np.ones(size, dtype=bool)
    for tie in model.ties:
        found = facing(model, tie.secondary, tie.primary)
        touching = found.gaps <= TIE_REACH * face_size(model, tie.primary)
        label = f"The tie of {tie.secondary!r} to {tie.primary!r}"
        if not touching.any():
            raise SpecError(f"{label} joins nothing: the two surfaces do not touch.")
        if not touching.all():
            warn(
                f"{label} leaves {(~touching).sum()} of {len(touching)} nodes free.",
                "partial-tie",
                unchecked="a tie that leaves nodes free",
            )
        tied = touching & free[found.nodes] & (found.corners != found.nodes[:, None]).all(axis=1)
        free[found.nodes[tied]] = False
        places = np.repeat(found.nodes[tied], 8), found.corners[tied].ravel()
        weights += sparse.csr_array((found.weights[tied].ravel(), places), shape=(size, size))
    return weights
