"""The basis of a calculation: each coefficient that was used, and how far it can be trusted."""

import numpy as np
from numpy.typing import ArrayLike

from geomgen.errors import SpecError
from geomgen.model import DataTable, Findings, Floats
from geomgen.model.findings import Cell

_SOURCES = (
    "Check each coefficient against the standard: the bundled ones are from secondary sources."
)


class Basis:
    """The report lists what is recorded here, and flags whatever is unverified."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], tuple[Cell, ...]] = {}
        self._notes: dict[str, None] = {}
        self.flagged: dict[str, None] = {}

    def value(
        self, name: str, given: float | None, default: float, source: str, unverified: bool = False
    ) -> float:
        """The user's value if there is one, and otherwise the code's."""
        if given is not None:
            return self.given(name, given)
        status = "unverified" if unverified else "as cited"
        self._rows[name, f"{default:.4g}"] = (name, default, source, status)
        if unverified:
            self.flagged[f"{name} ({source})"] = None
        return default

    def given(self, name: str, value: float) -> float:
        self._rows[name, f"{value:.4g}"] = (name, value, "", "given")
        return value

    def unverified(self, rule: str) -> None:
        """Record a rule that has not been verified against the standard."""
        self._rows[rule, ""] = (rule, None, "", "unverified")
        self.flagged[rule] = None

    def assume(self, note: str) -> None:
        self._notes[note] = None

    def findings(self, title: str) -> Findings:
        if not self._rows:
            return Findings(assumptions=tuple(self._notes))
        columns = ("Coefficient or rule", "Value", "Source", "Status")
        table = DataTable(title, columns, list(self._rows.values()), _SOURCES)
        flags = (f"Unverified against the standard: {rule}." for rule in self.flagged)
        return Findings(tables=(table,), assumptions=(_SOURCES, *self._notes, *flags))


def within_table(
    values: ArrayLike, low: float, high: float, what: str, table: str, remedy: str = ""
) -> Floats:
    """The values as an array, or a refusal. `what` has a place for one: "A height of {} m"."""
    array = np.asarray(values, dtype=float)
    slack = 1e-9 * (high - low)
    outside = array[~((array >= low - slack) & (array <= high + slack))]
    if outside.size:
        worst = outside[np.argmax(np.abs(outside - (low + high) / 2))]
        raise SpecError(
            f"{what.format(f'{worst:.4g}')} is outside {table}, which runs from {low:g} to "
            f"{high:g}. {remedy}".strip()
        )
    return np.asarray(np.clip(array, low, high))
