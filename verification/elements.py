"""The native solid elements against exact solutions, on meshes made without a mesher."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.model import (
    CELL_TYPES,
    Displacement,
    Floats,
    LoadCase,
    Model,
    Support,
    point_measures,
    quadrature_rule,
)
from geomgen_native import NativeSolver
from verification.grids import SOLID_TYPES, STEEL, grid

PATCH_SLOPE = 1e-3 * np.array([[1.0, 0.4, -0.3], [0.2, -0.7, 0.5], [0.6, 0.1, 0.9]])
_SOURCE, _FORCE = np.array([-0.9, -0.7, 1.8]), np.array([1.0, 2.0, -1.5])


def moved_at_skin(model: Model, field: Callable[[Floats], Floats]) -> Model:
    """The model with its whole surface moved by the field, in the case "moved"."""
    skin = model.node_sets["skin"]
    moves = tuple(Displacement(skin, axis, field(model.nodes[skin])[:, axis]) for axis in range(3))
    case = LoadCase("moved", displacements=moves)
    return replace(model, supports=(Support("skin", (0, 1, 2)),), cases={"moved": case})


def hooke(slope: Floats) -> Floats:
    """Stress (…, 6) in the grids' steel, from the displacement gradient (…, 3, 3)."""
    strain = (slope + slope.swapaxes(-1, -2)) / 2
    swelling = np.trace(strain, axis1=-2, axis2=-1)[..., None, None] * np.eye(3)
    tensor = strain + STEEL.poisson / (1 - 2 * STEEL.poisson) * swelling
    return np.asarray(2 * STEEL.shear_modulus * tensor[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]])


def patch_errors(cell_type: str) -> tuple[float, float]:
    """The worst relative errors in displacement and stress under a uniform strain."""
    model = grid(cell_type, (3, 3, 3), distortion=0.25)
    result = NativeSolver().solve(moved_at_skin(model, lambda x: x @ PATCH_SLOPE.T)).cases["moved"]
    assert result.stress is not None
    return (
        _relative(result.displacement, model.nodes @ PATCH_SLOPE.T),
        _relative(result.stress, hooke(PATCH_SLOPE)),
    )


def kelvin(points: Floats) -> Floats:
    """Kelvin's displacement around a point force, which acts outside the unit cube."""
    rays = points - _SOURCE
    distance = np.linalg.norm(rays, axis=-1, keepdims=True)
    along = rays * (rays @ _FORCE)[..., None] / distance**2
    return np.asarray(((3 - 4 * STEEL.poisson) * _FORCE + along) / distance)


def kelvin_errors(cell_type: str, count: int) -> Floats:
    """Root-mean-square errors in displacement and in nodal stress, over a cube of curved cells."""
    model = grid(cell_type, (count,) * 3, mapping=lambda x: x + 0.06 * np.sin(3 * x[:, [1, 2, 0]]))
    with collecting_warnings():
        result = NativeSolver().solve(moved_at_skin(model, kelvin)).cases["moved"]
    assert result.stress is not None
    cells = model.blocks[0].nodes
    shape = CELL_TYPES[cell_type].shape(quadrature_rule(cell_type)[0])
    points, volumes = shape @ model.nodes[cells], point_measures(cell_type, model.nodes[cells])
    steps = 1e-5 * np.eye(3)
    slope = np.stack([kelvin(points + step) - kelvin(points - step) for step in steps], -1) / 2e-5
    misses = (
        shape @ result.displacement[cells] - kelvin(points),
        shape @ result.stress[cells] - hooke(slope),
    )
    return np.sqrt([np.vdot((miss**2).sum(axis=-1), volumes) for miss in misses])


def convergence_rates(cell_type: str) -> Floats:
    """The powers of the cell size at which the two errors fall, as the size halves."""
    count = 6 if CELL_TYPES[cell_type].order == 1 else 3
    return np.log2(kelvin_errors(cell_type, count) / kelvin_errors(cell_type, 2 * count))


def _relative(ours: Floats, exact: Floats) -> float:
    return float(np.abs(ours - exact).max() / np.abs(exact).max())


def section() -> str:
    rows = []
    for cell_type in SOLID_TYPES:
        order = CELL_TYPES[cell_type].order
        patch, rates = patch_errors(cell_type), convergence_rates(cell_type)
        rows.append(
            f"| {cell_type} | {patch[0]:.0e} | {patch[1]:.0e} "
            f"| {rates[0]:.2f} ({order + 1}) | {rates[1]:.2f} ({order}) |"
        )
    table = "\n".join(rows)
    return f"""## Solid elements: patch tests and convergence

The patch test moves the surface of 3 × 3 × 3 randomly distorted cells by a uniform strain, and
gives the worst relative error. The rates are for Kelvin's point-force field on a cube of curved
cells: the power of the cell size at which the root-mean-square error falls, from 6 to 12 cells a
side (first order) or 3 to 6 (second order). Theory's rate is in brackets.

| Element | Patch: displacement | Patch: stress | Rate: displacement | Rate: stress |
|---|---|---|---|---|
{table}

The patch errors are rounding. Stress can beat its rate because it is averaged at the nodes, where
the errors of neighbouring elements partly cancel.
"""


if __name__ == "__main__":
    print(section())
