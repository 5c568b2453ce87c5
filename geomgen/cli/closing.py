"""The table that closes a run."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from geomgen.cli.failures import printable
from geomgen.cli.terminal import print_table, shown
from geomgen.report.numbers import without_round_off
from geomgen.wording import some_of

_CHECKS_SHOWN = 8
_NO_FORCE = 0.01


def print_closing(summary: Mapping[str, Any], files: Sequence[Path]) -> None:
    low, high = summary["geometry"]["bounds"]
    size = " × ".join(shown(b - a) for a, b in zip(low, high, strict=True))
    typer.secho(printable(summary["name"]), bold=True, nl=False)
    typer.echo(f": {shown(summary['geometry']['mass'])} kg, {size} mm")
    if mesh := summary.get("mesh"):
        quality = "" if "line" in mesh["types"] else f", worst quality {mesh['min_quality']:.2f}"
        typer.echo(
            f"Mesh: {shown(mesh['nodes'])} nodes, {shown(mesh['elements'])} elements{quality}"
        )
    if faces := summary.get("faces"):
        print_table(list(faces[0]), [list(face.values()) for face in faces])
    if summary.get("cases"):
        _print_cases(summary["cases"])
        if planes := len(summary["mesh"]["symmetry"]):
            typer.echo(f"Forces are of the 1/{2**planes} that mesh.symmetry leaves to model.")
    if summary.get("frequencies") or any(summary.get("buckling", {}).values()):
        typer.echo()
    if frequencies := summary.get("frequencies"):
        typer.echo(f"Frequencies, Hz: {shown(frequencies[:12])}{', …' * (len(frequencies) > 12)}")
    if factors := [(f[0], case) for case, f in summary.get("buckling", {}).items() if f]:
        typer.echo(
            f"Lowest buckling factor: {shown(min(factors)[0])} ({printable(min(factors)[1])})"
        )
    if statements := summary.get("convergence", {}).get("statements"):
        typer.echo("".join(f"\n{printable(statement)}" for statement in statements))
    if summary["checks"]:
        _print_checks(summary["checks"], summary["unchecked"])
    elif "cases" in summary:
        typer.echo("\nNo design check was made.")
    typer.echo("\nWritten:")
    for path in files:
        typer.echo(f"  {printable(str(path))}")


def _print_cases(cases: Mapping[str, Any]) -> None:
    typer.echo()
    print_table(
        ("Case", "Load, N", "Reaction, N", "Max displacement, mm", "Max von Mises, MPa"),
        [
            (
                name,
                round(math.hypot(*case["applied"]), 3),
                round(math.hypot(*case["reaction"]), 3),
                case["max_displacement"],
                case["max_von_mises"],
            )
            for name, case in cases.items()
        ],
    )
    # With no load to show, as under a prescribed displacement, the supports' forces tell most.
    held = [
        (region, name, shown(without_round_off(force)))
        for name, case in cases.items()
        if math.hypot(*case["applied"]) < _NO_FORCE
        for region, force in case["supports"].items()
        if math.hypot(*force) >= _NO_FORCE
    ]
    if held:
        typer.echo()
        print_table(("Support", "Case", "Reaction x, y, z, N"), held)
    probes = [
        (name, case, math.hypot(*probe["displacement"]), probe.get("von_mises"))
        for case, figures in cases.items()
        for name, probe in figures["probes"].items()
    ]
    if probes:
        typer.echo()
        print_table(("Probe", "Case", "Displacement, mm", "Von Mises, MPa"), probes)


def _print_checks(checks: Sequence[Mapping[str, Any]], unchecked: Sequence[str]) -> None:
    ranked = sorted(checks, key=lambda check: (check["passed"], -(check["utilisation"] or 0)))
    typer.echo()
    print_table(
        ("Check", "Case", "Utilisation", ""),
        [
            (c["name"], c["case"], c["utilisation"], "ok" if c["passed"] else "FAILS")
            for c in ranked[:_CHECKS_SHOWN]
        ],
    )
    failed = sum(not check["passed"] for check in checks)
    if failed:
        typer.secho(f"{failed} of {len(checks)} checks fail.", fg="red", bold=True)
    elif unchecked:
        verdict = f"Incomplete. No check fails, but none covers: {some_of(unchecked)}."
        typer.secho(printable(verdict), fg="yellow", bold=True)
    else:
        typer.secho(f"All {len(checks)} checks pass.", fg="green", bold=True)
