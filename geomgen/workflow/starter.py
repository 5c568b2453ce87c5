"""Copies a template, and the files that it names, for a user to edit."""

import re
import textwrap
from pathlib import Path

from geomgen._support.name_matching import find_name
from geomgen.errors import SpecError, suggest
from geomgen.output.folder import write_together
from geomgen.spec.reference import key_rows
from geomgen.spec.spec import Spec
from geomgen.spec.templates import template_paths
from geomgen.workflow.loading import load_spec


def copy_template(template: str, file: Path | None = None) -> list[Path]:
    templates = template_paths()
    name = find_name(template, templates)
    if name is None:
        raise SpecError(f"There is no template {template!r}. {suggest(template, templates)}")
    target = file or Path(f"{name}.toml")
    spec = load_spec(templates[name])
    # With no name of its own, the copy takes its file's, and its outputs stay apart.
    top, table, rest = templates[name].read_text(encoding="utf-8").partition("\n[")
    text = re.sub(r"(?m)^name *=.*\n", "", top) + table + rest + _further_keys(spec)
    contents = {target: text.encode()}
    for path in spec.source.files:
        beside = target.parent / path.relative_to(spec.source.folder)
        if not (beside.is_file() and beside.read_bytes() == path.read_bytes()):
            contents[beside] = path.read_bytes()
    for path in contents:
        if path.exists() or path.is_symlink():
            raise SpecError(
                f"{path} already exists, and is left as it is. Give another name or folder."
            )
    write_together(contents)
    return list(contents)


def _further_keys(spec: Spec) -> str:
    """The family's parameters as comments, from the same models as the reference."""
    lines = ["", f"# Every key of [geometry] for the family {spec.source.family}:"]
    for row in key_rows(type(spec.geometry)):
        notes = ", ".join(filter(None, (row.unit, row.default and f"default {row.default}")))
        entry = f"{row.key}{f' ({notes})' if notes else ''}: {row.description}"
        lines += textwrap.wrap(entry, 100, initial_indent="#   ", subsequent_indent="#       ")
    return "\n".join(lines) + "\n"
