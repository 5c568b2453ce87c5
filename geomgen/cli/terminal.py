"""Progress and tables. A terminal gets colour and a spinner, and a pipe gets plain text."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

import typer

from geomgen._support import numbers
from geomgen._support.events import Listener, reporting_progress
from geomgen.cli.failures import printable

_SECONDS_BETWEEN_PIPED_LINES = 5.0


@contextmanager
def showing_progress() -> Iterator[None]:
    """Shows progress on standard error, and redirects what scripts and libraries print there."""
    with (
        _stdout_kept_clean(),
        _bar() if sys.stderr.isatty() else _log() as listener,
        reporting_progress(listener),
    ):
        yield


@contextmanager
def _bar() -> Iterator[Listener]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(24),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def show(text: str, fraction: float | None) -> None:
            bar.tasks[task].total = None if fraction is None else 1.0
            bar.update(task, description=printable(text), completed=fraction or 0)

        yield show


@contextmanager
def _log() -> Iterator[Listener]:
    last = time.monotonic()

    def log_if_slow(text: str, _: float | None) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_PIPED_LINES:
            last = time.monotonic()
            typer.echo(f"{printable(text)} ...", err=True)

    yield log_if_slow


@contextmanager
def _stdout_kept_clean() -> Iterator[None]:
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def shown(value: Any) -> str:
    return printable(numbers.shown(value))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers to the right and text to the left. Nothing is cut or wrapped."""
    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(columns))]
    lines = [list(columns), *([shown(v).replace("\n", " ") for v in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        cells = zip(line, widths, numeric, strict=True)
        text = "  ".join(c.rjust(w) if right else c.ljust(w) for c, w, right in cells)
        typer.secho(f"  {text}".rstrip(), bold=number == 0 or None)


def print_warnings(warnings: Iterable[str]) -> None:
    for message in warnings:
        typer.echo(typer.style("Warning: ", fg="yellow", bold=True) + printable(message), err=True)
