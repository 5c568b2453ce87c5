"""Structured solid meshes of every cell type, made without CAD or a mesher."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations

import numpy as np

from geomgen.fem.surfaces import boundary_faces
from geomgen.model import CELL_TYPES, CellBlock, Floats, Indices, Material, Model, Vector

SOLID_TYPES = ("tetra", "tetra10", "wedge", "wedge15", "hexahedron", "hexahedron20")
STEEL = Material(young=200_000.0, density=8000.0)


def grid(
    cell_type: str,
    counts: tuple[int, int, int],
    size: Vector = (1, 1, 1),
    distortion: float = 0.0,
    mapping: Callable[[Floats], Floats] | None = None,
    material: Material = STEEL,
) -> Model:
    """A box from the origin, with the faces x0, x1, y0, y1, z0, z1 and "skin", as part "body".

    Corners move at random by up to `distortion` of a cell, staying on the box's faces.
    `mapping` then moves every node, which curves second-order cells.
    """
    cell = CELL_TYPES[cell_type]
    lattice = np.array(counts) + 1
    origins = np.indices(counts).reshape(3, -1).T
    corners = (origins[:, None, None] + _cube_split(cell_type)).reshape(-1, len(cell.corners), 3)
    first = np.ravel_multi_index(tuple(np.moveaxis(corners, -1, 0)), lattice)
    ends = np.array([(i, i) for i in range(len(cell.corners))] + list(cell.edges))
    pairs = np.sort(first[:, ends[: cell.node_count]], axis=-1) @ [lattice.prod(), 1]
    keys, cells = np.unique(pairs, return_inverse=True)
    cells = cells.reshape(pairs.shape)

    points = np.indices(tuple(lattice)).reshape(3, -1).T.astype(float)
    inner = (points > 0) & (points < counts)
    points += distortion * inner * np.random.default_rng(0).uniform(-1, 1, points.shape)
    unit = points[np.array(np.divmod(keys, lattice.prod()))].mean(axis=0) / counts
    nodes = mapping(unit * size) if mapping else unit * size
    model = Model("grid", nodes, (CellBlock(cell_type, cells, "body"),), {"body": material})

    skin = boundary_faces(model)
    node_sets = {
        f"{letter}{side}": np.flatnonzero(unit[:, axis] == side)
        for axis, letter in enumerate("xyz")
        for side in (0, 1)
    }
    face_sets = {}
    for name, on_side in node_sets.items():
        lying = np.isin(cells, on_side)
        whole = np.column_stack([lying[:, face].all(axis=1) for face in cell.face_corners])
        face_sets[name] = np.argwhere(whole)
    node_sets["skin"] = np.unique(np.concatenate(list(node_sets.values())))
    return replace(
        model,
        node_sets={**node_sets, "body": np.arange(len(nodes))},
        face_sets={**face_sets, "skin": skin},
        element_sets={"body": np.arange(len(cells))},
    )


def joined(**parts: Model) -> Model:
    """Grids side by side, sharing no nodes. The set "x0" of the part "left" becomes "left.x0"."""
    blocks, materials = [], {}
    node_sets: dict[str, Indices] = {}
    face_sets: dict[str, Indices] = {}
    nodes = elements = 0
    for name, part in parts.items():
        blocks.append(CellBlock(part.blocks[0].type, part.blocks[0].nodes + nodes, name))
        materials[name] = part.materials["body"]
        node_sets |= {f"{name}.{key}": found + nodes for key, found in part.node_sets.items()}
        shift = np.array([elements, 0])
        face_sets |= {f"{name}.{key}": found + shift for key, found in part.face_sets.items()}
        nodes, elements = nodes + len(part.nodes), elements + part.element_count
    points = np.vstack([part.nodes for part in parts.values()])
    return Model(
        "joined", points, tuple(blocks), materials, node_sets=node_sets, face_sets=face_sets
    )


def bonded(model: Model) -> Model:
    """The same model with coincident nodes made one."""
    _, first, new = np.unique(
        np.round(model.nodes, 6) + 0.0, axis=0, return_index=True, return_inverse=True
    )
    return replace(
        model,
        nodes=model.nodes[first],
        blocks=tuple(replace(block, nodes=new[block.nodes]) for block in model.blocks),
        node_sets={name: np.unique(new[nodes]) for name, nodes in model.node_sets.items()},
    )


def _cube_split(cell_type: str) -> Indices:
    """The corners of the cells that fill a unit cube, as (cell, corner, 3)."""
    corners = np.maximum(CELL_TYPES[cell_type].corners, 0)
    if cell_type.startswith("hexahedron"):
        return np.array([corners])
    if cell_type.startswith("wedge"):
        return np.array([corners, corners * [-1, -1, 1] + [1, 1, 0]])
    cells = []
    for steps in permutations(np.eye(3, dtype=np.int64)):
        path = np.cumsum([(0, 0, 0), *steps], axis=0)
        cells.append(path if np.linalg.det(path[1:]) > 0 else path[[0, 2, 1, 3]])
    return np.array(cells)
