"""Timing whole processes, for the benchmarks beside this file."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

THREADS = 2
GEOMGEN = (sys.executable, "-m", "geomgen")


@dataclass(frozen=True)
class Measured:
    seconds: float
    gigabytes: float
    """Peak resident memory of the largest process."""
    output: str


def measure(
    command: Sequence[str | Path],
    folder: Path,
    repeats: int = 3,
    environment: Mapping[str, str] | None = None,
) -> Measured:
    """The median run of a command. Every program gets the same threads."""
    threads = {f"{pool}_NUM_THREADS": str(THREADS) for pool in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, **threads, **(environment or {})},
            stdout=subprocess.PIPE,
            text=True,
        )
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{output[-2000:]}")
        runs.append(Measured(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output))
    median = statistics.median_high(run.seconds for run in runs)
    return next(run for run in runs if run.seconds == median)


def report(job: str, figure: str, target: str = "", met: bool | None = None) -> None:
    """Print one row of a Markdown table."""
    verdict = "" if met is None else "met" if met else "**missed**"
    print(f"| {job} | {figure} | {target} | {verdict} |", flush=True)
