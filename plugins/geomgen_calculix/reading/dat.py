"""The .dat file: tables of numbers, each under a line or two of words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geomgen.model import Floats
from geomgen.plugin import SolverError

# Fortran drops the E from an exponent of three digits.
_BARE_EXPONENT = re.compile(r"(?<=\d)([-+]\d{3})")
_ROW = re.compile(r" *\d+ +[-\dN]")
_TIME = re.compile(r"time +(\S+)$")


@dataclass(frozen=True, eq=False)
class Table:
    heading: str
    """The words above it, in lower case and with no spaces."""
    time: float
    rows: list[str]

    def values(self, columns: int) -> Floats:
        """The first columns."""
        try:
            try:
                values = np.loadtxt(self.rows, usecols=range(columns), ndmin=2)
            except ValueError:
                rows = [_BARE_EXPONENT.sub(r"E\1", row) for row in self.rows]
                values = np.loadtxt(rows, usecols=range(columns), ndmin=2)
        except ValueError as error:
            raise SolverError("CalculiX's printed results are damaged.") from error
        if not np.isfinite(values).all():
            raise SolverError("CalculiX's printed results are not finite numbers.")
        return values

    def at_nodes(self, count: int) -> Floats:
        """(node, 3) for the first `count` nodes, which are printed first."""
        values = self.values(4)[:count]
        if not np.array_equal(values[:, 0], np.arange(1, count + 1)):
            raise SolverError("CalculiX's printed results lack nodes.")
        return values[:, 1:]


def read_dat(path: Path) -> Iterator[Table]:
    if not path.is_file():
        raise SolverError("CalculiX wrote no results.")
    words, time = "", 0.0
    rows: list[str] = []
    with path.open(encoding="ascii", errors="replace") as file:
        for line in file:
            if _ROW.match(line):
                rows.append(line)
            elif line := line.strip():
                if rows:
                    yield Table(words, time, rows)
                    words, rows = "", []
                words += line.replace(" ", "").lower()
                if found := _TIME.search(line):
                    time = float(found[1])
    if rows:
        yield Table(words, time, rows)
