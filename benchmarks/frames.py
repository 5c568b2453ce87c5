"""Frames: the native solver beside OpenSeesPy, and a 300,000-element frame stage by stage.

Run `python -m benchmarks.frames`; `--small` only shows that it works.
"""

import json
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import GEOMGEN, measure, report
from geomgen.model import Analysis, Floats, Model, PointMasses
from verification.frame_models import ringed_tower

ROOT = Path(__file__).parent.parent
MODES, REPEATS = 10, 5
AGREEMENT = 1e-6
SPEED_UP = 2.5
NEAR_LINEAR = 1.2
"""The highest exponent of time against size that counts as near linear."""
TOO_QUICK_TO_JUDGE = 0.2

SPEC = """
[geometry]
family = "frame"
nodes = "nodes.csv"
members = "members.csv"

[regions]
base = {{ nodes = {{ box = [[-1e6, -1e6, -1], [1e6, 1e6, 1]] }} }}
all = {{ members = {{ box = [[-1e6, -1e6, -1], [1e6, 1e6, {height}]] }} }}

[material]
grade = "C245"

[mesh]
divisions = 4

[[supports]]
region = "base"

[[loads]]
case = "dead"
self_weight = true

[[loads]]
case = "wind"
region = "all"
force = [1e5, 0, 0]

[combinations]
storm = {{ dead = 1.05, wind = 1.4 }}
"""


def tower(generators: int, rings: int, divisions: int) -> Model:
    """With its mass lumped at the nodes: OpenSees is several times slower with consistent mass."""
    model = ringed_tower(generators, rings, divisions)
    assert model.frame is not None
    halves = np.repeat(model.frame.masses[model.element_members] / (2 * divisions), 2)
    masses = np.bincount(model.blocks[0].nodes.ravel(), halves).astype(float)
    [group] = model.frame.groups
    weightless = replace(group, material=replace(group.material, density=0.0))
    return replace(
        model,
        frame=replace(model.frame, groups=(weightless,)),
        masses=(PointMasses("members", np.arange(len(masses)), masses),),
        analysis=Analysis(modes=MODES),
    )


def solve_once(solver: str, model: Model, answers: Path) -> None:
    """In a process of its own. Times assembly, solution, member forces and modes; not imports."""
    cases: list[tuple[Floats, Floats | None]]
    if solver == "native":
        import geomgen_native.analyses.procedure

        start = time.perf_counter()
        results = geomgen_native.NativeSolver().solve(model)
        assert results.modes is not None
        cases = [(case.displacement, case.section_forces) for case in results.cases.values()]
        frequencies = results.modes.frequencies
    else:
        from verification.frame_peer import OpenSeesFrame

        start = time.perf_counter()
        peer = OpenSeesFrame(model)
        cases = [(moved[:, :3], forces) for moved, forces in map(peer.solve, model.cases.values())]
        frequencies = peer.frequencies(MODES)
    print(time.perf_counter() - start)
    moved, forces = (np.array(field) for field in zip(*cases, strict=True))
    np.savez(answers, moved=moved, axial=forces[..., 0], bending=forces[..., 4:], hertz=frequencies)


def beside_opensees(folder: Path, size: tuple[int, int, int], repeats: int) -> None:
    solvers = ("native", "opensees")
    runs = [
        [
            measure(
                [sys.executable, "-m", "benchmarks.frames", solver, folder, *map(str, size)],
                ROOT,
                repeats=1,
            )
            for solver in solvers
        ]
        for _ in range(repeats)
    ]
    ours, theirs = (
        statistics.median(float(run[side].output.split()[0]) for run in runs) for side in (0, 1)
    )
    first, second = (dict(np.load(folder / f"{solver}.npz")) for solver in solvers)
    gap = max(np.abs(first[key] - second[key]).max() / np.abs(second[key]).max() for key in first)
    if not gap < AGREEMENT:
        raise SystemExit(f"The native solver and OpenSeesPy differ by {gap:.2g}.")
    report(
        f"Frame of {3 * int(np.prod(size)):,} elements, 4 cases and {MODES} modes",
        f"{ours:.2f} s, {runs[0][0].gigabytes:.2f} GB; OpenSeesPy (Mumps) {theirs:.2f} s, "
        f"{runs[0][1].gigabytes:.2f} GB: {theirs / ours:.1f} times faster; gap {gap:.0e}",
        f"{SPEED_UP} times faster",
        theirs / ours >= SPEED_UP,
    )


def write_shell(folder: Path, around: int, rings: int) -> Path:
    """A spec and its CSV files: a triangulated drum of 12 × around × rings elements."""
    folder.mkdir()
    level, place = np.divmod(np.arange((rings + 1) * around), around)
    turn, radius = np.pi * (2 * place + level) / around, 250.0 * around
    nodes = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), 1500.0 * level])
    upper = np.flatnonzero(level > 0)
    beside = upper - place[upper] + (place[upper] + 1) % around
    others = np.concatenate([upper - around, beside - around, beside])
    members = np.column_stack([others, np.tile(upper, 3)]) + 1
    np.savetxt(folder / "nodes.csv", nodes, "%.3f", ",", header="x,y,z", comments="")
    header = "node_1,node_2,profile"
    np.savetxt(folder / "members.csv", members, "%d,%d,L100x10", header=header, comments="")
    spec = folder / "drum.toml"
    spec.write_text(SPEC.format(height=1500 * rings + 1), encoding="utf-8")
    return spec


def stage_by_stage(folder: Path, sizes: list[tuple[int, int]], repeats: int) -> None:
    runs, stages, counts = [], [], []
    for around, rings in sizes:
        spec = write_shell(folder / f"drum{around}", around, rings)
        run = measure([*GEOMGEN, "solve", spec, "--json"], spec.parent, repeats)
        summary = json.loads(run.output)
        timings = summary["timings"]
        stages.append(timings | {"start-up and the rest": run.seconds - sum(timings.values())})
        runs.append(run)
        counts.append(summary["mesh"]["elements"])
    job = f"Frame of {counts[1]:,} elements"
    whole = f"{runs[1].seconds:.1f} s, {runs[1].gigabytes:.2f} GB"
    report(f"{job}, from spec to results", whole, "under 4 GB", runs[1].gigabytes < 4)
    for stage, large in stages[1].items():
        small = stages[0][stage]
        figure = f"{large:.2f} s; {small:.2f} s for {counts[0]:,}"
        if large < TOO_QUICK_TO_JUDGE or not small:
            report(f"{job}: {stage}", figure)
            continue
        power = np.log(large / small) / np.log(counts[1] / counts[0])
        met = bool(power <= NEAR_LINEAR)
        report(f"{job}: {stage}", f"{figure}: n^{power:.2f}", f"n^{NEAR_LINEAR} at most", met)


def main(small: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        for size in [(10, 5, 2)] if small else [(40, 25, 1), (40, 25, 10)]:
            beside_opensees(Path(name), size, 1 if small else REPEATS)
        drums = [(10, 5), (30, 16)] if small else [(50, 50), (125, 200)]
        stage_by_stage(Path(name), drums, 1 if small else 3)


if __name__ == "__main__":
    if sys.argv[1:2] in (["native"], ["opensees"]):
        which, where, *numbers = sys.argv[1:]
        solve_once(which, tower(*map(int, numbers)), Path(where) / f"{which}.npz")
    else:
        main("--small" in sys.argv)
