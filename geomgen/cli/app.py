"""The commands. Each imports what it needs when it runs, which keeps `--help` quick."""

from typing import Annotated

import typer

from geomgen import __version__
from geomgen.cli import joint, listing, preview, size, stages, starters, sweep
from geomgen.cli.failures import reporting_failures, show_tracebacks
from geomgen.cli.options import DebugOption

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"geomgen {__version__}")
        raise typer.Exit


@app.callback()
def _geomgen(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
    debug: DebugOption = False,
) -> None:
    """Make CAD files, a mesh, solver decks, results and a report from one TOML spec.

    Start with: geomgen run tower
    """
    show_tracebacks.set(debug)


app.command("list")(reporting_failures(listing.list_available))
for _command in (
    starters.new,
    *(stages.build, stages.mesh, stages.export, stages.solve, stages.run),
    *(preview.preview, sweep.sweep, joint.joint, size.size),
    *(listing.doctor, listing.schema),
):
    app.command()(reporting_failures(_command))

_plugin = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Tools for plugin authors.")
_plugin.command("new")(reporting_failures(starters.new_plugin))
app.add_typer(_plugin, name="plugin")
