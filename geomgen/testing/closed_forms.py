"""Problems in which one property or one action governs, so that no error hides behind another.

The material is unlike steel in every constant, which shows up a solver that assumes any.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from math import pi, sqrt, tan
from typing import Any

import numpy as np

from geomgen.model import (
    CELL_TYPES,
    GRAVITY,
    Analysis,
    CellBlock,
    LoadCase,
    Material,
    Model,
    NodalLoad,
    Pressure,
    Results,
    Support,
    boundary_faces,
    pressure_forces,
)
from geomgen.testing.samples import SOLID_TYPES, sample_model
from geomgen.workflow.job import Job

E, NU, DENSITY = 70_000.0, 0.15, 2700.0
G, LAME, RHO = E / (2 + 2 * NU), E * NU / ((1 + NU) * (1 - 2 * NU)), DENSITY * 1e-12
_ALLOY = Material("alloy", E, NU, DENSITY)
_WEIGHT = {"load": LoadCase("load", gravity=(0.0, 0.0, -GRAVITY))}
L, WIDTH, DEPTH = 2000.0, 40.0, 60.0
A, IY, IZ = WIDTH * DEPTH, WIDTH * DEPTH**3 / 12, DEPTH * WIDTH**3 / 12
J = 0.1958 * DEPTH * WIDTH**3
"""Saint-Venant's constant for sides as 3 to 2."""

Reading = Callable[[Results], Any]


@dataclass(frozen=True)
class Problem:
    name: str
    model: Model
    answers: Mapping[str, tuple[Reading, Any]]
    """How to read each quantity, and its exact value. A reading of None is an optional result."""


def problems() -> Iterator[Problem]:
    yield from _beams()
    yield _truss()
    for cell_type in SOLID_TYPES:
        yield from (_shear(cell_type, axis) for axis in (0, 1))
        yield from _column(cell_type)


def _field(name: str, index: Any, case: str = "load") -> Reading:
    def read(results: Results) -> Any:
        values = getattr(results.cases[case], name)
        return None if values is None else values[index]

    return read


def _frequency(mode: int) -> Reading:
    return lambda results: results.modes.frequencies[mode] if results.modes else np.nan


def _cantilever(loads: list[dict[str, Any]], arm: float = 0.0, **tables: Any) -> Model:
    """Along x from node 0, with any arm along y. A load acts at the last joint unless it says."""
    nodes = [[0, 0, 0], [L, 0, 0], [L, arm, 0]][: 3 if arm else 2]
    members = [{"nodes": [joint, joint + 1]} for joint in range(1, len(nodes))]
    profile = f"rect {WIDTH:g}x{DEPTH:g}"
    spec = {
        "geometry": {"family": "frame", "nodes": nodes, "members": members, "profile": profile},
        "material": {"young": E, "poisson": NU, "density": DENSITY},
        "regions": {
            "root": {"nodes": [1]},
            "tip": {"nodes": [len(nodes)]},
            "bar": {"members": [1]},
        },
        "supports": [{"region": "root"}],
        "loads": [{"case": "load", "region": "tip", **load} for load in loads],
    }
    return Job(spec | tables).model


def _beams() -> Iterator[Problem]:
    """Euler–Bernoulli and Saint-Venant theory, on a bar too slender for shear to matter."""
    force, bending = 10.0, L**3 / (3 * E)
    actions: dict[str, tuple[dict[str, Any], int, float]] = {
        "tension": ({"force": [force, 0, 0]}, 0, force * L / (E * A)),
        "bending about z": ({"force": [0, force, 0]}, 1, force * bending / IZ),
        "bending about y": ({"force": [0, 0, force]}, 2, force * bending / IY),
    }
    yield Problem(
        "a cantilever",
        _cantilever([{"case": name, **load} for name, (load, _, _) in actions.items()]),
        {
            f"displacement in {name}": (_field("displacement", (1, axis), name), exact)
            for name, (_, axis, exact) in actions.items()
        },
    )
    unit_deflection, tip_z = L**4 / (8 * E * IY), _field("displacement", (1, 2))
    yield Problem(
        "a cantilever under a line load",
        _cantilever([{"region": "bar", "line_load": [0, 0, 0.01]}]),
        {"deflection": (tip_z, 0.01 * unit_deflection)},
    )
    yield Problem(
        "a cantilever under its own weight",
        _cantilever([{"region": None, "self_weight": True}]),
        {"deflection": (tip_z, -RHO * GRAVITY * A * unit_deflection)},
    )
    arm, tip = 0.75 * L, np.array([0.3, 0.5, 1.0]) * force
    moment, twist = np.cross([L, arm, 0], tip), force * arm * L / (G * J)
    yield Problem(
        "a cantilever with an arm",
        _cantilever([{"force": tip.tolist()}], arm),
        {
            "displacement by torsion": (
                _field("displacement", (2, 2)),
                twist * arm + force * (L**3 + arm**3) / (3 * E * IY),
            ),
            "twist": (_field("rotation", (1, 0)), twist),
            "N, Qy, Qz at the root": (_field("section_forces", np.s_[0, 0, :3]), tip),
            "T, My, Mz at the root": (_field("section_forces", np.s_[0, 0, 3:]), moment),
            "reaction moment": (_field("reaction_moment", 0), -moment),
        },
    )
    yield Problem(
        "a cantilever whose tip is moved",
        _cantilever([{"displacement": {"z": 1}}]),
        {"reaction": (_field("reaction", (1, 2)), IY / bending)},
    )
    k = 1 / L  # √(P/EI), at 0.41 of the critical load.
    thrust = k**2 * E * IZ
    yield Problem(
        "a beam-column",
        _cantilever([{"force": [-thrust, force, 0]}], analysis={"second_order": True}),
        {"sway": (_field("displacement", (1, 1)), force / thrust * (tan(k * L) / k - L))},
    )
    unit = 1.8751**2 / (2 * pi) * sqrt(E / (RHO * A * L**4))
    yield Problem(
        "a vibrating cantilever",
        _cantilever([], analysis={"modes": 2}),
        {f"frequency {n + 1}": (_frequency(n), unit * sqrt(i)) for n, i in enumerate((IZ, IY))},
    )
    tonnes = 0.2 + 33 / 140 * RHO * A * L  # Rayleigh's share of the bar.
    yield Problem(
        "a cantilever with a mass at its tip",
        _cantilever([], analysis={"modes": 1}, masses=[{"region": "tip", "mass": 200}]),
        {"frequency": (_frequency(0), sqrt(IZ / bending / tonnes) / (2 * pi))},
    )


def _truss() -> Problem:
    """Half of each leg's weight reaches the apex. The legs are 5 m long, and rise 4 m."""
    model = sample_model("tripod")
    groups = tuple(replace(group, material=_ALLOY) for group in model.wireframe.groups)
    weighed = replace(model, frame=replace(model.wireframe, groups=groups), cases=_WEIGHT)
    deflection = -RHO * GRAVITY * 5000**2 / (2 * E) * (5 / 4) ** 2
    answers = {"deflection": (_field("displacement", (3, 2)), deflection)}
    return Problem("a tripod under its own weight", weighed, answers)


def _block(cell_type: str, counts: tuple[int, int, int], side: float) -> Model:
    """Cubes, each one hexahedron, two wedges or six tetrahedra. Its last node is the farthest."""
    cell = CELL_TYPES[cell_type].reference_nodes
    cell = (cell - cell.min(axis=0)) / np.ptp(cell, axis=0)
    cube = [cell]
    if cell_type.startswith("wedge"):
        cube.append([1, 1, 0] + cell * [-1, -1, 1])
    elif cell_type.startswith("tetra"):
        edges = (np.cumsum(order, axis=0) for order in permutations(np.eye(3)))
        cube = [cell @ (each if np.linalg.det(each) > 0 else each[::-1]) for each in edges]
    cells = np.concatenate([np.add(cube, corner) for corner in np.ndindex(counts)])
    nodes, numbers = np.unique(cells.reshape(-1, 3), axis=0, return_inverse=True)
    sides = {name: np.flatnonzero(nodes[:, axis] == 0) for axis, name in enumerate("xyz")}
    return Model(
        "block",
        side * nodes,
        (CellBlock(cell_type, numbers.reshape(cells.shape[:2]), "body"),),
        {"body": _ALLOY},
        node_sets={"body": np.arange(len(nodes)), **sides},
        element_sets={"body": np.arange(len(cells))},
    )


def _shear(cell_type: str, axis: int) -> Problem:
    """A patch test: one side is clamped, and the rest bear the tractions of a uniform strain."""
    model = _block(cell_type, (2, 2, 2), 10.0)
    gradient = np.outer([3e-4, -4e-4, 2e-4], np.eye(3)[axis])
    stress = G * (gradient + gradient.T) + LAME * gradient.trace() * np.eye(3)
    skin = replace(model, face_sets={"skin": boundary_faces(model)})
    areas = pressure_forces(skin, Pressure("skin", -1.0))
    free = model.nodes[areas.nodes, axis] > 0
    load = NodalLoad(areas.nodes[free], np.pad(areas.values[free, :3] @ stress, ((0, 0), (0, 3))))
    clamp = Support("xyz"[axis], (0, 1, 2))
    return Problem(
        f"a {cell_type} block in shear",
        replace(model, supports=(clamp,), cases={"load": LoadCase("load", (load,))}),
        {
            "displacement": (_field("displacement", -1), gradient @ model.nodes[-1]),
            "stress": (_field("stress", -1), stress[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]),
        },
    )


def _column(cell_type: str) -> Iterator[Problem]:
    """Restrained sideways, it is a rod of modulus M = λ + 2G: ρgL²/2M, and f = √(M/ρ)/4L."""
    restraints = (Support("body", (0, 1)), Support("z", (2,)))
    model, modulus = (
        replace(_block(cell_type, (1, 1, 24), L / 24), supports=restraints),
        LAME + 2 * G,
    )
    yield Problem(
        f"a {cell_type} column under its own weight",
        replace(model, cases=_WEIGHT),
        {"shortening": (_field("displacement", (-1, 2)), -RHO * GRAVITY * L**2 / (2 * modulus))},
    )
    yield Problem(
        f"a vibrating {cell_type} column",
        replace(model, analysis=Analysis(modes=1)),
        {"frequency": (_frequency(0), sqrt(modulus / RHO) / (4 * L))},
    )
