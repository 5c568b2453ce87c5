"""Sweeps: throughput, the gain from a second worker, and memory over many variants."""

import tempfile
from pathlib import Path

from benchmarks.measure import GEOMGEN, Measured, measure, report


def sweep(template: str, vary: str, count: int, jobs: int) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        run = measure(
            [*GEOMGEN, "sweep", template, "--vary", vary, "--jobs", str(jobs)], Path(folder), 1
        )
    if f"{count} variants: {count} ok" not in run.output:
        raise SystemExit(run.output)
    return run


def main() -> None:
    height = "geometry.sections.0.height"
    seconds = sweep("tower", f"{height}=20000:29900:100", 100, 2).seconds
    report("Sweep of 100 full towers", f"{seconds:.0f} s", "180 s", seconds < 180)
    one, two = (sweep("tower", f"{height}=20000:29000:1000", 10, jobs).seconds for jobs in (1, 2))
    report(
        "10 towers on two workers against one",
        f"{one / two:.2f} times",
        "1.7 times",
        one / two >= 1.7,
    )
    few, many = (
        sweep("hyperboloid", f"geometry.sections.0.c=7001:{7000 + n}:1", n, 2) for n in (100, 1000)
    )
    figure = f"{few.gigabytes * 1000:.0f} MB, {many.gigabytes * 1000:.0f} MB"
    report(
        "Largest process over 100 and 1,000 small variants",
        figure,
        "flat",
        many.gigabytes < 1.2 * few.gigabytes,
    )


if __name__ == "__main__":
    main()
