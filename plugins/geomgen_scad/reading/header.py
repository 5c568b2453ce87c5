"""Document 0: the kind of scheme, the units, and what is deleted."""

from dataclasses import dataclass

from geomgen.plugin import warn
from geomgen_scad.constants import TONNE_FORCE, Document
from geomgen_scad.reading.syntax import Record, Source

_SCHEME, _DELETED_NODES, _DELETED_ELEMENTS, _UNITS = 2, 31, 32, 33


@dataclass(frozen=True)
class Header:
    scheme: int
    length: float
    """mm in the file's unit of length."""
    section: float
    """mm in its unit of section sizes."""
    force: float
    """N in its unit of force."""
    deleted_nodes: list[Record]
    deleted_elements: list[Record]


def read_header(source: Source) -> Header:
    entries: dict[int, list[Record]] = {}
    for record in source.records(Document.HEADER):
        key, semicolon, content = record.text.partition(";")
        if semicolon:
            entry = Record(record.document, record.position, content.strip("; \t\n"))
            entries.setdefault(record.integer(key.strip()), []).append(entry)
        elif record.text:
            raise record.error("a record of the header is 'key; content'")
    scheme = 5
    for record in entries.get(_SCHEME, []):
        scheme = record.integer(record.text)
        if not 1 <= scheme <= 5:
            raise record.error("only schemes of types 1 to 5 are read")
    length, section, force = _units(entries.get(_UNITS, []))
    return Header(
        scheme,
        1000 / length,
        1000 / section,
        TONNE_FORCE / force,
        entries.get(_DELETED_NODES, []),
        entries.get(_DELETED_ELEMENTS, []),
    )


def _units(records: list[Record]) -> list[float]:
    """How many of each unit make a metre, a metre and a tonne-force."""
    if not records:
        warn(
            "The SCAD file states no units, so m, cm for sections, and tonnes-force are assumed.",
            "assumed-input",
            "the units of the SCAD file",
        )
        return [1.0, 100.0, 1.0]
    record = records[-1]
    factors = [record.number(field) for field in record.text.split()[1:6:2]]
    if len(factors) < 3 or not all(1e-6 <= factor <= 1e9 for factor in factors):
        raise record.error("units are three names, each with its factor: 'м 1 см 100 Т 1'")
    return factors
