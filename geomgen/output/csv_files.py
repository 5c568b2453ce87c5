"""CSV files that a spreadsheet opens safely."""

import codecs
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from geomgen.model import Floats

NumberBlock = tuple[str, Floats]
# Where a spreadsheet splits on semicolons or tabs instead, each piece could start a formula.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    _save(path, [_line(columns) + "\n", *(_line(row) + "\n" for row in rows)])


def write_number_blocks(
    path: Path,
    columns: Sequence[str],
    labels: Sequence[Sequence[Any]],
    blocks: Iterable[NumberBlock],
) -> None:
    """For long tables: each block gives a row for each label, as its name, the label, numbers."""
    starts = [_line(label) for label in labels]
    pieces = [_line(columns) + "\n"]
    for name, numbers in blocks:
        lead, pattern = _cell(name), ",%.7g" * numbers.shape[1] + "\n"
        text = ((pattern * len(numbers)) % tuple((numbers + 0.0).ravel().tolist())).replace(
            "nan", ""
        )
        pieces.append(
            "".join(f"{lead},{a}{b}" for a, b in zip(starts, text.splitlines(True), strict=True))
        )
    _save(path, pieces)


def _save(path: Path, pieces: Sequence[str]) -> None:
    """UTF-8, with a byte-order mark only where Excel needs one to show non-ASCII text."""
    with path.open("wb") as file:
        if not all(piece.isascii() for piece in pieces):
            file.write(codecs.BOM_UTF8)
        file.writelines(piece.encode("utf-8") for piece in pieces)


def _line(cells: Sequence[Any]) -> str:
    return ",".join(map(_cell, cells))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.9g}" if value == value else ""
    return _text(value) if isinstance(value, str) else "" if value is None else str(value)


@lru_cache(maxsize=1024)
def _text(value: str) -> str:
    text = _FORMULA_START.sub(r"\1'", value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
