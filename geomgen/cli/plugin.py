"""plugin new: a package to start a plugin from."""

from pathlib import Path
from typing import Annotated

import typer

from geomgen.cli.failures import reporting_failures
from geomgen.cli.options import DebugOption

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Tools for plugin authors.")


@app.command()
def new(
    name: Annotated[str, typer.Argument(help="What users will type after --to.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A new folder. Default: geomgen-NAME.")
    ] = None,
    debug: DebugOption = False,
) -> None:
    """Write an installable exporter package with a passing test. It never overwrites."""
    with reporting_failures(debug):
        from geomgen.cli.scaffold import write_scaffold

        name, folder = write_scaffold(name, out)
        typer.echo(
            f"Wrote {folder}. In that folder:\n"
            '  pip install -e ".[test]"\n'
            "  pytest\n"
            f"  geomgen export hyperboloid --to {name}"
        )
