"""Ties: each node of the secondary surface follows the nearest point of the primary one."""

import numpy as np

from geomgen.model import CELL_TYPES, Flags, Floats, Indices, Model, Tie, face_cells, project
from geomgen.plugin import SpecError, warn
from geomgen_native.solids.matrices import Sparse, block_diagonal, block_rows, from_blocks
from geomgen_native.solids.rigid import cross_matrices

_ACROSS, _ALONG = 0.15, 0.025
"""How far a tied node may lie off a primary face, and past its edge, as shares of its size."""


def tie_matrix(model: Model, held: Flags) -> tuple[Sparse | None, Flags]:
    """The matrix that gives every displacement from the independent ones, and which are tied.

    A supported direction stays supported. A node on two secondary surfaces follows the first.
    """
    count = len(model.nodes)
    tied = np.zeros((count, 3), dtype=bool)
    if not model.ties:
        return None, tied
    whole = block_diagonal(np.tile(np.eye(3), (count, 1, 1)))
    for tie in model.ties:
        follow = _following(model, tie) @ whole
        rows = block_rows(follow)
        leads = np.abs(follow.data).max(axis=(1, 2)) > 1e-9
        new = np.zeros(count, dtype=bool)
        new[rows] = True
        new &= ~tied.any(axis=1)
        # Where surfaces share nodes, or ties close a ring, a node would end up following itself.
        new[rows[leads & (rows == follow.indices)]] = False
        new[rows[leads & new[follow.indices]]] = False
        follows = new[:, None] & ~held
        follow.data *= (follows[rows] & leads[:, None])[..., None]
        step = follow + block_diagonal(~follows[..., None] * np.eye(3))
        whole = whole @ step
        tied |= follows
    return whole, tied


def _following(model: Model, tie: Tie) -> Sparse:
    secondary = _faces(model, tie.secondary).values()
    nodes = np.unique(np.concatenate([cells.ravel() for cells in secondary]))
    nearest = np.full(len(nodes), np.inf)
    found = []
    for kind, cells in _faces(model, tie.primary).items():
        which, faces, weights, gaps = _nearest_faces(kind, model.nodes[cells], model.nodes[nodes])
        nearest[which] = np.minimum(nearest[which], gaps)
        found.append((which, cells[faces], weights, gaps))
    missed = int(np.isinf(nearest).sum())
    label = f"The tie of {tie.secondary!r} to {tie.primary!r}"
    if missed == len(nodes):
        raise SpecError(f"{label} joins nothing: the two surfaces do not touch.")
    if missed:
        warn(
            f"{label} leaves {missed} of {len(nodes)} nodes free, as they do not touch "
            f"{tie.primary!r}.",
            "partial-tie",
            unchecked="a tie that leaves nodes free",
        )
    rows, columns, blocks = [], [], []
    for which, cells, weights, gaps in found:
        best = gaps == nearest[which]
        nearest[which[best]] = -1
        followers = nodes[which[best]]
        rows.append(np.repeat(followers, cells.shape[1]))
        columns.append(cells[best].ravel())
        blocks.append(_carried(model.nodes[cells[best]], weights[best], model.nodes[followers]))
    size = len(model.nodes)
    return from_blocks(
        np.concatenate(rows), np.concatenate(columns), np.concatenate(blocks), (size, size)
    )


def _faces(model: Model, region: str) -> dict[str, Indices]:
    if not len(model.face_sets.get(region, ())):
        raise SpecError(f"A tie needs faces, and region {region!r} has none.")
    return face_cells(model, model.face_sets[region])


def _nearest_faces(
    kind: str, faces: Floats, points: Floats
) -> tuple[Indices, Indices, Floats, Floats]:
    """The points within reach, and for each its face, the shape functions there and the gap."""
    from scipy.spatial import KDTree  # Slow to import, and most models have no tie.

    centres = faces.mean(axis=1)
    radii = np.linalg.norm(faces - centres[:, None], axis=2).max(axis=1)
    around = KDTree(points).query_ball_point(centres, 1.2 * radii)
    face = np.repeat(np.arange(len(faces)), [len(near) for near in around])
    point = np.concatenate(around).astype(np.int64)
    weights, gaps = project(kind, faces[face], points[point])

    corners = faces[:, : len(CELL_TYPES[kind].corners)] - centres[:, None]
    areas = np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1) / 2
    sizes = np.sqrt(np.linalg.norm(areas, axis=1))
    offsets = points[point] - np.einsum("pn,pnx->px", weights, faces[face])
    across = np.abs((offsets * areas[face]).sum(axis=1)) / sizes[face] ** 2
    along = np.sqrt(np.maximum(gaps**2 - across**2, 0))
    reached = np.flatnonzero(
        (across <= 2 * _ACROSS * radii[face]) & (along <= _ALONG * sizes[face])
    )
    reached = reached[np.argsort(gaps[reached], kind="stable")]
    best = reached[np.unique(point[reached], return_index=True)[1]]
    return point[best], face[best], weights[best], gaps[best]


def _carried(faces: Floats, weights: Floats, points: Floats) -> Floats:
    """Blocks for u = Σ N·u + ω × gap, with ω the face's mean turn.

    The second term keeps a rigid turn free of strain where curved meshes do not quite meet.
    """
    gaps = points - np.einsum("pn,pnx->px", weights, faces)
    levers = cross_matrices(faces - faces.mean(axis=1, keepdims=True))
    inertia = -(levers @ levers).sum(axis=1)
    turning = -(cross_matrices(gaps) @ np.linalg.inv(inertia))[:, None] @ levers
    return np.asarray(weights[..., None, None] * np.eye(3) + turning).reshape(-1, 3, 3)
