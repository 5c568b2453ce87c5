"""Documents, records, number lists and names, in lines of at most 80 characters."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

import numpy as np

from geomgen.model import Indices
from geomgen.plugin import SafeNames, one_line, some_of, warn
from geomgen_scad.constants import Document

_COLUMNS = 80
_MAX_NAME_LENGTH = 64
# No escape is known for the quote, nor whether quotes shield the marks that end a record.
_SUBSTITUTES = str.maketrans({'"': "'", "/": "-", "\\": "-", ";": ",", "×": "x"})


class QuotedNames(SafeNames):
    """Names as typed, so far as cp1251 and one line allow."""

    def __init__(self) -> None:
        super().__init__(_MAX_NAME_LENGTH)

    def spell(self, name: str) -> str:
        plain = one_line(unicodedata.normalize("NFC", name), 1000).translate(_SUBSTITUTES)
        return " ".join("".join(map(_in_cp1251, plain)).split()) or "name"


def _in_cp1251(letter: str) -> str:
    base = unicodedata.normalize("NFD", letter)[0]
    return next((choice for choice in (letter, base) if choice.encode("cp1251", "ignore")), "_")


class Records:
    def __init__(self, file: TextIO) -> None:
        self.file = file
        self._renamed: dict[str, str] = {}

    @contextmanager
    def document(self, number: Document) -> Iterator[None]:
        self.file.write(f"({number}/\n")
        yield
        self.file.write(")\n")

    def record(self, *fields: str) -> None:
        """A line may break between any two fields."""
        line = ""
        for field in fields:
            if line and len(line) + len(field) + 3 > _COLUMNS:
                self.file.write(f"{line}\n")
                line = ""
            line = f"{line} {field}" if line else field
        self.file.write(f"{line} /\n")

    def quoted(self, name: str, names: QuotedNames) -> str:
        written = names[name]
        if written != name:
            self._renamed[name] = written
        return f'"{written}"'

    def warn_of_renaming(self) -> None:
        if self._renamed:
            changes = (f"{old[:40]!r} is {new!r}" for old, new in self._renamed.items())
            warn(f"Some names are spelt otherwise for SCAD: {some_of(changes, 4)}.", "renamed")


def number_list(indices: Indices) -> list[str]:
    """Indices from 0 as numbers from 1, with runs as "7-9", joined into short pieces."""
    ordered = np.sort(indices) + 1
    breaks = np.flatnonzero(np.diff(ordered) > 1)
    firsts, lasts = ordered[np.r_[0, breaks + 1]], ordered[np.r_[breaks, -1]]
    items = [
        f"{first}-{last}" if last > first else str(first)
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
    ]
    return [" ".join(items[start : start + 4]) for start in range(0, len(items), 4)]
