"""Warnings and progress, passed to whoever is listening. Library code never prints."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from geomgen.errors import GeomgenWarning


class Diagnostic(str):
    """A warning's text, with the data that programs read in place of the text."""

    code: str
    unchecked: str

    def __new__(cls, message: str, code: str = "other", unchecked: str = "") -> "Diagnostic":
        diagnostic = super().__new__(cls, message)
        diagnostic.code, diagnostic.unchecked = code, unchecked
        return diagnostic


_warnings: ContextVar[list[Diagnostic] | None] = ContextVar("warnings", default=None)
Listener = Callable[[str, float | None], None]

_progress: ContextVar[Listener | None] = ContextVar("progress", default=None)


def warn(message: str, code: str = "other", unchecked: str = "") -> None:
    """Tell the user, in the terminal, the summary and the report. Repeats are dropped.

    `code` names the kind of warning, and stays the same when the wording changes. Where the
    doubt could make a pass false, `unchecked` says in a phrase what is left unproven, and the
    verdict is then incomplete.
    """
    relay([Diagnostic(message, code, unchecked)], stacklevel=3)


def relay(diagnostics: Iterable[Diagnostic], stacklevel: int = 2) -> None:
    """Pass on warnings that were collected elsewhere."""
    collected = _warnings.get()
    for diagnostic in diagnostics:
        if collected is None:
            warnings.warn(GeomgenWarning(diagnostic), stacklevel=stacklevel)
        elif diagnostic not in collected:
            collected.append(diagnostic)
        elif diagnostic.unchecked:
            collected[collected.index(diagnostic)] = diagnostic


def progress(message: str, fraction: float | None = None) -> None:
    """Say in a few words what a long step is doing now, and how far it is, from 0 to 1."""
    if listener := _progress.get():
        listener(message[:1].upper() + message[1:], fraction)


@contextmanager
def collecting_warnings(into: list[Diagnostic] | None = None) -> Iterator[list[Diagnostic]]:
    collected = [] if into is None else into
    token = _warnings.set(collected)
    try:
        yield collected
    finally:
        _warnings.reset(token)


@contextmanager
def reporting_progress(listener: Listener) -> Iterator[None]:
    token = _progress.set(listener)
    try:
        yield
    finally:
        _progress.reset(token)
