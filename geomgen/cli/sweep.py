"""sweep: a parameter study."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geomgen.cli.failures import FAILED, printable, reporting_failures
from geomgen.cli.options import (
    DebugOption,
    OutOption,
    SetOption,
    SolverOption,
    SpecArgument,
    exporter_names,
)

if TYPE_CHECKING:
    from geomgen.studies.sweep.table import SweepTable

_ROWS_SHOWN = 30
_REASONS_SHOWN = 5


def sweep(
    spec: SpecArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="a,b,c or start:stop:step. Repeat it for a grid."),
    ] = None,
    rows: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV file: dotted keys above, a variant a row."),
    ] = None,
    out: OutOption = None,
    overrides: SetOption = None,
    solver: SolverOption = "native",
    solve: Annotated[bool, typer.Option(help="--no-solve gives only what needs no mesh.")] = True,
    keep: Annotated[
        bool, typer.Option("--keep", help="Keep each variant's STEP and decks.")
    ] = False,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Keep these decks, in place of CalculiX's.",
            autocompletion=exporter_names,
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=256, help="Worker processes. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(min=0.001, max=1e6, metavar="SECONDS", help="For each variant.")
    ] = 3600,
    retry: Annotated[
        bool, typer.Option("--retry", help="Run again those that did not end ok, or are outdated.")
    ] = False,
    debug: DebugOption = False,
) -> None:
    """Run a spec over many values. The same command resumes it."""
    with reporting_failures(debug):
        from geomgen._support.events import collecting_warnings
        from geomgen.cli.terminal import print_warnings, showing_progress
        from geomgen.output.folder import output_folder
        from geomgen.studies.sweep.grid import sweep_grid
        from geomgen.studies.sweep.study import Sweep
        from geomgen.studies.sweep.tasks import Work
        from geomgen.workflow import registry
        from geomgen.workflow.loading import load_spec
        from geomgen.workflow.writers import listed

        with showing_progress():
            with collecting_warnings() as diagnostics:
                grid = sweep_grid(vary or (), rows)
            base = load_spec(spec, overrides or ())
            print_warnings([*diagnostics, *base.source.warnings])
            decks = [registry.proper_name("exporter", name) for name in listed(to or "calculix")]
            work = Work(
                registry.proper_name("solver", solver),
                solve,
                ("step", *decks) if keep or to else (),
                time_limit,
            )
            folder = output_folder(base.name, out)
            study = Sweep(base, grid, folder, work)
            table = study.run(jobs, scheduler, retry, [rows] if rows else ())
        _print_outcome(table, study.reused, folder)
    if all(row["status"] != "ok" for row in table.rows):
        raise typer.Exit(FAILED)


def _print_outcome(table: "SweepTable", reused: int, folder: Path) -> None:
    from geomgen.cli.terminal import print_table, print_warnings
    from geomgen.studies.sweep.store import OUTDATED

    figures = [
        c
        for c in ("mass", "max_displacement", "utilisation", "verdict")
        if any(c in row for row in table.rows)
    ]
    columns = ["variant", *table.inputs, "status", *figures]
    print_table(
        [table.heading(c) for c in columns],
        [[row.get(c) for c in columns] for row in table.rows[:_ROWS_SHOWN]],
    )
    counts = Counter(row["status"] for row in table.rows)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    earlier = f" {reused} came from an earlier run." if reused else ""
    typer.echo(f"\n{_variants(len(table.rows))}: {tally}.{earlier}")
    failures = [f"Variant {row['variant']}: {row['reason']}" for row in table.rows if row["reason"]]
    print_warnings(failures[:_REASONS_SHOWN])
    if outdated := sum(row.get("unchecked") == OUTDATED for row in table.rows):
        print_warnings([f"The verdict of {_variants(outdated)} does not cover {OUTDATED}."])
    if warned := sum(bool(row.get("warnings")) for row in table.rows):
        print_warnings([f"The table holds warnings for {_variants(warned)}."])
    typer.echo(printable(f"Written:\n  {folder / 'sweep.csv'}\n  {folder / 'sweep.html'}"))


def _variants(count: int) -> str:
    return f"{count} variant{'s' * (count != 1)}"
