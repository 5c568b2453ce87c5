"""Warns of a number without a unit that was evidently not meant in the default unit."""

import math
from typing import Any

from pydantic import BaseModel

from geomgen._support.events import warn
from geomgen._support.name_matching import find_name
from geomgen.spec.quantities import Usual
from geomgen.spec.units import conversion_factor, parse_number


def warn_of_unlikely_units(valid: Any, typed: Any, key: str) -> None:
    """Walk the validated value beside the typed one, which still shows what had no unit."""
    prefix = f"{key}." if key else ""
    if isinstance(valid, BaseModel) and isinstance(typed, dict):
        for name, field in type(valid).model_fields.items():
            if name in valid.model_fields_set and (found := find_name(name, typed)):
                for usual in (mark for mark in field.metadata if isinstance(mark, Usual)):
                    _check(typed[found], usual, prefix + name)
                warn_of_unlikely_units(getattr(valid, name), typed[found], prefix + name)
    elif isinstance(valid, dict) and isinstance(typed, dict):
        for name in valid.keys() & typed.keys():
            warn_of_unlikely_units(valid[name], typed[name], f"{prefix}{name}")
    elif isinstance(valid, list | tuple) and isinstance(typed, list | tuple):
        for index, (item, typed_item) in enumerate(zip(valid, typed, strict=False)):
            if isinstance(item, BaseModel):
                warn_of_unlikely_units(item, typed_item, f"{prefix}{index}")


def _check(typed: Any, usual: Usual, key: str) -> None:
    try:
        value = parse_number(typed) if isinstance(typed, str) else float(typed)
    except (ValueError, TypeError):
        return
    if value == 0 or usual.low <= abs(value) <= usual.high:
        return
    meant = {unit: abs(value) * conversion_factor(unit, usual.unit) for unit in usual.likely}
    fitting = [unit for unit, size in meant.items() if usual.low <= size <= usual.high]
    if typical := usual.typical:
        fitting.sort(key=lambda unit: abs(math.log(meant[unit] / typical)))
    advice = f'Did you mean "{value:g} {fitting[0]}"?' if fitting else "Give its unit if it is not."
    warn(
        f"{key} = {value:g} is read as {value:g} {usual.unit}, which is unusual. {advice}",
        "doubtful-unit",
        f"the unit of {key}",
    )
