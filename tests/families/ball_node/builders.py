"""Ball nodes for the tests."""

import numpy as np

from geomgen.workflow.job import Job

AXIAL = [(0, 0, 1), (0, 0, -1)]
EIGHTH = {"symmetry": ["x", "y", "z"]}
COARSE_SWEPT = {"method": "swept", "layers": 2, "divisions": 16, "size": 8, **EIGHTH}


def bolts(directions, forces=0, size="M24", **more):
    forces = np.broadcast_to(forces, len(directions)).tolist()
    return [
        {"direction": list(map(float, direction)), "size": size, "force": force, **more}
        for direction, force in zip(directions, forces, strict=True)
    ]


def job(bolts, tables=None, solver="native", **geometry):
    if "diameter" not in geometry:
        geometry.setdefault("ball", "160x10")
    spec = {"geometry": {"family": "ball-node", "bolts": bolts, **geometry}, **(tables or {})}
    return Job(spec, solver)


def shapes(made):
    return {part.name: part.shape for part in made.design.parts()}


def apart(degrees):
    """Two directions this far apart, both well clear of the weld."""
    half = np.radians(degrees / 2)
    return [(np.sin(half), 0, np.cos(half)), (-np.sin(half), 0, np.cos(half))]


def capacity(made):
    return made.findings.summary["capacity"]
