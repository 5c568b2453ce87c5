"""The native solid solver beside CalculiX (SPOOLES), on the same meshes with the same threads.

    python -m benchmarks.solids [ROW ...] [--repeats N] [--peer-repeats N] [--pardiso FOLDER]

Speed is CalculiX's whole run over our time in the solver, as `timings.solve` counts it: loading
scipy, assembly, solution and stresses. The ratio of whole processes stands beside it.
"""

import argparse
import json
import math
import os
import sys
import tempfile
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import Measured, measure, report

_JOBS = (sys.executable, "-m", "benchmarks.solid_jobs")
_AGREEMENT = 1e-4


@dataclass(frozen=True)
class Row:
    title: str
    shape: str
    size: float = 0.0
    wall: float = 10.0
    modes: int = 0
    speedup: float | None = None
    """The target against CalculiX, which is run only where there is one."""
    memory_share: float | None = None
    limits: tuple[float, float] | None = None
    """Seconds in the solver, and GB."""
    scales: bool = False
    """Its time should grow from the 100k sphere's by no more than the power 1.2."""


ROWS = {
    "sphere-100k": Row("Hollow sphere", "sphere", 5.8, speedup=3, limits=(5, 0.6)),
    "sphere-400k": Row("Hollow sphere", "sphere", 3.5, speedup=5, memory_share=1 / 3),
    "sphere-1m": Row("Hollow sphere", "sphere", 2.45, limits=(90, 4), scales=True),
    "block-200k": Row("Solid block", "block", 4.5, scales=True),
    "thin-100k": Row("Sphere with a 1 mm wall", "sphere", 5.7, wall=1, speedup=1),
    "stele": Row("Stele's half model", "stele", speedup=1),
    "modes-100k": Row("10 modes of the hollow sphere", "sphere", 5.8, modes=10, speedup=1.5),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; default all")
    parser.add_argument("--repeats", type=int, default=3, help="runs of the native solver")
    parser.add_argument("--peer-repeats", type=int, default=1, help="runs of CalculiX; 0 skips it")
    parser.add_argument("--pardiso", type=Path, help="where `pip install --prefix` put it")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    base = None
    for name, row in ROWS.items():
        if name in (arguments.rows or ROWS):
            with tempfile.TemporaryDirectory() as folder:
                size_and_time = _run(row, Path(folder), arguments, base)
            base = size_and_time if name == "sphere-100k" else base


def _run(
    row: Row, folder: Path, arguments: argparse.Namespace, base: tuple[int, float] | None
) -> tuple[int, float]:
    paths = {"PYTHONPATH": str(Path(__file__).parent.parent)}
    recipe = map(str, (row.shape, row.size, row.wall, row.modes))
    dofs = int(measure([*_JOBS, "prepare", *recipe], folder, 1, paths).output.split()[-1])
    job = f"{row.title}, {dofs:,} degrees of freedom"
    installed = find_spec("pypardiso") is not None
    ours = measure([*_JOBS, "solve", "default"], folder, arguments.repeats, paths)
    answer, seconds = np.load(folder / "answer.npy"), json.loads(ours.output)["seconds"]
    if row.limits:
        met = seconds < row.limits[0] and ours.gigabytes < row.limits[1]
        report(job, _figures(ours), "under {} s and {} GB".format(*row.limits), met)
    else:
        report(job, _figures(ours))
    if row.scales and base:
        power = math.log(seconds / base[1]) / math.log(dofs / base[0])
        report("… growth from the first sphere", f"n^{power:.2f}", "n^1.2", power <= 1.2)
    if row.speedup and arguments.peer_repeats:
        peer = measure(["ccx", "model"], folder, arguments.peer_repeats)
        gap = _gap(answer, _calculix_answer(folder, row), row)
        ratio, share = peer.seconds / seconds, ours.gigabytes / peer.gigabytes
        figure = f"{peer.seconds:.1f} s, {peer.gigabytes:.2f} GB; answers within {gap:.0e}"
        report("… CalculiX", figure)
        figure = f"{ratio:.1f} × ({peer.seconds / ours.seconds:.1f} × as a whole process)"
        report("… speed against it", figure, f"{row.speedup:g} ×", ratio >= row.speedup)
        if row.memory_share:
            target = f"{row.memory_share:.2f}"
            report("… share of its memory", f"{share:.2f}", target, share <= row.memory_share)
    if installed or arguments.pardiso:
        if arguments.pardiso:
            paths = _with_pardiso(paths, arguments.pardiso.resolve())
        other = measure([*_JOBS, "solve", "with-pardiso"], folder, arguments.repeats, paths)
        _gap(np.load(folder / "answer.npy"), answer, row)
        report("… with pypardiso", _figures(other))
    return dofs, seconds


def _figures(run: Measured) -> str:
    told = json.loads(run.output)
    how = "iterative" if "two-level" in told["method"] else "direct"
    how += ", PARDISO" if "PARDISO" in told["method"] else ""
    return f"{run.seconds:.1f} s ({told['seconds']:.1f} s solving; {how}), {run.gigabytes:.2f} GB"


def _with_pardiso(paths: dict[str, str], prefix: Path) -> dict[str, str]:
    library, package = next(prefix.rglob("libmkl_rt*")), next(prefix.rglob("pypardiso"))
    return {
        "PYTHONPATH": os.pathsep.join([paths["PYTHONPATH"], str(package.parent)]),
        "PYPARDISO_MKL_RT": str(library),
        "LD_LIBRARY_PATH": str(library.parent),
    }


def _gap(ours: NDArray[np.float64], theirs: NDArray[np.float64], row: Row) -> float:
    scale = theirs if row.modes else np.abs(theirs).max()
    gap = float((np.abs(ours - theirs) / scale).max())
    if not gap < _AGREEMENT:
        raise SystemExit(f"{row.title}: the answers differ by {gap:.1e}.")
    return gap


def _calculix_answer(folder: Path, row: Row) -> NDArray[np.float64]:
    if row.modes:
        lines = (folder / "model.dat").read_text().splitlines()
        table = [cells for cells in map(str.split, lines) if cells and cells[0].isdigit()]
        return np.array([float(cells[3]) for cells in table[: row.modes]])
    rows, reading = [], False
    with (folder / "model.frd").open() as results:
        for line in results:
            if reading and line.startswith(" -3"):
                break
            if reading and line.startswith(" -1"):
                rows.append([float(line[start : start + 12]) for start in (13, 25, 37)])
            reading = reading or line.startswith(" -4  DISP")
    return np.array(rows)


if __name__ == "__main__":
    main()
