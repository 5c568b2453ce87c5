"""build, mesh, export, solve and run."""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

import geomgen
from geomgen.cli.failures import CHECK_FAILED, reporting_failures
from geomgen.cli.options import (
    DebugOption,
    JsonOption,
    OutOption,
    SetOption,
    SolverOption,
    SpecArgument,
    StrictOption,
    exporter_names,
)

if TYPE_CHECKING:
    from geomgen.spec.spec import Spec

_TOLERANCE = 0.02


def build(
    spec: SpecArgument,
    out: OutOption = None,
    overrides: SetOption = None,
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", metavar="A,B", help="step (default), stl, glb, brep."),
    ] = None,
    faces: Annotated[
        bool, typer.Option("--faces", help="List each face's type, area and centre.")
    ] = False,
    as_json: JsonOption = False,
    strict: StrictOption = False,
    debug: DebugOption = False,
) -> None:
    """Build the CAD model, and write it as STEP."""
    _perform(
        lambda loaded: geomgen.build(loaded, out, formats=formats or ["step"], faces=faces),
        spec,
        overrides,
        as_json,
        debug,
        strict,
    )


def mesh(
    spec: SpecArgument,
    out: OutOption = None,
    overrides: SetOption = None,
    solver: SolverOption = "native",
    as_json: JsonOption = False,
    debug: DebugOption = False,
) -> None:
    """Mesh it, and write a gmsh file with named groups."""
    _perform(
        lambda loaded: geomgen.generate_mesh(loaded, out, solver=solver),
        spec,
        overrides,
        as_json,
        debug,
    )


def export(
    spec: SpecArgument,
    to: Annotated[
        list[str],
        typer.Option(
            metavar="A,B",
            help="Exporters; `geomgen list` shows them.",
            autocompletion=exporter_names,
        ),
    ],
    out: OutOption = None,
    overrides: SetOption = None,
    solver: SolverOption = "native",
    as_json: JsonOption = False,
    debug: DebugOption = False,
) -> None:
    """Write another program's input, without solving."""
    _perform(
        lambda loaded: geomgen.export(loaded, out, to=to, solver=solver),
        spec,
        overrides,
        as_json,
        debug,
    )


def solve(
    spec: SpecArgument,
    out: OutOption = None,
    overrides: SetOption = None,
    solver: SolverOption = "native",
    converge: Annotated[
        bool, typer.Option("--converge", help="Refine the mesh until the results settle.")
    ] = False,
    tolerance: Annotated[
        float | None, typer.Option(help=f"Converge to this fraction. Default: {_TOLERANCE}.")
    ] = None,
    as_json: JsonOption = False,
    strict: StrictOption = False,
    debug: DebugOption = False,
) -> None:
    """Analyse and check it."""
    settle = _TOLERANCE if converge and tolerance is None else tolerance
    _perform(
        lambda loaded: geomgen.solve(loaded, out, solver=solver, converge=settle),
        spec,
        overrides,
        as_json,
        debug,
        strict,
    )


def run(
    spec: SpecArgument,
    out: OutOption = None,
    overrides: SetOption = None,
    solver: SolverOption = "native",
    as_json: JsonOption = False,
    strict: StrictOption = False,
    debug: DebugOption = False,
) -> None:
    """Do it all: STEP, mesh, INP, results and a report."""
    _perform(
        lambda loaded: geomgen.run(loaded, out, solver=solver),
        spec,
        overrides,
        as_json,
        debug,
        strict,
    )


def _perform(
    action: Callable[["Spec"], "geomgen.Outcome"],
    spec: str,
    overrides: list[str] | None,
    as_json: bool,
    debug: bool,
    strict: bool = False,
) -> None:
    from geomgen._support.events import collecting_warnings
    from geomgen.cli.summary import print_summary
    from geomgen.cli.terminal import print_warnings, showing_progress
    from geomgen.model.verdict import Verdict

    with reporting_failures(debug):
        with showing_progress(), collecting_warnings() as warnings:
            loaded = geomgen.load_spec(spec, overrides or ())
            # A doubtful unit is often the cause of the error that follows, so say it first.
            print_warnings(loaded.source.warnings)
            outcome = action(loaded)
        print_warnings(w for w in warnings if w not in loaded.source.warnings)
        if strict and outcome.verdict == Verdict.NOT_CHECKED:
            print_warnings(["The design was not checked, so --strict proves nothing."])
        if as_json:
            typer.echo(json.dumps(outcome.summary, indent=1))
        else:
            print_summary(outcome.summary, outcome._job.assessment(), outcome.files)
    if strict and not outcome.passed:
        raise typer.Exit(CHECK_FAILED)
