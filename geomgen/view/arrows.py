"""A load case as a few dozen arrows."""

from collections.abc import Iterator

import numpy as np

from geomgen.fem.surfaces import pressure_forces
from geomgen.model import Floats, LoadCase, Model, Vector, default_y_axes
from geomgen.view.bodies import Body, circle, prisms

_CELLS_ACROSS = 10
_RED, _VIOLET, _GREEN, _GREY = (
    (0.84, 0.2, 0.18),
    (0.55, 0.25, 0.75),
    (0.1, 0.6, 0.35),
    (0.3, 0.3, 0.35),
)


def load_arrows(model: Model, case: LoadCase) -> Iterator[Body]:
    """Neighbouring loads are gathered into one arrow, which shows their place and direction."""
    case = case.lowered(model)
    nodal = [*case.nodal, *(pressure_forces(model, pressure) for pressure in case.pressures)]
    forces = [(model.nodes[load.nodes], load.values[:, :3]) for load in nodal]
    for load in case.member_loads:
        ends = model.nodes[model.wireframe.members[load.members]]
        third = load.values * model.wireframe.lengths[load.members, None] / 3
        forces += [((1 - t) * ends[:, 0] + t * ends[:, 1], third) for t in (1 / 6, 0.5, 5 / 6)]
    moments = [(model.nodes[load.nodes], load.values[:, 3:]) for load in nodal]
    moves = [
        (model.nodes[move.nodes], np.outer(move.values, np.eye(3)[move.dof % 3]))
        for move in case.displacements
    ]
    low, high = model.nodes.min(axis=0), model.nodes.max(axis=0)
    size = float(np.linalg.norm(high - low))
    beside = np.array([[high[0] + 0.05 * size, high[1], (low[2] + high[2]) / 2]])
    weight = [(beside, np.array([case.gravity]))]
    for name, colour, loads in (
        ("force", _RED, forces),
        ("moment", _VIOLET, moments),
        ("displacement", _GREEN, moves),
        ("self weight", _GREY, weight),
    ):
        if any(vectors.any() for _, vectors in loads):
            points, vectors = (np.vstack(column) for column in zip(*loads, strict=True))
            points, vectors = _gathered(points, vectors, size / _CELLS_ACROSS)
            if len(points):
                yield _arrows(name, colour, points, vectors, (low + high) / 2, size)


def _gathered(points: Floats, vectors: Floats, cell: float) -> tuple[Floats, Floats]:
    sizes = np.linalg.norm(vectors, axis=1)
    points, vectors, sizes = points[sizes > 0], vectors[sizes > 0], sizes[sizes > 0]
    owner = np.unique(np.floor(points / cell) @ [1, 1e3, 1e6], return_inverse=True)[1]

    def total(values: Floats) -> Floats:
        return np.column_stack([np.bincount(owner, column) for column in values.T]).astype(float)

    sums = total(vectors)
    kept = np.linalg.norm(sums, axis=1) > 0.01 * np.linalg.norm(sums, axis=1).max()
    return (total(points * sizes[:, None]) / total(sizes[:, None]))[kept], sums[kept]


def _arrows(
    name: str, colour: Vector, points: Floats, vectors: Floats, centre: Floats, size: float
) -> Body:
    along = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    length = 0.07 * size
    # An arrow that pulls starts at its point and one that pushes ends there, so both show outside.
    pulls = ((points - centre) * along).sum(axis=1, keepdims=True) > 0
    tails = np.where(pulls, points, points - length * along)
    tips = tails + length * along
    necks = tips - 0.022 * size * along
    across = default_y_axes(np.vstack([tails, tips]), np.arange(2 * len(tips)).reshape(2, -1).T)
    axes = np.stack([along, across, np.cross(along, across)], axis=1)
    shaft = prisms(np.stack([tails, necks], axis=1), axes, circle(0.0016 * size, 6))
    head = prisms(np.stack([necks, tips], axis=1), axes, circle(0.0055 * size), taper=0.02)
    triangles = np.vstack([shaft[1], head[1] + len(shaft[0])])
    return Body(name, colour, np.vstack([shaft[0], head[0]]), triangles)
