"""Warnings and progress, passed to whoever is listening. Library code never prints."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_warnings: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
Listener = Callable[[str, float | None], None]

_progress: ContextVar[Listener | None] = ContextVar("progress", default=None)


class GeomgenWarning(UserWarning):
    """Issued where no run is collecting warnings for its summary."""


def warn(message: str) -> None:
    """Tell the user, in the terminal, the summary and the report. Repeats are dropped."""
    collected = _warnings.get()
    if collected is None:
        warnings.warn(message, GeomgenWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


def progress(message: str, fraction: float | None = None) -> None:
    """Say in a few words what a long step is doing now, and how far it is, from 0 to 1."""
    if listener := _progress.get():
        listener(message[:1].upper() + message[1:], fraction)


@contextmanager
def collecting_warnings(into: list[str] | None = None) -> Iterator[list[str]]:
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
