"""Normalises letter case and spaces in a table's keys and choices, and refuses unknown keys."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import PydanticCustomError

from geomgen._support.name_matching import find_name, fold_designation
from geomgen.errors import suggest


def normalise_table(table: type[BaseModel], data: dict[Any, Any]) -> dict[str, Any]:
    choices = _choices(table)
    normalised: dict[str, Any] = {}
    for typed, value in data.items():
        key = find_name(str(typed), choices)
        if key is None or key in normalised:
            advice = "It is given twice." if key else suggest(str(typed), choices)
            raise PydanticCustomError("unknown_key", "{advice}", {"key": typed, "advice": advice})
        normalised[key] = _normalise_choice(value, choices[key]) if choices[key] else value
    return normalised


def _normalise_choice(value: Any, choices: frozenset[str]) -> Any:
    if isinstance(value, list):
        return [_normalise_choice(item, choices) for item in value]
    if not isinstance(value, str):
        return value
    return find_name(value, choices) or find_name(fold_designation(value), choices) or value


@cache
def _choices(table: type[BaseModel]) -> dict[str, frozenset[str]]:
    """Each key's fixed words; none where it takes any text."""
    choices = {}
    for name, field in table.model_fields.items():
        leaves = list(_leaves(field.annotation))
        words = [] if str in leaves else [leaf for leaf in leaves if isinstance(leaf, str)]
        choices[field.alias or name] = frozenset(words)
    return choices


def _leaves(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from arguments
    elif origin is None:
        yield annotation
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _leaves(argument)
