"""Writes reference.md from the spec's models. Run it with `make reference`."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from geomgen.spec.reference import KeyRow, key_rows
from geomgen.spec.spec import Spec
from geomgen.workflow import registry

PAGE = Path(__file__).with_name("reference.md")
OPENING = """# Spec reference

Every key, made from the spec's models by `make reference`. [The spec](spec.md) explains how they
fit together. In a key, `N` is a list's index and `NAME` is a name of yours. A bare number is in the
unit shown.
"""


def reference_text() -> str:
    rows = key_rows(Spec)
    pieces = [OPENING, _section("Top level", (row for row in rows if "." not in row.key))]
    inner = [row for row in rows if "." in row.key and not row.key.startswith("materials.")]
    for table, keys in groupby(inner, lambda row: row.key.partition(".")[0]):
        pieces.append(_section(f"`{table}`", keys))
    for name in _bundled("family"):
        keys = iter(key_rows(registry.family(name).Parameters))
        pieces.append(_section(f"`geometry` of the family `{name}`", keys))
    options = {name: registry.exporter(name).Options for name in _bundled("exporter")}
    options |= {name: registry.solver(name).Options for name in _bundled("solver")}
    pieces += [
        _section(f"`plugins.{name}`", key_rows(table))
        for name, table in sorted(options.items())
        if table.model_fields
    ]
    return "\n".join(pieces)


def _bundled(kind: str) -> list[str]:
    return [entry.name for entry in registry.listings(kind) if entry.origin.startswith("geomgen ")]


def _section(title: str, rows: Iterable[KeyRow]) -> str:
    lines = [
        f"## {title}",
        "",
        "| Key | Takes | Unit | Default | Meaning |",
        "|---|---|---|---|---|",
    ]
    for row in dict.fromkeys(rows):
        cells = (f"`{row.key}`", row.takes, row.unit, row.default, row.description)
        lines.append(f"| {' | '.join(map(_escaped, cells))} |")
    return "\n".join(lines) + "\n"


def _escaped(text: str) -> str:
    return text.replace("|", "\\|").replace('"<', '"&lt;')


if __name__ == "__main__":
    PAGE.write_text(reference_text(), encoding="utf-8")
