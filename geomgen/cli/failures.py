"""Turns an error into one message and an exit status."""

import traceback
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any

import typer

from geomgen.cli.options import DebugOption
from geomgen.errors import GeomgenError, SpecError

FAILED, BAD_INPUT, CHECK_FAILED, INTERRUPTED = 1, 2, 3, 130
show_tracebacks = ContextVar("show_tracebacks", default=False)


def reporting_failures(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the option --debug, and turns its errors into messages."""

    @wraps(command)
    def guarded(debug: bool = False, **arguments: Any) -> None:
        try:
            command(**arguments)
        except (typer.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if debug or show_tracebacks.get():
                traceback.print_exception(error)
            status, message = _explain(error)
            typer.echo(typer.style("Error: ", fg="red", bold=True) + printable(message), err=True)
            raise typer.Exit(status) from None

    debug = Parameter("debug", Parameter.KEYWORD_ONLY, default=False, annotation=DebugOption)
    guarded.__signature__ = Signature([*signature(command).parameters.values(), debug])  # type: ignore[attr-defined]
    return guarded


def printable(text: str) -> str:
    """Users' text with control characters shown, so that none reaches the terminal."""
    text = text.replace("\u00a0", " ")
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def _explain(error: BaseException) -> tuple[int, str]:
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "Interrupted. No file was left half-written."
    if isinstance(error, GeomgenError):
        return BAD_INPUT if isinstance(error, SpecError) else FAILED, str(error)
    if isinstance(error, MemoryError):
        return FAILED, "Out of memory. Use a coarser mesh or a smaller model."
    if isinstance(error, ImportError | OSError):
        return FAILED, f"{error}. `geomgen doctor` checks the installation."
    return FAILED, f"Unexpected {type(error).__name__}: {error}. --debug shows the traceback."
