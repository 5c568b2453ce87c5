"""The commands. Each imports what it needs when it runs, which keeps `--help` quick."""

from typing import Annotated

import typer

from geomgen import __version__
from geomgen.cli import doctor, joint, listing, new, plugin, preview, size, stages, sweep
from geomgen.cli.failures import show_tracebacks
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
    """From one TOML spec to CAD, a mesh, solver decks, results and a report.

    Start with: geomgen run tower
    """
    show_tracebacks.set(debug)


app.command("list")(listing.list_available)
app.command()(new.new)
app.command()(stages.build)
app.command()(stages.mesh)
app.command()(stages.export)
app.command()(stages.solve)
app.command()(stages.run)
app.command()(preview.preview)
app.command()(sweep.sweep)
app.command()(joint.joint)
app.command()(size.size)
app.command()(doctor.doctor)
app.command()(listing.schema)
app.add_typer(plugin.app, name="plugin")
