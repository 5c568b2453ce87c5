"""Solids with known answers on random meshes: does the allowance for the mesh cover the truth?"""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi, sqrt
from pathlib import Path
from typing import Any

import numpy as np

from geomgen.checks.solid_mesh import buckling_bound, displacement_bound, screen_stresses
from geomgen.errors import GeomgenError
from geomgen.fem.error_indicators import ErrorEstimator
from geomgen.model import von_mises
from geomgen.workflow.job import Job

SCRIPT = Path(__file__).with_name("solid_cases") / "specimens.py"
YOUNG, POISSON = 210_000.0, 0.3
PLATE_MODULUS = YOUNG / (12 * (1 - POISSON**2))
SEEDS = range(230, 410)
"""The estimate's factors were chosen on seeds below 230."""
Draw = Callable[[float, float], float]


@dataclass(frozen=True)
class Problem:
    geometry: dict[str, Any]
    supported: str
    """A selector of the faces that are clamped."""
    loaded: str | dict[str, Any]
    load: dict[str, Any]
    planes: str
    """Of symmetry."""
    sizes: tuple[float, float]
    stress: float | None = None
    sag: float | None = None
    buckling: float | None = None


def _bar(length: float, width: float, thickness: float, **more: Any) -> dict[str, Any]:
    return {"length": length, "width": width, "thickness": thickness, **more}


def clamped_bar(draw: Draw, shape: str = "bar") -> Problem:
    L, b, t = draw(20, 400), draw(8, 20), 10
    stress, sag = 0.1 * L**2 / (2 * t**2), 0.1 * L**4 / (32 * YOUNG * t**3)
    geometry, load = _bar(L, b, t, shape=shape), {"pressure": 0.1}
    return Problem(geometry, "<X or >X", ">Z", load, "xy", (t, L), stress, sag)


def bonded_bars(draw: Draw) -> Problem:
    return clamped_bar(draw, "halves")


def cantilever(draw: Draw) -> Problem:
    L, b, t = draw(20, 400), draw(8, 20), 10
    stress, sag = 600 * L / (b * t**2), 400 * L**3 / (YOUNG * b * t**3)
    return Problem(_bar(L, b, t), "<X", ">X", {"force": [0, 0, -100]}, "y", (t, L), stress, sag)


def clamped_plate(draw: Draw) -> Problem:
    """Timoshenko's square plate. The edge is in plane strain, which lowers von Mises stress."""
    a, t, q = draw(100, 1000), 4, 1e-3
    stress = 6 * 0.0513 * q * (a / t) ** 2 * sqrt(1 - POISSON + POISSON**2)
    sag = 0.00126 * q * a**4 / (PLATE_MODULUS * t**3)
    return Problem(_bar(a, a, t), "|X or |Y", ">Z", {"pressure": q}, "xy", (a / 14, a), stress, sag)


def _stretched(shape: str, radius: float, net_width: float, Kt: float, t: float) -> Problem:
    geometry, stress = _bar(180, 60, t, shape=shape, radius=radius), Kt * 1e4 / (net_width * t)
    return Problem(geometry, "<X", ">X", {"force": [1e4, 0, 0]}, "yz", (6, 90), stress)


def hole(draw: Draw) -> Problem:
    r = draw(0.5, 12)
    Kt = np.polyval([-1.527, 3.667, -3.140, 3.0], r / 30)
    return _stretched("hole", r, 60 - 2 * r, Kt, draw(4, 10))


def notches(draw: Draw) -> Problem:
    r = draw(0.5, 12)
    Kt = np.polyval([0.405, 1.009, -3.472, 3.065], r / 30)
    return _stretched("notches", r, 60 - 2 * r, Kt, draw(4, 10))


def shoulders(draw: Draw) -> Problem:
    """A step of 10 mm on each side, which is from 2 to 20 radii."""
    r = draw(0.6, 5)
    fit = [
        [1.020, 1.009, -0.048],
        [-0.065, -0.165, -0.007],
        [-3.459, 1.266, -0.016],
        [3.505, -2.109, 0.069],
    ]
    Kt = 3.0 ** -np.arange(4) @ np.array(fit) @ [1, sqrt(10 / r), 10 / r]
    return _stretched("shoulders", r, 40, Kt, draw(4, 10))


def cylinder(draw: Draw) -> Problem:
    """Lamé's, with open ends. Its planes of symmetry are its only supports."""
    a, wall = 10, draw(3, 80)
    hoop = 10 * ((a + wall) ** 2 + a**2) / ((a + wall) ** 2 - a**2)
    geometry, stress = (
        _bar(1, wall, 10, shape="cylinder", radius=a),
        sqrt(hoop**2 + 10 * hoop + 100),
    )
    bore = {"box": [[-11] * 3, [11] * 3]}
    return Problem(geometry, "", bore, {"pressure": 10}, "xyz", (5, 80), stress)


def strut(draw: Draw) -> Problem:
    L, b, t = draw(200, 1000), draw(10, 20), 10
    euler = pi**2 * YOUNG * b * t**3 / 12 / (2 * L) ** 2
    return Problem(
        _bar(L, b, t), "<X", ">X", {"force": [-euler / 20, 0, 0]}, "", (t, L), None, None, 20
    )


def thin_box(draw: Draw) -> Problem:
    """Its walls buckle as long, simply supported plates."""
    b, t = 60, draw(0.5, 1.5)
    critical = 4 * pi**2 * PLATE_MODULUS * (t / (b - t)) ** 2
    geometry, load = _bar(360, b, b, shape="box", radius=t), {"pressure": critical / 20}
    return Problem(geometry, "<X", ">X", load, "", (25, 360), buckling=20)


PROBLEMS = (
    *(clamped_bar, bonded_bars, cantilever, clamped_plate, hole, notches, shoulders, cylinder),
    *(strut, thin_box),
)


def specimen(seed: int) -> tuple[Problem, dict[str, Any]]:
    """A problem, and its spec. One mesh in six is the default of its method."""
    rng = np.random.default_rng(seed)

    def draw(low: float, high: float) -> float:
        return round(float(low * (high / low) ** rng.random()), 2)

    problem = PROBLEMS[seed % len(PROBLEMS)](draw)
    mesh: dict[str, Any] = {"method": str(rng.choice(["tetrahedra", "swept"], p=[0.6, 0.4]))}
    mesh["max_elements"] = 12_000
    mesh["symmetry"] = [p for p in problem.planes if rng.random() < 0.5 or not problem.supported]
    if rng.random() > 1 / 6:
        mesh["size"] = draw(*problem.sizes)
        if mesh["method"] == "swept":
            mesh |= {"layers": int(rng.integers(1, 4)), "fineness": float(rng.choice([0.3, 1]))}
            mesh["size"] *= mesh["fineness"]
        else:
            mesh["curvature"] = int(rng.choice([0, 6, 16]))
    regions = {"loaded": {"faces": problem.loaded}}
    if problem.supported:
        regions["clamped"] = {"faces": problem.supported}
    return problem, {
        "geometry": {"family": "script", "file": str(SCRIPT), "parameters": problem.geometry},
        "material": {"grade": "S355"},
        "mesh": mesh,
        "regions": regions,
        "supports": [{"region": "clamped"}] * bool(problem.supported),
        "loads": [{"case": "load", "region": "loaded", **problem.load}],
        "analysis": {"buckling": 1} if problem.buckling else {},
    }


def ratios(seed: int) -> dict[str, tuple[float, float]]:
    """By quantity: the truth over the mesh's figure, and over its bound. Above 1 is unsafe."""
    problem, spec = specimen(seed)
    job = Job(spec)
    model, results, case = job.model, job.results, job.results.cases["load"]
    if problem.buckling:
        found, least = results.buckling["load"].factors[0], buckling_bound(model, results, "load")
        return {"buckling": (found / problem.buckling, least / problem.buckling)}
    bounds = screen_stresses(model, results, ["load"], dict.fromkeys(model.materials, np.inf))
    peak = von_mises(case.stress).max()
    shares = {"stress": (problem.stress / max(peak, 1e-9), problem.stress / max(bounds.values()))}
    if problem.sag:
        sag = max(np.abs(case.displacement[:, 2]).max(), 1e-12)
        errors = ErrorEstimator(model).errors(case.displacement, model.cases["load"])
        shares["deflection"] = problem.sag / sag, problem.sag / displacement_bound(sag, errors)
    return shares


def section() -> str:
    found: dict[tuple[str, str], list[tuple[float, float]]] = {}
    refused = 0
    for seed in SEEDS:
        try:
            shares = ratios(seed)
        except GeomgenError:
            refused += 1
            continue
        name = PROBLEMS[seed % len(PROBLEMS)].__name__.replace("_", " ").capitalize()
        for quantity, pair in shares.items():
            found.setdefault((quantity, name), []).append(pair)
    rows = []
    for (quantity, name), pairs in sorted(found.items()):
        raw, bounded = np.max(pairs, axis=0)
        shown = f"{raw:.3g}" if raw < 1000 else "over 1000"
        rows.append(f"| {name} | {quantity} | {len(pairs)} | {shown} | {bounded:.3f} |")
    table = "\n".join(rows)
    return f"""
## The allowance for a solid's mesh

These are {len(SEEDS) - refused} random problems on random second-order meshes: tetrahedra or swept,
whole or cut by symmetry, from one element to the default size. Another {refused} could not be
meshed, or needed over 12,000 elements. None was used to choose the estimate's factors. The
references are beam theory, Timoshenko's plates, Peterson's fits for Kt, Lamé's cylinder and Euler's
strut. At a clamp the reference is the nominal stress.

The table gives the worst ratio of the reference to our figure, inverted for a buckling factor. A
ratio above 1 would let a part pass that should not.

| Problem | Quantity | Meshes | Without the allowance | With it |
|---|---|---|---|---|
{table}
"""
