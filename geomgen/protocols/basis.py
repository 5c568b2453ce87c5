"""A record of each coefficient that was used, and of how far it can be trusted."""

from geomgen.model import DataTable, Findings
from geomgen.model.findings import Cell

SOURCES = "The code's tables come from secondary sources: check them against the official text."


class Basis:
    """A value that was recalled from memory, and never seen in a source, is unverified."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], tuple[Cell, ...]] = {}
        self._notes: dict[str, None] = {}
        self.unverified: dict[str, None] = {}

    def value(
        self, name: str, given: float | None, default: float, source: str, recalled: bool = False
    ) -> float:
        """The user's value if there is one, and else the code's."""
        value = default if given is None else given
        status = "given" if given is not None else "unverified" if recalled else "secondary source"
        self._rows[name, f"{value:.4g}"] = (name, value, source if given is None else "", status)
        if status == "unverified":
            self.unverified[f"{name} ({source})"] = None
        return value

    def recalled(self, rule: str) -> None:
        self._rows[rule, ""] = (rule, None, "", "unverified")
        self.unverified[rule] = None

    def assume(self, note: str) -> None:
        self._notes[note] = None

    def findings(self, title: str) -> Findings:
        columns = ("Coefficient or rule", "Value", "Source", "Status")
        tables = (DataTable(title, columns, list(self._rows.values()), SOURCES),)
        flags = (f"Unverified, from memory: {rule}." for rule in self.unverified)
        return Findings(
            tables=tables if self._rows else (),
            assumptions=(*([SOURCES] if self._rows else []), *self._notes, *flags),
        )
