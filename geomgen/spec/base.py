"""The base of every spec table, and the field types that are not quantities."""

import os
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    model_validator,
)

from geomgen.spec.local_imports import with_local_imports
from geomgen.spec.spelling import normalise_table
from geomgen.spec.units import parse_number


class Table(BaseModel):
    """A TOML table. Unknown keys, NaN and infinity are errors.

    The docstring under each field becomes its entry in the schema and the reference.
    A validator raises ValueError, or SpecError, with what would be right.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, data: Any) -> Any:
        if not isinstance(data, dict) or cls.model_config.get("extra") != "forbid":
            return data
        return normalise_table(cls, data)

    def over(self, defaults: Self) -> Self:
        """Merges the keys that the user gave into `defaults`."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        for key, value in given.items():
            if isinstance(value, dict):
                given[key] = {**getattr(defaults, key), **value}
        return defaults.model_copy(update=given)


def _plain_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return parse_number(value) if isinstance(value, str) else value


def _nonzero(vector: tuple[float, float, float]) -> tuple[float, float, float]:
    if max(map(abs, vector)) < 1e-100:
        raise ValueError("a direction cannot be zero")
    return vector


def _input_file(path: Path, info: ValidationInfo) -> Path:
    context = info.context or {}
    try:
        os.fsencode(path)
    except UnicodeEncodeError:  # The locale lacks these letters, so on disk they are UTF-8.
        path = Path(os.fsdecode(str(path).encode()))
    found: Path = Path(context.get("folder", ".")) / path
    try:
        exists = found.is_file()
    except OSError:
        exists = False
    if not exists:
        raise ValueError(f"there is no file at {found}; paths are relative to the spec")
    context.get("files", []).extend(with_local_imports(found.resolve()))
    return found.resolve()


Number = Annotated[float, BeforeValidator(_plain_number)]
Count = Annotated[int, BeforeValidator(_plain_number)]
Direction = Annotated[tuple[Number, Number, Number], AfterValidator(_nonzero)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]
InputFile = Annotated[Path, AfterValidator(_input_file), Field(json_schema_extra={"file": True})]
"""A file that exists, named relative to the spec. Sweeps and the preview track it."""
