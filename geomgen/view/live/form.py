"""The live page's form, and the only values that the page may set through it."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from geomgen.errors import SpecError
from geomgen.spec.overrides import parse_value
from geomgen.spec.reference import range_of
from geomgen.spec.spec import Spec
from geomgen.spec.units import parse_number
from geomgen.spec.values import ValueRow, value_rows

_LONGEST = 80
# A profile or a grade. It has no room for a folder, a file's suffix or an expression.
_DESIGNATION = re.compile(r"(?:[\w ×-]|(?<=\d)[.,](?=\d))+")
_QUANTITY = re.compile(r"[-+]?[\d.,][\d.,eE +-]*[^\W\d_]*°?[234²³⁴]?(?:[/*·][^\W\d_]+[234²³⁴]?)?")


@dataclass(frozen=True)
class FormField:
    key: str
    group: str
    label: str
    kind: str
    """quantity, number, vector, flag, choice or designation."""
    value: str
    unit: str
    range: str
    description: str
    choices: list[str] | None

    def accept(self, text: str) -> Any:
        """The value for the spec; None for an empty field, which goes back to its default."""
        text = text.strip()
        if not text:
            return None
        value = self._read(text) if len(text) <= _LONGEST else None
        if value is None:
            wanted = {"vector": "numbers in brackets", "designation": "a name, and no path"}
            raise SpecError(
                f"{self.key} = {text[:_LONGEST]!r}: give {wanted.get(self.kind, 'a ' + self.kind)}."
            )
        return value

    def _read(self, text: str) -> Any:
        value = parse_value(text)
        if self.kind == "flag":
            return value if isinstance(value, bool) else None
        if self.kind == "choice":
            return value if text in (self.choices or ()) else None
        if self.kind == "designation":
            return text if _DESIGNATION.fullmatch(text) else None
        if self.kind == "vector":
            return value if isinstance(value, list) and all(map(_is_number, value)) else None
        if _is_number(value):
            return value
        if self.kind == "quantity":
            return text if _QUANTITY.fullmatch(text) else None
        try:
            return parse_number(text)
        except ValueError:
            return None


def form_fields(spec: Spec) -> dict[str, FormField]:
    fields = (_field(row) for row in value_rows(spec.geometry, ("geometry",)))
    found = [field for field in fields if field]
    # A table's own keys come together, ahead of the tables inside it.
    groups = list(dict.fromkeys(["geometry", *(field.group for field in found)]))
    return {f.key: f for f in sorted(found, key=lambda field: groups.index(field.group))}


def form_data(fields: Mapping[str, FormField], typed: Mapping[str, str]) -> list[dict[str, Any]]:
    return [
        asdict(field) | {"edited": key in typed, "value": typed.get(key, field.value)}
        for key, field in fields.items()
    ]


def _field(row: ValueRow) -> FormField | None:
    kind = _kind(row)
    if kind is None or not all(re.fullmatch(r"[\w -]+", step) for step in row.key):
        return None
    choices = [str(word) for form in row.forms for word in form.get("enum", ())]
    return FormField(
        ".".join(row.key),
        " ".join(row.key[1:-1]).replace("_", " ") or "geometry",
        row.key[-1].replace("_", " "),
        kind,
        _text(row.value),
        row.unit,
        next(filter(None, map(range_of, row.forms)), ""),
        row.description,
        [""] * (row.value is None) + choices if kind == "choice" else None,
    )


def _kind(row: ValueRow) -> str | None:
    types = {str(form.get("type")) for form in row.forms}
    if any(form.get("format") == "path" for form in row.forms):
        return None
    if isinstance(row.value, list | tuple):
        return "vector" if 0 < len(row.value) <= 6 and all(map(_is_number, row.value)) else None
    if isinstance(row.value, bool):
        return "flag"
    if row.forms and all("enum" in form for form in row.forms):
        return "choice"
    if any("unit" in form for form in row.forms):
        return "quantity"
    if _is_number(row.value) or (row.value is None and types & {"number", "integer"}):
        return "number"
    # Text in a table that takes anything goes straight to a user's script, so it is left out.
    return "designation" if "string" in types else None


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return json.dumps(value) if isinstance(value, bool) else "" if value is None else str(value)
