"""The lines of a deck. ccx reads 20 characters of a number, and 16 entries of a line."""

from typing import TextIO

from numpy.typing import ArrayLike

from geomgen.model import Indices
from geomgen.plugin import SafeNames, one_line, write_rows

REAL = "%.13g"
"""The widest number in this format, -1.730253548547e-100, has 20 characters."""
ALL_NODES, ALL_ELEMENTS, ALL_BARS = "NALL", "EALL", "EBARS"
_ENTRIES = 16


class Cards:
    """Nodes and elements are given counting from 0, and written counting from 1."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self.names = SafeNames(60, reserved=(ALL_NODES, ALL_ELEMENTS, ALL_BARS))

    def lines(self, *lines: str) -> None:
        self._file.write("".join(f"{line}\n" for line in lines))

    def comment(self, text: str) -> None:
        self.lines(f"** {one_line(text, 160)}")

    def values(self, *values: float) -> None:
        self.lines(",".join(REAL % value for value in values))

    def rows(self, row_format: str, *columns: ArrayLike) -> None:
        """In the format, "%r" is a real number."""
        write_rows(self._file, row_format.replace("%r", REAL) + "\n", *columns)

    def named(self, name: str) -> str:
        """A user's name in the deck, after a comment with its spelling where that differs."""
        if self.names[name] != name:
            self.comment(f'{self.names[name]} is "{name}"')
        return self.names[name]

    def members(self, kind: str, name: str, indices: Indices) -> None:
        """An "NSET" or an "ELSET"."""
        self.lines(f"*{kind},{kind}={name}")
        whole = len(indices) - len(indices) % _ENTRIES
        for table in (indices[:whole].reshape(-1, _ENTRIES), indices[None, whole:]):
            if table.size:
                self.rows(",".join(["%d"] * table.shape[1]), table + 1)

    def elements(self, kind: str, name: str, numbers: Indices, nodes: Indices) -> None:
        self.lines(f"*ELEMENT,TYPE={kind},ELSET={name}")
        fields = ["%d"] * (nodes.shape[1] + 1)
        parts = [",".join(fields[at : at + _ENTRIES]) for at in range(0, len(fields), _ENTRIES)]
        self.rows(",\n".join(parts), numbers + 1, nodes + 1)
