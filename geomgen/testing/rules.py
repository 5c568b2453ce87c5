"""What is asked of every plugin, whatever it makes."""

import io
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import fields, is_dataclass

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.protocols.plugins import Plugin


def require(holds: object, problem: str) -> None:
    """Unlike `assert`, it is still there under `python -O`."""
    if not holds:
        raise AssertionError(problem)


def check_description(plugin: Plugin) -> None:
    require(len(plugin.description.splitlines()) == 1, "Give `description` one line of text.")


@contextmanager
def no_side_effects(subject: str, given: object = None) -> Iterator[None]:
    """The plugin must not print, nor change what it was given."""
    before, printed = fingerprint(given), io.StringIO()
    with collecting_warnings(), redirect_stdout(printed):
        yield
    require(not printed.getvalue(), f"On {subject} it printed. Use `warn` or `progress`.")
    require(fingerprint(given) == before, f"It changed {subject}, which other plugins share.")


def fingerprint(value: object) -> object:
    """Comparable content, less any cached properties."""
    if is_dataclass(value):
        return [fingerprint(getattr(value, field.name)) for field in fields(value)]
    if isinstance(value, dict):
        return [(key, fingerprint(item)) for key, item in value.items()]
    if isinstance(value, tuple | list):
        return [fingerprint(item) for item in value]
    return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else pickle.dumps(value)
