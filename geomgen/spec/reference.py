"""Lists the spec's keys from its schema, for the reference manual and `geomgen new`."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

Schema = Mapping[str, Any]
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_KINDS = {"integer": "whole number", "string": "text", "object": "table", "boolean": "true / false"}


@dataclass(frozen=True)
class KeyRow:
    key: str
    """Dotted, with N for a list's index and NAME for a name of the user's."""
    takes: str
    unit: str
    default: str
    description: str


def key_rows(table: type[BaseModel]) -> list[KeyRow]:
    schema = table.model_json_schema()
    return list(_rows(schema, schema.get("$defs", {}), ""))


def forms(schema: Schema, definitions: Schema) -> list[Schema]:
    """The forms that a key may take, with references followed and null left out."""
    if "$ref" in schema:
        return forms(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if branches := schema.get("anyOf") or schema.get("oneOf"):
        return [form for branch in branches for form in forms(branch, definitions)]
    return [] if schema.get("type") == "null" else [schema]


def range_of(form: Schema) -> str:
    return ", ".join(f"{sign} {form[key]:g}" for key, sign in _BOUNDS.items() if key in form)


def _rows(table: Schema, definitions: Schema, prefix: str) -> Iterator[KeyRow]:
    for name, field in table.get("properties", {}).items():
        options = forms(field, definitions)
        default = field.get("default")
        unstated = default in (None, [], {}) or isinstance(default, dict)
        # The schema leaves out a key's description where it repeats its table's.
        described = field if "description" in field else options[0]
        yield KeyRow(
            prefix + name,
            " or ".join(dict.fromkeys(_takes(form, definitions) for form in options))
            + (", required" if name in table.get("required", ()) else ""),
            unit_of(options, definitions),
            "" if unstated else json.dumps(default),
            " ".join(described.get("description", "").split()),
        )
        for form in options:
            for step, inner in _inner(form, definitions):
                yield from _rows(inner, definitions, f"{prefix}{name}{step}.")


def _inner(form: Schema, definitions: Schema) -> list[tuple[str, Schema]]:
    """What a form holds, and the step in a dotted key that leads to it."""
    for key, step in (("items", ".N"), ("additionalProperties", ".NAME")):
        if isinstance(form.get(key), dict):
            return [(step, inner) for inner in forms(form[key], definitions)]
    return [("", form)]


def unit_of(options: list[Schema], definitions: Schema) -> str:
    return next(filter(None, (_unit(form, definitions) for form in options)), "")


def _unit(form: Schema, definitions: Schema) -> str:
    parts = [part for item in form.get("prefixItems", ()) for part in forms(item, definitions)]
    parts += [inner for step, inner in _inner(form, definitions) if step]
    units = dict.fromkeys(filter(None, (_unit(part, definitions) for part in parts)))
    return str(form.get("unit") or ", ".join(units))


def _takes(form: Schema, definitions: Schema) -> str:
    if "enum" in form or "const" in form:
        return " / ".join(json.dumps(word) for word in form.get("enum") or [form["const"]])
    if "prefixItems" in form:
        return f"list of {len(form['prefixItems'])}"
    kind = "number" if "unit" in form else str(form.get("type", "value"))
    if kind == "array":
        chosen = [inner for _, inner in _inner(form, definitions) if "enum" in inner]
        return f"list of {_takes(chosen[0], definitions)}" if chosen else "list"
    if form.get("format") == "path":
        return "file"
    return f"{_KINDS.get(kind, kind)} {range_of(form)}".strip()
