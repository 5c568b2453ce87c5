"""new: a commented spec to edit."""

from pathlib import Path
from typing import Annotated

import typer

from geomgen.cli.failures import reporting_failures
from geomgen.cli.options import DebugOption, template_names


def new(
    template: Annotated[
        str, typer.Argument(help="`geomgen list` shows them.", autocompletion=template_names)
    ],
    file: Annotated[Path | None, typer.Argument(help="Default: TEMPLATE.toml.")] = None,
    debug: DebugOption = False,
) -> None:
    """Write a commented spec to edit. It never overwrites."""
    with reporting_failures(debug):
        from geomgen.workflow.starter import copy_template

        written = copy_template(template, file)
        typer.echo(f"Wrote {', '.join(map(str, written))}. Edit it, then: geomgen run {written[0]}")
