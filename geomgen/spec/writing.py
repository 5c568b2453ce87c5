"""Writes a spec as TOML, and keeps the comments of the file that it came from."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from geomgen.errors import SpecError
from geomgen.spec.overrides import apply_overrides
from geomgen.spec.spec import Spec
from geomgen.spec.text_files import read_text
from geomgen.spec.toml_files import MAX_BYTES
from geomgen.spec.values import value_rows


def spec_text(spec: Spec, folder: Path | None = None) -> str:
    """The spec with its overrides. Given the `folder` where it will lie, its paths start there."""
    data = dict(spec.source.data) if folder is None else with_paths_from(spec, folder)
    if spec.source.path:
        try:
            document = tomlkit.parse(read_text(spec.source.path, MAX_BYTES))
            _update(document, data)
            if tomllib.loads(text := document.as_string()) == data:
                return text
        except (SpecError, ValueError):
            pass  # The file has changed since, so only its comments are lost.
    return tomlkit.dumps(data)


def file_keys(spec: Spec) -> dict[str, Path]:
    """The dotted keys that name a file."""
    rows = (row for row in value_rows(spec) if isinstance(row.value, Path))
    return {".".join(f'"{step}"' for step in row.key): row.value for row in rows}


def with_paths_from(spec: Spec, folder: Path) -> dict[str, Any]:
    def relative(path: Path) -> str:
        same_drive = path.drive == folder.resolve().drive
        return Path(os.path.relpath(path, folder.resolve()) if same_drive else path).as_posix()

    return apply_overrides(
        spec.source.data, {key: relative(p) for key, p in file_keys(spec).items()}
    )


def _update(old: Any, new: Any) -> None:
    keys = list(new) if isinstance(new, Mapping) else range(len(new))
    if isinstance(new, Mapping):
        for key in [key for key in old if key not in new]:
            del old[key]
    for key in keys:
        if isinstance(new, Mapping) and key not in old:
            old[key] = new[key]
        elif _same_layout(old[key], new[key]):
            _update(old[key], new[key])
        elif old[key] != new[key]:
            old[key] = new[key]


def _same_layout(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new)
    return isinstance(old, Mapping) and isinstance(new, Mapping)
