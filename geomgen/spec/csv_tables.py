"""The CSV reader for nodes, members, load tables and sweep rows. It accepts many dialects."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import NoReturn

import numpy as np

from geomgen._support.events import warn
from geomgen._support.name_matching import fold_name
from geomgen.errors import SpecError, suggest
from geomgen.model.arrays import Floats, Indices
from geomgen.spec.text_files import read_text
from geomgen.spec.units import conversion_factor, is_unit, parse_number, parse_quantity

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
_LINES_ABOVE_HEADER = 30
_HEADING = re.compile(r"(.*?)\s*(?:\((.*)\)|\[(.*)\]|,\s*(.*))")
_PLAIN_NUMBER = re.compile(r"[-+]?(\d{1,15}\.?\d*|\.\d+)")


@dataclass(frozen=True)
class CsvTable:
    name: str
    columns: Mapping[str, list[str]]
    """Trimmed cells, by the caller's name for the column. An absent optional one is left out."""
    lines: list[int]
    """Each row's line in the file, for messages."""
    units: Mapping[str, str]
    """From headings such as "x, m" and "x (m)"."""

    def __len__(self) -> int:
        return len(self.lines)

    def texts(self, column: str) -> list[str]:
        """Empty strings where the column is absent."""
        return self.columns.get(column) or [""] * len(self)

    def factor(self, column: str, unit: str) -> float:
        """From the unit in the column's heading to `unit`."""
        given = self.units.get(column, unit)
        try:
            return conversion_factor(given, unit) if given != unit else 1.0
        except ValueError as error:
            raise SpecError(f"{self.name}, heading of column {column!r}: {error}.") from None

    def numbers(self, column: str, unit: str = "", default: float | None = None) -> Floats:
        """The column in `unit`. A cell may carry its own; an empty one takes `default`."""
        given, factor = self.units.get(column, unit), self.factor(column, unit) if unit else 1.0
        cells, comma = self.texts(column), self.decimal_comma()
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                if _PLAIN_NUMBER.fullmatch(cell):
                    values[row] = float(cell) * factor
                elif not cell and default is not None:
                    values[row] = default
                elif unit:
                    values[row] = parse_quantity(cell, given, comma) * factor
                else:
                    values[row] = parse_number(cell, comma)
            except ValueError as error:
                self.refuse(row, column, str(error))
        self.refuse_thousands_points(column, comma)
        return values

    def integers(self, column: str) -> Indices:
        values = self.numbers(column)
        for row in np.flatnonzero((values != np.round(values)) | (np.abs(values) > 1e15))[:1]:
            self.refuse(int(row), column, "give a whole number")
        return values.astype(np.int64)

    def decimal_comma(self) -> bool:
        """Whether some cell, such as "12,5", shows that a comma marks decimals in this file."""
        proof = re.compile(
            r"^[-+]?(\d+,(\d\d?|\d{4,})|(0|\d{4,}|\d{1,3}([. \u00a0]\d{3})+),\d+)$", re.MULTILINE
        )
        return any(proof.search("\n".join(cells)) for cells in self.columns.values())

    def refuse(self, row: int, column: str, reason: str) -> NoReturn:
        cell = self.texts(column)[row][:60]
        raise SpecError(f"{self.name}, line {self.lines[row]}: {column} = {cell!r}: {reason}.")

    def refuse_thousands_points(self, column: str, comma: bool) -> None:
        for row, cell in enumerate(self.texts(column) if comma else ()):
            if re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", cell):
                self.refuse(row, column, "ambiguous in a file that marks decimals with a comma")


def read_table(
    path: Path,
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> CsvTable:
    """Read a table whose header names every required column, in any order and letter case.

    `aliases` maps other headings to column names. An unknown heading is an error, unless no column
    is asked for: then all are kept, by their headings. A file of numbers with no header holds the
    required columns in order. Commas, semicolons or tabs separate the cells. Empty rows, lines that
    start with #, and a title above the header are skipped.
    """
    text = read_text(path, MAX_BYTES)
    if text.count("\n") > MAX_ROWS:
        raise SpecError(f"{path.name} has more rows than the limit of {MAX_ROWS:,}.")
    known = {fold_name(name): name for name in (*required, *optional)}
    known |= {fold_name(other): name for other, name in (aliases or {}).items()}
    delimiter, header_line, header = _find_header(text, path.name, required, known)
    names, units = _name_columns(header, path.name, known)
    columns: dict[str, list[str]] = {name: [] for name in names if name}
    lines, narrowest = [], len(names)
    ending_in_digits: dict[int, int] = {}
    for line, cells in _rows(text, delimiter, path.name):
        if line <= header_line:
            continue
        narrowest = min(narrowest, len(cells))
        if delimiter == "," and len(cells) > 1 and cells[-1].isdigit() and cells[-2][-1:].isdigit():
            ending_in_digits.setdefault(len(cells), line)
        cells += [""] * (len(names) - len(cells))
        if any(cell for name, cell in zip_longest(names, cells) if not name):
            raise SpecError(
                f"{path.name}, line {line}: a cell has no heading above it. "
                "With decimal commas, separate the cells by semicolons."
            )
        lines.append(line)
        for name, cell in zip(names, cells, strict=False):
            if name:
                columns[name].append(cell)
    if not lines:
        raise SpecError(f"{path.name} has no rows of data.")
    if max(ending_in_digits, default=0) > narrowest:
        warn(
            f"{path.name}, line {ending_in_digits[max(ending_in_digits)]} has more cells than "
            "another row. If one of its commas marks decimals, it is misread: separate the cells "
            "by semicolons. If not, pad the shorter rows with commas.",
            "ambiguous-number",
            f"the decimal commas of {path.name}",
        )
    return CsvTable(path.name, columns, lines, units)


def _rows(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith(("# ", "sep=")):
                yield reader.line_num, cells
    except csv.Error as error:
        raise SpecError(f"{name}, line {reader.line_num}: {error}.") from None


def _find_header(
    text: str, name: str, required: Sequence[str], known: Mapping[str, str]
) -> tuple[str, int, list[str]]:
    """The delimiter, and the header's line and cells."""
    start = "\n".join(text.split("\n", 2000)[:2000])
    tops = {d: list(islice(_rows(start, d, name), _LINES_ABOVE_HEADER)) for d in ";\t,"}
    candidates = [(d, line, cells) for d, rows in tops.items() for line, cells in rows]
    if not candidates:
        raise SpecError(f"{name} is empty.")
    if not known:
        return _widest_row(tops)

    def named(cells: list[str]) -> set[str]:
        return {column for cell in cells if (column := _heading(cell, known)[0])}

    best = max(candidates, key=lambda row: len(named(row[2])))
    missing = [column for column in required if column not in named(best[2])]
    if not missing:
        return best
    for delimiter, rows in tops.items():
        first = rows[0][1] if rows else []
        if len(first) == len(required) and re.fullmatch(r"[-+]?[\d.,]+", first[0]):
            return delimiter, 0, list(required)
    raise SpecError(
        f"{name} has no column {missing[0]!r}. Its header must name: {', '.join(required)}."
    )


def _widest_row(tops: Mapping[str, list[tuple[int, list[str]]]]) -> tuple[str, int, list[str]]:
    """If no column names are known, the header is the first row that is as wide as the table."""

    def separates_cells(delimiter: str) -> bool:
        split = [cells for _, cells in tops[delimiter] if len(cells) > 1]
        if delimiter == ",":  # Commas among digits mark decimals, and "x, m" is one heading.
            return any(row[0][:1].isalpha() and not all(map(is_unit, row[1:])) for row in split)
        return len(split) > 1

    delimiter = next(filter(separates_cells, tops), ";")
    line, cells = max(tops[delimiter], key=lambda row: sum(map(bool, row[1])), default=(0, []))
    return delimiter, line, cells


def _heading(cell: str, known: Mapping[str, str]) -> tuple[str | None, str]:
    """A heading's column name, if it is known, and its unit."""
    name, unit = (cell, "") if fold_name(cell) in known else _split_heading(cell)
    return known.get(fold_name(name)), unit


def _split_heading(cell: str) -> tuple[str, str]:
    split = _HEADING.fullmatch(cell) if len(cell) < 200 else None
    return (split[1], (split[2] or split[3] or split[4] or "").strip()) if split else (cell, "")


def _name_columns(
    header: list[str], file: str, known: Mapping[str, str]
) -> tuple[list[str], dict[str, str]]:
    names: list[str] = []
    units = {}
    for cell in header:
        name, unit = _heading(cell, known) if known and cell else _split_heading(cell)
        if name is None:
            raise SpecError(f"{file}: unknown column {cell!r}. {suggest(cell, known.values())}")
        if name and name in names:
            raise SpecError(f"{file} has two columns {name!r}.")
        names.append(name)
        if unit:
            units[name] = unit
    return names, units
