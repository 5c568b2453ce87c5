"""doctor: what is installed, what is missing, and the command that mends it."""

import platform

import typer

from geomgen import __version__
from geomgen.cli.failures import FAILED, printable, reporting_failures
from geomgen.cli.options import DebugOption


def doctor(debug: DebugOption = False) -> None:
    """Check the install, and say how to mend it."""
    with reporting_failures(debug):
        from geomgen._support.system import check_requirements
        from geomgen.cli.terminal import print_table
        from geomgen.workflow import registry

        typer.echo(
            f"geomgen {__version__} on Python {platform.python_version()}, {platform.system()}\n"
        )
        needs = list(check_requirements())
        print_table(
            ("Needs", "For", "State", ""),
            [
                (n.name, n.purpose, "ok", n.found)
                if n.found
                else (
                    n.name,
                    n.purpose,
                    "MISSING" if n.essential else "missing (optional)",
                    n.remedy,
                )
                for n in needs
            ],
        )
        for entry in (e for kind in registry.KINDS for e in registry.listings(kind) if e.problem):
            typer.echo(
                printable(f"\n{entry.problem} Mend it, or: pip uninstall {entry.origin.split()[0]}")
            )
    if any(need.essential and not need.found for need in needs):
        raise typer.Exit(FAILED)
