"""One design that was tried."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geomgen.errors import GeomgenError, SpecError
from geomgen.model import Check
from geomgen.model.verdict import Verdict
from geomgen.workflow.job import Job


class NothingPassesError(GeomgenError):
    """No design in the catalogue was found to pass every check."""


@dataclass(frozen=True)
class Trial:
    changes: Mapping[str, Any]
    job: Job

    @property
    def mass(self) -> float:
        return float(self.job.geometry["mass"])

    @property
    def governing(self) -> Check:
        if not self.job.findings.checks:
            raise SpecError("This spec makes no design check to size by. Give its steel a grade.")
        return self.job.assessment().checks[0]

    @property
    def verdict(self) -> Verdict:
        return self.job.verdict

    @property
    def passed(self) -> bool:
        """No check fails. The verdict may still be incomplete."""
        return self.governing.passed

    def shortfall(self) -> str:
        check = self.governing
        return f"{check.name} is at a utilisation of {check.utilisation:.3g}"
