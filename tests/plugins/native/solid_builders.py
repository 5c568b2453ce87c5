"""Small solid models with known answers."""

import warnings
from dataclasses import replace

import numpy as np

from geomgen.fem.surfaces import distribute
from geomgen.model import Analysis, LoadCase, Pressure, Support
from geomgen_native import NativeSolver
from verification.grids import STEEL, bonded, grid, joined

E = STEEL.young
ALL = (0, 1, 2)
SECOND_ORDER = ("tetra10", "wedge15", "hexahedron20")
NO_POISSON = replace(STEEL, poisson=0.0)


def solve(model, method="auto", **options):
    with warnings.catch_warnings():
        # Linear theory holds here for any load; `collecting_warnings` still sees this.
        warnings.filterwarnings("ignore", ".*too far for linear theory")
        return NativeSolver().solve(model, NativeSolver.Options(solid_method=method, **options))


def held(model, **regions):
    """Regions are named with "_" for ".": left_x0=ALL."""
    supports = tuple(Support(name.replace("_", "."), dofs) for name, dofs in regions.items())
    return replace(model, supports=supports)


def loaded(model, region, force=(0, 0, 0), moment=(0, 0, 0)):
    case = LoadCase("load", nodal=(distribute(model, region, force, moment),))
    return replace(model, cases={"load": case})


def pressed(model, region, value):
    return replace(model, cases={"load": LoadCase("load", pressures=(Pressure(region, value),))})


def asking(model, **analysis):
    return replace(model, analysis=Analysis(**analysis))


def with_sets(model, **conditions):
    """Node sets from functions of x, y and z."""
    found = {name: np.flatnonzero(test(*model.nodes.T)) for name, test in conditions.items()}
    return replace(model, node_sets={**model.node_sets, **found})


def shifted(*offset):
    return lambda points: points + np.array(offset)


def cantilever(kind="hexahedron20", counts=(12, 1, 1), size=(1000, 20, 20), **more):
    return held(grid(kind, counts, size, **more), x0=ALL)


def sphere_octant(kind, layers, around, inner=50.0, outer=100.0):
    """Three patches of a cubed sphere, on rollers, with the face set "inside"."""

    def patch(turn):
        def mapping(p):
            rays = np.column_stack([np.tan(p[:, :2] * np.pi / 4), np.ones(len(p))])
            radii = inner + (outer - inner) * p[:, 2:]
            return np.roll(radii * rays / np.linalg.norm(rays, axis=1, keepdims=True), turn, axis=1)

        return grid(kind, (around, around, layers), mapping=mapping)

    model = bonded(joined(a=patch(0), b=patch(1), c=patch(2)))
    inside = np.vstack([model.face_sets[f"{part}.z0"] for part in "abc"])
    model = with_sets(
        replace(model, face_sets={"inside": inside}),
        x=lambda x, y, z: x < 1e-9,
        y=lambda x, y, z: y < 1e-9,
        z=lambda x, y, z: z < 1e-9,
    )
    return held(model, x=(0,), y=(1,), z=(2,))
