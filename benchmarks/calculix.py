"""Writing a CalculiX deck, and reading its results."""

import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import report
from geomgen._support.events import collecting_warnings
from geomgen.model import LoadCase, Model, Pressure, Support
from geomgen.plugin import write_rows
from geomgen_calculix import CalculixExporter
from geomgen_calculix.reading.frd import read_frd
from verification.frame_models import ringed_tower
from verification.grids import grid


def block(nodes: int) -> Model:
    side = round((nodes / 8) ** (1 / 3))
    model = grid("tetra10", (side, side, side), (100, 100, 100), 0.1)
    case = LoadCase("load", pressures=(Pressure("z1", 1.0),))
    return replace(model, supports=(Support("z0", (0, 1, 2)),), cases={"load": case})


def writing(label: str, model: Model, path: Path) -> None:
    with collecting_warnings():
        start = time.perf_counter()
        CalculixExporter().export(model, path)
        rate = path.stat().st_size / 1e6 / (time.perf_counter() - start)
    job = f"INP of {label}, {len(model.nodes):,} nodes"
    report(job, f"{rate:.0f} MB/s", "20 MB/s", rate >= 20)


def memory(model: Model, path: Path) -> None:
    tracemalloc.start()
    CalculixExporter().export(model, path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    report(f"Memory to write it, {len(model.nodes):,} nodes", f"{peak / 1e6:.0f} MB")


def reading(nodes: int, path: Path) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(
            f"  100CL  101 1.000000000{nodes:12}{0:22}{1:5}{1:12}\n -4  STRESS      6    1\n"
        )
        stress = np.random.default_rng(0).standard_normal((nodes, 6))
        write_rows(file, " -1%10d" + "%12.5E" * 6 + "\n", np.arange(1, nodes + 1), stress)
        file.write(" -3\n 9999\n")
    start = time.perf_counter()
    for field in read_frd(path):
        field.at_nodes(nodes, 6)
    rate = path.stat().st_size / 1e6 / (time.perf_counter() - start)
    report(f"Reading .frd stresses, {nodes:,} nodes", f"{rate:.0f} MB/s")


def main(largest: int = 1_000_000) -> None:
    with tempfile.TemporaryDirectory() as name:
        deck = Path(name) / "model.inp"
        for nodes in (largest // 10, largest):
            model = block(nodes)
            writing("a solid", model, deck)
            memory(model, deck)
            reading(nodes, deck.with_suffix(".frd"))
        writing("a frame", ringed_tower(200, max(largest // 10_000, 2), 4), deck)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
