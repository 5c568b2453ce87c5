"""The outside of a solid mesh, as flat triangles and element edges."""

import numpy as np

from geomgen.fem.cells import CELL_TYPES
from geomgen.fem.surfaces import face_cells
from geomgen.model import Indices, Model

_TRIANGLES = {
    "triangle": [[0, 1, 2]],
    "quad": [[0, 1, 2], [0, 2, 3]],
    "triangle6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    "quad8": [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
}


def face_triangles(model: Model, faces: Indices) -> Indices:
    cells = face_cells(model, faces).items()
    return np.vstack(
        [np.empty((0, 3), np.int64), *(c[:, _TRIANGLES[k]].reshape(-1, 3) for k, c in cells)]
    )


def face_edges(model: Model, faces: Indices) -> Indices:
    """Each edge once, as two segments where it has a middle node."""
    segments = [np.empty((0, 2), np.int64)]
    for kind, cells in face_cells(model, faces).items():
        cell = CELL_TYPES[kind]
        pairs = list(cell.edges)
        if cell.order == 2:
            pairs = [(end, len(cell.corners) + i) for i, edge in enumerate(pairs) for end in edge]
        segments.append(cells[:, pairs].reshape(-1, 2))
    ordered = np.sort(np.vstack(segments), axis=1)
    keys = np.unique(ordered[:, 0] * len(model.nodes) + ordered[:, 1])
    return np.column_stack(np.divmod(keys, len(model.nodes)))
