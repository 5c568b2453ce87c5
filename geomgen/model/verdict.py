"""The one verdict on a design, which the terminal, the report, the API and the studies all read."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from geomgen.model.findings import Check


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCOMPLETE = "incomplete"
    NOT_CHECKED = "not checked"

    @property
    def objects(self) -> bool:
        """Whether `--strict` stops at it."""
        return self in (Verdict.FAIL, Verdict.INCOMPLETE)


@dataclass(frozen=True)
class Assessment:
    verdict: Verdict
    checks: tuple[Check, ...]
    """The worst first."""
    unchecked: tuple[str, ...]

    @property
    def headline(self) -> str:
        count, failed = len(self.checks), sum(not check.passed for check in self.checks)
        return {
            Verdict.PASS: "Passes its check" if count == 1 else f"Passes all {count} checks",
            Verdict.FAIL: f"Fails {failed} of {count} checks",
            Verdict.INCOMPLETE: "Incomplete: no check fails, but some could not be made",
            Verdict.NOT_CHECKED: "Not checked: no check fails so far, but it is not solved"
            if count
            else "Not checked: no design check was made",
        }[self.verdict]


def assess(
    checks: Sequence[Check], unchecked: Sequence[str], from_warnings: Sequence[str], solved: bool
) -> Assessment:
    """`unchecked` are checks that were due. `from_warnings` count only where a check was made."""
    ranked = tuple(sorted(checks, key=lambda check: (check.passed, -check.utilisation)))
    missing = tuple(dict.fromkeys([*unchecked, *(from_warnings if checks else ())]))
    if not all(check.passed for check in checks):
        verdict = Verdict.FAIL
    elif missing:
        verdict = Verdict.INCOMPLETE
    else:
        verdict = Verdict.PASS if checks and solved else Verdict.NOT_CHECKED
    return Assessment(verdict, ranked, missing)
