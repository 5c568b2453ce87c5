"""Sizing the tower."""

import tempfile
from pathlib import Path

from benchmarks.measure import GEOMGEN, measure, report

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        seconds = measure([*GEOMGEN, "size", "tower"], Path(folder), 1).seconds
    report("`geomgen size tower`", f"{seconds:.0f} s", "60 s", seconds < 60)
