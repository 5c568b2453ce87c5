"""The processes that benchmarks/solids.py starts: one makes a model, one solves it natively.

They are apart from it because a child inherits its parent's peak memory.
"""

import json
import pickle
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geomgen.model import Model, nodal_masses, pressure_forces
from geomgen_native import NativeSolver

_SPHERE = """import cadquery as cq
result = cq.Workplane().sphere(80).cut(cq.Workplane().sphere(80 - {wall}))
result = result.cut(cq.Workplane().cylinder(200, 12.5))
"""
_BLOCK = """import cadquery as cq
result = cq.Workplane().box(100, 100, 100)
"""
_CCX_TYPES = {"tetra10": "C3D10", "hexahedron20": "C3D20", "wedge15": "C3D15"}


def prepare(shape: str, size: str, wall: str, modes: str) -> None:
    """Write model.pickle and model.inp, and print the count of degrees of freedom."""
    from geomgen.workflow.job import Job

    if shape == "stele":
        model = Job("stele").model
        # One case, as CalculiX factorises afresh for each.
        case = max(model.loadings().values(), key=lambda each: len(each.nodal + each.pressures))
        model = replace(model, cases={case.name: case}, combinations={})
    else:
        model = Job(_pulled(shape, float(size), float(wall))).model
    if int(modes):
        model = replace(model, cases={}, analysis=replace(model.analysis, modes=int(modes)))
    Path("model.pickle").write_bytes(pickle.dumps(model))
    Path("model.inp").write_text("\n".join(_deck(model)) + "\n", encoding="ascii")
    print(model.nodes.size)


def solve(install: str) -> None:
    """Write answer.npy, and print the seconds in the solver, its own imports included."""
    model = pickle.loads(Path("model.pickle").read_bytes())
    if install == "default":
        # The import system's own way to say that a package is absent.
        sys.modules["pypardiso"] = None  # type: ignore[assignment]
    start = time.perf_counter()
    results = NativeSolver().solve(model)
    seconds = time.perf_counter() - start
    cases = list(results.cases.values())
    np.save("answer.npy", results.modes.frequencies if results.modes else cases[0].displacement)
    print(json.dumps({"seconds": seconds, "method": results.method}))


def _pulled(shape: str, size: float, wall: float) -> dict[str, Any]:
    """Held at the bottom, and pulled up by 10 kN at the top: a sphere's holes, a block's faces."""
    script = Path("shape.py").resolve()
    script.write_text(_SPHERE.format(wall=wall) if shape == "sphere" else _BLOCK, encoding="ascii")
    ends: list[Any] = ["<Z", ">Z"]
    if shape == "sphere":
        ends = [{"box": [[-14, -14, low], [14, 14, low + 81]]} for low in (-81, 0)]
    return {
        "geometry": {"family": "script", "file": str(script)},
        "regions": {"bottom": {"faces": ends[0]}, "top": {"faces": ends[1]}},
        "mesh": {"size": size, "curvature": 0},
        "supports": [{"region": "bottom"}],
        "loads": [{"case": "pull", "region": "top", "force": [0, 0, 10_000]}],
    }


def _deck(model: Model) -> Iterator[str]:
    """The least that asks CalculiX for the same work: displacements and stresses, or modes."""
    yield "*NODE"
    for number, (x, y, z) in enumerate(model.nodes.tolist(), 1):
        yield f"{number},{x:.12e},{y:.12e},{z:.12e}"
    for index, block in enumerate(model.blocks):
        yield f"*ELEMENT,TYPE={_CCX_TYPES[block.type]},ELSET=B{index}"
        for number, nodes in enumerate((block.nodes + 1).tolist(), model.block_starts[index] + 1):
            entries = [str(entry) for entry in (number, *nodes)]
            yield ",\n".join(",".join(entries[i : i + 16]) for i in range(0, len(entries), 16))
        material = model.materials[block.part]
        yield f"*MATERIAL,NAME=M{index}\n*ELASTIC\n{material.young},{material.poisson}"
        yield f"*DENSITY\n{material.density * 1e-12:.12e}"
        yield f"*SOLID SECTION,ELSET=B{index},MATERIAL=M{index}"
    yield "*BOUNDARY"
    yield from (f"{node},{axis},{axis}" for node, axis in np.argwhere(model.held()) + 1)
    if model.analysis.modes:
        yield f"*STEP\n*FREQUENCY,SOLVER=SPOOLES\n{model.analysis.modes}\n*NODE FILE\nU\n*END STEP"
        return
    (case,) = model.cases.values()
    forces = np.outer(nodal_masses(model) * 1e-3, case.gravity)
    for load in (*case.nodal, *(pressure_forces(model, each) for each in case.pressures)):
        np.add.at(forces, load.nodes, load.values[:, :3])
    yield "*STEP\n*STATIC,SOLVER=SPOOLES\n*CLOAD"
    yield from (
        f"{node + 1},{axis + 1},{forces[node, axis]:.12e}" for node, axis in np.argwhere(forces)
    )
    yield "*NODE FILE\nU\n*EL FILE\nS\n*END STEP"


if __name__ == "__main__":
    if sys.argv[1] == "prepare":
        prepare(*sys.argv[2:])
    else:
        solve(*sys.argv[2:])
