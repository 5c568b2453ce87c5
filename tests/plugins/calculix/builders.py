from dataclasses import replace
from subprocess import run

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.fem.surfaces import distribute
from geomgen.model import Analysis, Displacement, LoadCase, Support
from geomgen_calculix import CalculixExporter, CalculixSolver
from geomgen_native import NativeSolver
from tests.support import Notes, require_program
from verification.grids import grid, joined

XYZ = (0, 1, 2)
DOWN = (0.0, 0.0, -9810.0)


def ccx_noting(model, options=None):
    require_program("ccx")
    with collecting_warnings() as notes:
        return CalculixSolver().solve(model, options), Notes(notes)


def ccx(model, options=None):
    return ccx_noting(model, options)[0]


def native(model):
    with collecting_warnings():
        return NativeSolver().solve(model)


def exported(model, folder):
    with collecting_warnings() as notes:
        CalculixExporter().export(model, folder / "model.inp")
    return (folder / "model.inp").read_text(encoding="utf-8"), Notes(notes)


def run_deck(path):
    """Runs the real program on a deck as it stands, and gives the .dat file."""
    command = [require_program("ccx"), "-i", path.name.removesuffix(".inp")]
    done = run(command, cwd=path.parent, capture_output=True, errors="replace")
    assert done.returncode == 0 and "Job finished" in done.stdout, done.stdout[-2000:]
    assert "*ERROR" not in done.stdout and "*WARNING reading" not in done.stdout, done.stdout
    return path.with_suffix(".dat").read_text()


def given(model, held, *cases, **analysis):
    return replace(
        model,
        supports=tuple(Support(region, dofs) for region, dofs in held.items()),
        cases={case.name: case for case in cases},
        analysis=Analysis(**analysis),
    )


def pull(model, region, force, name="load", **case):
    return LoadCase(name, (distribute(model, region, force),), **case)


def move(model, region, dof, distance):
    nodes = model.node_sets[region]
    return Displacement(nodes, dof, np.full(len(nodes), float(distance)))


def cantilever(cell_type="hexahedron20", counts=(4, 1, 1), **analysis):
    model = grid(cell_type, counts, (100, 10, 10))
    return given(model, {"x0": XYZ}, pull(model, "x1", (0, 0, -10)), **analysis)


def stack(lower=(2, 2, 1), upper=(2, 2, 1), cell_type="hexahedron20"):
    """Two 20 x 20 x 10 blocks, "top" standing on "base"."""
    return joined(
        base=grid(cell_type, lower, (20, 20, 10)),
        top=grid(cell_type, upper, (20, 20, 10), mapping=lambda points: np.add(points, [0, 0, 10])),
    )


def imbalance(case):
    return np.linalg.norm(case.applied + case.reaction.sum(axis=0)) / np.linalg.norm(case.applied)
