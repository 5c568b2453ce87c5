"""Validates a table, and reports one error with its key, its value and what is expected."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import getitem
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from geomgen._support.name_matching import find_name
from geomgen.errors import SpecError, suggest
from geomgen.spec.plausibility import warn_of_unlikely_units

T = TypeVar("T", bound=BaseModel)

_WANTED = {
    "model_type": "give a table",
    "dict_type": "give a table",
    "model_attributes_type": "give a table",
    "list_type": "give a list",
    "tuple_type": "give a list",
    "string_type": "give text in quotes",
    "path_type": "give a file's name in quotes",
    "string_too_short": "it cannot be empty",
    "int_from_float": "give a whole number",
    "int_type": "give a whole number",
    "float_type": "give a number",
    "finite_number": "give a finite number",
    "bool_type": "give true or false",
    "bool_parsing": "give true or false",
    "greater_than": "give a value above {gt:g}",
    "greater_than_equal": "give a value of {ge:g} or more",
    "less_than": "give a value below {lt:g}",
    "less_than_equal": "give a value of {le:g} or less",
    "too_long": "give at most {max_length} items",
    "too_short": "give at least {min_length}",
}


def validate(
    table: type[T], data: Any, prefix: str = "", context: Mapping[str, Any] | None = None
) -> T:
    """`prefix` is the table's own dotted key in the spec."""
    try:
        valid = table.model_validate(data, context=dict(context or {}))
    except ValidationError as failure:
        raise SpecError(_describe(failure.errors(include_url=False), data, prefix)) from None
    warn_of_unlikely_units(valid, data, prefix)
    return valid


def _describe(errors: list[ErrorDetails], data: Any, prefix: str) -> str:
    located = [(_keys(error, data), error) for error in errors[:50]]
    first = located[0][0]
    # A key with several forms fails once for each, so report the form that came nearest.
    alternatives = [(keys, error) for keys, error in located if keys[: len(first)] == first]
    keys, error = max(alternatives, key=lambda r: (len(r[0]), not r[1]["type"].endswith("_type")))
    context = error.get("ctx", {})
    if error["type"] == "unknown_key":
        return f"{_dotted(prefix, [*keys, context['key']])}: unknown key. {context['advice']}"
    if error["type"] == "missing" and isinstance(keys[-1], int):
        return f"{_dotted(prefix, keys[:-1])} = {_shown(error['input'])}: the list is too short."
    if error["type"] == "missing":
        return f"{_dotted(prefix, keys)} is missing."
    wanted = _wanted(error)
    if error["type"].endswith("_type"):
        others = [_wanted(e) for k, e in alternatives if k == keys and e["type"].endswith("_type")]
        wanted = ", or ".join(dict.fromkeys(others))
    value = reduce(getitem, keys, data)
    is_table = isinstance(value, dict) and error["type"] == "value_error"
    subject = _dotted(prefix, keys) + ("" if is_table else f" = {_shown(value)}")
    return f"{subject}: {wanted}{'' if wanted.endswith(('.', '?')) else '.'}".removeprefix(": ")


def _wanted(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    if error["type"] == "literal_error":
        words = re.findall(r"'([^']*)'", context["expected"])
        # "ux" is a displacement in some programs and a rotation in others, so make no guess.
        typed = str(error["input"])
        hint = suggest(typed, words) if words and len(typed) > 2 else ""
        return f"give {context['expected']}" + (f". {hint}" if hint.startswith("Did") else "")
    if error["type"] in _WANTED:
        return _WANTED[error["type"]].format(**context)
    message = error["msg"].removeprefix("Value error, ")
    return message.replace("Input should be", "give", 1)


def _keys(error: ErrorDetails, data: Any) -> list[Any]:
    """The error's key path, without the names that pydantic adds for the branches of a union."""
    keys: list[Any] = []
    for step in error["loc"]:
        if isinstance(data, dict) and (key := find_name(str(step), data)) is not None:
            keys.append(key)
            data = data[key]
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            keys.append(step)
            data = data[step]
    return [*keys, error["loc"][-1]] if error["type"] == "missing" else keys


def _dotted(prefix: str, keys: Sequence[Any]) -> str:
    steps = [str(key) if re.fullmatch(r"[\w-]{1,60}", str(key)) else _shown(key) for key in keys]
    return ".".join([prefix, *steps] if prefix else steps)


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 70 else text[:69] + "…"
