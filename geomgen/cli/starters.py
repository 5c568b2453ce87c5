"""The commands that write a starting point: `new` and `plugin new`."""

from pathlib import Path
from typing import Annotated

import typer

from geomgen.cli.options import template_names


def new(
    template: Annotated[
        str, typer.Argument(help="A name from `geomgen list`.", autocompletion=template_names)
    ],
    file: Annotated[Path | None, typer.Argument(help="Default: TEMPLATE.toml.")] = None,
) -> None:
    """Write a commented spec for you to edit. No file is overwritten."""
    from geomgen.workflow.starter import copy_template

    written = copy_template(template, file)
    typer.echo(f"Wrote {', '.join(map(str, written))}. Edit it, then: geomgen run {written[0]}")


def new_plugin(
    name: Annotated[str, typer.Argument(help="The name that users will give to --to.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A new folder. Default: geomgen-NAME.")
    ] = None,
) -> None:
    """Write an installable exporter package with a passing test. No file is overwritten."""
    from geomgen.cli.scaffold import write_scaffold

    name, folder = write_scaffold(name, out)
    typer.echo(
        f"Wrote {folder}. In that folder:\n"
        '  pip install -e ".[test]"\n'
        "  pytest\n"
        f"  geomgen export hyperboloid --to {name}"
    )
