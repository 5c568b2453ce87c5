"""Lists a validated spec's keys, values and units, for the report and the preview's form."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel

from geomgen.spec.reference import Schema, forms, unit_of

_MAX_ITEMS = 60


@dataclass(frozen=True)
class ValueRow:
    key: tuple[str, ...]
    value: Any
    given: bool
    """Whether the spec gives the value. If not, it is the default."""
    unit: str
    description: str
    forms: list[Schema]
    """What the key may take; empty within a table that takes anything."""


def value_rows(
    table: BaseModel, key: tuple[str, ...] = (), given: bool = True
) -> Iterator[ValueRow]:
    schema = _schema(type(table))
    definitions = schema.get("$defs", {})
    for name, field in type(table).model_fields.items():
        own = schema["properties"].get(field.alias or name, {})
        options = forms(own, definitions)
        unit, said = unit_of(options, definitions), given and name in table.model_fields_set
        description = " ".join(own.get("description", "").split())
        steps = (*key, field.alias or name)
        yield from _leaves(ValueRow(steps, getattr(table, name), said, unit, description, options))


def _leaves(row: ValueRow) -> Iterator[ValueRow]:
    value = row.value
    if isinstance(value, BaseModel):
        yield from value_rows(value, row.key, row.given)
    elif isinstance(value, dict) or (
        isinstance(value, list | tuple) and any(isinstance(v, BaseModel) for v in value[:1])
    ):
        items = list(value.items() if isinstance(value, dict) else enumerate(value))
        for step, item in items[:_MAX_ITEMS]:
            yield from _leaves(ValueRow((*row.key, str(step)), item, row.given, row.unit, "", []))
        if (more := len(items) - _MAX_ITEMS) > 0:
            yield ValueRow((*row.key, "…"), f"and {more} more", row.given, "", "", [])
    else:
        yield row


@cache
def _schema(table: type[BaseModel]) -> dict[str, Any]:
    return table.model_json_schema()
