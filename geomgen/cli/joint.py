"""The `joint` command."""

import json
import shlex
import subprocess
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

import geomgen
from geomgen.cli.failures import printable
from geomgen.cli.options import OutOption, SetOption, SolverOption, SpecArgument
from geomgen.cli.terminal import print_table, print_warnings, showing_progress

if TYPE_CHECKING:
    from geomgen.studies.joint import BallJoint


def joint(
    spec: SpecArgument,
    node: Annotated[
        int | None,
        typer.Option(metavar="N", help="Counted from 1. Default: the most heavily loaded joint."),
    ] = None,
    case: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A case or combination. Default: the worst combination."),
    ] = None,
    out: OutOption = None,
    overrides: SetOption = None,
    solver: SolverOption = "native",
    as_json: Annotated[bool, typer.Option("--json", help="Print the joint as JSON.")] = False,
) -> None:
    """Solve a frame, and write the ball-node spec of one of its joints."""
    from geomgen.output.folder import output_folder
    from geomgen.studies.joint import write_joint
    from geomgen.workflow.job import Job

    with showing_progress():
        job = Job(geomgen.load_spec(spec, overrides or ()), solver)
        try:
            written = write_joint(job, output_folder(job.spec.name, out), node, case)
        finally:
            print_warnings(job.warnings)
    record = _record(written) | {"warnings": job.warnings}
    if as_json:
        typer.echo(json.dumps(record, indent=1))
    else:
        _print(record)


def _record(written: "BallJoint") -> dict[str, Any]:
    found, ball = written.joint, written.parameters
    return {
        "node": found.number,
        "case": found.case,
        "position": found.position.tolist(),
        "diameter": ball.diameter,
        "wall": ball.wall,
        "bolts": [
            {"carries": rod.label, **bolt.model_dump(include={"direction", "size", "force"})}
            for rod, bolt in zip(found.rods, ball.bolts, strict=True)
        ],
        "file": str(written.path),
    }


def _print(record: dict[str, Any]) -> None:

    title = "Node {node} in case {case}: a {diameter:g}x{wall:g} ball".format_map(record)
    typer.secho(printable(title), bold=True)
    rows = [
        (number, bolt["carries"], bolt["size"], round(bolt["force"]))
        for number, bolt in enumerate(record["bolts"], 1)
    ]
    print_table(("Bolt", "Carries", "Size", "Force, N"), rows)
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    typer.echo(f"\nCheck its strength with: {printable(join(['geomgen', 'run', record['file']]))}")
