"""Splits a file into documents and records, and reads numbers, lists and repeaters."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geomgen.model import Floats, Indices
from geomgen.plugin import SafeNames, SpecError, one_line, warn

MAX_ROWS = 1_000_000
"""The limit on nodes, and on elements."""
MAX_LISTED = 20_000_000
"""The limit on the numbers in all of the file's lists, after ranges are expanded."""

_OPENING = re.compile(r"\s*\(\s*([0-9]{1,6})\s*(?=[;/])")
_CLOSING = re.compile(r"/\s*(\)|\(\s*[0-9]+\s*/)")
_NUMBER = re.compile(r"[-+]?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})([eE][-+]?[0-9]{1,4})?")
_LIST_ITEM = re.compile(
    r"\s*([0-9]{1,18})(?:\s*-\s*([0-9]{1,18})|\s*[rR]\s*([0-9]{1,18})\s+([0-9]{1,18}))?(?=\s|$)"
)
# Quoted text may hold any mark, so it is set aside, and its index stands in its place.
_NAME = re.compile(r'\bName\s*(?:=\s*)?"([0-9]+)"', re.IGNORECASE)


@dataclass(frozen=True)
class Record:
    document: int
    position: int
    text: str
    """The record's text, without its name."""
    name: str = ""

    def error(self, problem: str) -> SpecError:
        shown = one_line(" ".join(self.text[:200].split()), 60)
        return SpecError(f"document {self.document}, record {self.position} ({shown}): {problem}.")

    def number(self, field: str) -> float:
        if not _NUMBER.fullmatch(field) or abs(float(field)) > 1e30:
            remedy = "; the decimal mark is a point" if "," in field else ""
            raise self.error(f"{field[:30]!r} is not a number{remedy}")
        return float(field)

    def integer(self, field: str) -> int:
        if not (field.isascii() and field.isdigit() and len(field) <= 18):
            raise self.error(f"{field[:30]!r} is not a whole number")
        return int(field)

    def halves(self) -> tuple[str, str]:
        before, colon, after = self.text.partition(":")
        if not colon:
            raise self.error("there is no colon")
        return before, after


class DistinctNames(SafeNames):
    """SCAD allows two cases or groups of one name. The second gets "_2"."""

    def __init__(self) -> None:
        super().__init__(max_length=500)

    def spell(self, name: str) -> str:
        return name


class Source:
    def __init__(self, text: str) -> None:
        if not re.match(r"\s*\(\s*0\s*;\s*Version\s*=", text, re.IGNORECASE):
            raise SpecError(
                "this is LIRA's dialect, or SCAD's before version 11.1, which is not read. "
                "Import it in SCAD, and export it as text again."
            )
        pieces = text.split('"')
        if len(pieces) % 2 == 0:
            raise SpecError("a quotation mark is never closed.")
        self._quoted = pieces[1::2]
        pieces[1::2] = map(str, range(len(self._quoted)))
        self._bodies = _bodies('"'.join(pieces).rstrip())
        self._listed = 0

    def filled_documents(self) -> list[int]:
        return [number for number, body in self._bodies.items() if body.strip("/ \t\n")]

    def records(self, document: int) -> Iterator[Record]:
        for position, text in enumerate(self._bodies.get(document, "").split("/")[1:], 1):
            name = ""
            if '"' in text and (found := _NAME.search(text)):
                name = " ".join(self._quoted[int(found[1]) % len(self._quoted)].split())[:500]
                text = f"{text[: found.start()]} {text[found.end() :]}"
            yield Record(document, position, text.strip(), name)

    def numbers(self, record: Record, text: str, last: int, noun: str) -> Indices:
        """A list such as "3 7-9 20 r 30 5", as indices from 0."""
        found: list[int] = []
        place, text = 0, text.rstrip()
        while place < len(text):
            item = _LIST_ITEM.match(text, place)
            if item is None:
                raise record.error(f"{text[place : place + 20].strip()!r} is not a number list")
            start, stop, step = int(item[1]), int(item[2] or item[3] or item[1]), int(item[4] or 1)
            if stop < start or step < 1:
                raise record.error(f"the range {item[0].strip()!r} is empty")
            if start < 1 or stop > last:
                raise record.error(f"there is no {noun} {stop if start else 0}; the last is {last}")
            self.spend((stop - start) // step + 1, record)
            found.extend(range(start - 1, stop, step))
            place = item.end()
        return np.array(found, dtype=np.int64)

    def spend(self, count: int, record: Record) -> None:
        self._listed += count
        if self._listed > MAX_LISTED:
            raise record.error(f"the file's lists pass the limit of {MAX_LISTED:,} numbers")

    def rows(self, document: int, width: int, noun: str) -> Floats:
        """The first `width` numbers of each record, with repeaters expanded. Missing ones are 0."""
        rows: list[list[float]] = []
        for record in self.records(document):
            if record.text[:1] in ("r", "R"):
                rows += _repeated(record, rows, width, noun)
            elif len(rows) == MAX_ROWS:
                raise record.error(f"there are more {noun}s than the limit of {MAX_ROWS:,}")
            else:
                rows.append(_padded(record, record.text.split(), width, noun))
        return np.array(rows, dtype=float).reshape(-1, width)


def _padded(record: Record, fields: Sequence[str], width: int, noun: str) -> list[float]:
    if noun == "node" and len(fields) > width:
        raise record.error("a node has at most three coordinates")
    values = [record.number(field) for field in fields]
    return (values + [0.0] * width)[:width]


def _repeated(record: Record, rows: list[list[float]], width: int, noun: str) -> list[list[float]]:
    """A record "r n k:steps" makes k more copies of the last n rows; copy j adds j steps."""
    counts, steps = record.halves()
    fields = [record.integer(field) for field in counts[1:].split()]
    if len(fields) != 2 or not 1 <= fields[0] <= len(rows):
        raise record.error(f"a repeater is 'r n k:steps', with n from 1 to the {len(rows)} so far")
    span, copies = fields
    if len(rows) + span * copies > MAX_ROWS:
        raise record.error(f"it makes more {noun}s than the limit of {MAX_ROWS:,}")
    step = _padded(record, steps.split(), width, noun)
    if not copies:
        return []
    if span > 1:
        warn(
            "The SCAD file repeats several records at once. That is read by LIRA's rule.",
            "assumed-input",
        )
    shifts = np.arange(1, copies + 1)[:, None, None] * np.array(step)
    made: list[list[float]] = (np.array(rows[-span:]) + shifts).reshape(-1, width).tolist()
    return made


def _bodies(text: str) -> dict[int, str]:
    """Each document, from after its number to before its last "/"."""
    bodies: dict[int, str] = {}
    place = 0
    while place < len(text):
        opening = _OPENING.match(text, place)
        if opening is None:
            stray = one_line(text[place:].lstrip(), 30)
            raise SpecError(f"{stray!r} stands where a document such as '(1/' should open.")
        number, closing = int(opening[1]), _CLOSING.search(text, opening.end())
        if closing is None or closing[1] != ")":
            raise SpecError(f"document {number} does not end with '/)'. Is the file cut short?")
        if number in bodies:
            raise SpecError(f"document {number} is there twice.")
        if number and text[opening.end()] != "/":
            raise SpecError(f"document {number} must open with '({number}/'.")
        bodies[number], place = text[opening.end() : closing.start()], closing.end()
    return bodies
