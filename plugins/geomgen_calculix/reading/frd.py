"""The text .frd file: blocks of fixed columns, each closed by a " -3" line.

A row is " -1", a number of 5 or 10 columns, and values of 12. Windows builds write three digits
of exponent, which shifts the columns. Values may touch each other, and the number.
"""

import mmap
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geomgen.model import Floats, Indices
from geomgen.plugin import SolverError

_HEADER = re.compile(rb"^(?:    2C|    3C|  100C| 9999).*\n?", re.MULTILINE)
_VALUE = re.compile(rb"-?\d\.\d{1,20}E[-+]\d{2,3}(?=[-\s]|\d\.|$)")
_VALUE_WIDTH = 12


@dataclass(frozen=True, eq=False)
class Block:
    """Its rows are parsed only on demand. Numbers come out counting from 0."""

    name: str
    """NODES, ELEMENTS, or a field such as DISP."""
    time: float
    """Of a field; for a mode, its frequency or its buckling factor."""
    count: int
    number_width: int
    text: bytes

    def rows(self) -> tuple[Indices, Floats]:
        if not self.count:
            return np.empty(0, dtype=np.int64), np.empty((0, 1))
        try:
            numbers, values = self._in_columns() or self._shifted()
        except ValueError as error:
            raise _damaged(f"its {self.name} block holds something other than numbers") from error
        if len(numbers) != self.count or numbers.min() < 0:
            raise _damaged(f"its {self.name} block lacks rows")
        if not np.isfinite(values).all():
            raise SolverError(f"CalculiX's {self.name} results are not finite numbers.")
        return numbers, values

    def at_nodes(self, count: int, width: int) -> Floats:
        """(node, width) for the first `count` nodes; 0 at those that the block leaves out."""
        numbers, values = self.rows()
        if len(numbers) and values.shape[1] != width:
            raise _damaged(f"its {self.name} block has {values.shape[1]} columns")
        field = np.zeros((count, width))
        field[numbers[numbers < count]] = values[numbers < count]
        return field

    def cells(self) -> dict[int, list[int]]:
        """Each element's nodes, in the file's order."""
        width = self.number_width
        cells: dict[int, list[int]] = {}
        nodes: list[int] = []
        try:
            for line in map(bytes.rstrip, self.text.splitlines()):
                if line.startswith(b" -1"):
                    nodes = cells[int(line[3 : 3 + width]) - 1] = []
                else:
                    nodes += [int(line[at : at + width]) - 1 for at in range(3, len(line), width)]
        except ValueError as error:
            raise _damaged("its elements cannot be read") from error
        return cells

    def _in_columns(self) -> tuple[Indices, Floats] | None:
        length, start = self.text.find(b"\n") + 1, 3 + self.number_width
        columns, spare = divmod(length - 1 - start, _VALUE_WIDTH)
        if columns < 1 or spare or length * self.count != len(self.text):
            return None
        table = np.frombuffer(self.text, dtype=np.uint8).reshape(self.count, length)
        if (table[:, -1] != ord("\n")).any() or (table[:, start + 8 :: 12] != ord("E")).any():
            return None
        numbers = table[:, 3:start].copy().view(f"S{self.number_width}").astype(np.int64)
        return numbers[:, 0] - 1, table[:, start:-1].copy().view("S12").astype(float)

    def _shifted(self) -> tuple[Indices, Floats]:
        start = 3 + self.number_width
        lines = self.text.splitlines()
        numbers = np.array([line[3:start] for line in lines]).astype(np.int64)
        text = b"\n".join(line[start:] for line in lines)
        if re.search(rb"(?i)nan|inf", text):
            return numbers - 1, np.full((len(lines), 1), np.nan)
        if _VALUE.sub(b"", text).strip():
            raise ValueError
        values = np.array(_VALUE.findall(text)).astype(float)
        return numbers - 1, values.reshape(len(lines), -1)


def read_frd(path: Path) -> Iterator[Block]:
    """The blocks in order. A file that stops short raises SolverError at its end."""
    if not path.is_file() or not path.stat().st_size:
        raise SolverError("CalculiX wrote no results.")
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        position = 0
        while found := _HEADER.search(text, position):
            header, start = found[0].rstrip(), found.end()
            del found  # It holds on to the mapping, which then could not be closed.
            if header.startswith(b" 9999"):
                return
            position = text.find(b"\n -3", start - 1) + 1
            if not position:
                break
            yield _block(header, text[start:position])
    raise _damaged("it is cut short")


def _block(header: bytes, text: bytes) -> Block:
    text = text.replace(b"\r", b"")
    width = {b"0": 5, b"1": 10}.get(header[-1:]) if len(header) > 70 else 5
    if width is None:
        raise _damaged("it is not in the text format")
    try:
        if not header.startswith(b"  100C"):
            name = "NODES" if header.startswith(b"    2C") else "ELEMENTS"
            return Block(name, 0.0, int(header[6:37]), width, text)
        time, count = header[12:37].split()[:2]
        rows = text[first + 1 :] if (first := text.find(b"\n -1")) >= 0 else b""
        return Block(text[5:13].decode("ascii").strip(), float(time), int(count), width, rows)
    except ValueError as error:
        raise _damaged("a block's heading cannot be read") from error


def _damaged(how: str) -> SolverError:
    return SolverError(f"CalculiX's result file is damaged: {how}.")
