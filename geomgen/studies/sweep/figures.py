"""Collects the results for one variant's row of the table."""

from collections.abc import Iterator, Mapping
from typing import Any

from geomgen.model.verdict import Verdict
from geomgen.workflow.job import Job

_MAX_DEPTH = 3
_MAX_FAMILY_FIGURES = 40


def main_figures(job: Job) -> dict[str, Any]:
    """Peaks over every case and combination, then the family's own numbers by their dotted keys."""
    summary = job.summary()
    cases = summary.get("cases", {}).values()
    assessment = job.assessment()
    worst = next(iter(assessment.checks), None)
    figures = {
        "mass": summary["geometry"]["mass"],
        "max_displacement": _largest(case["max_displacement"] for case in cases),
        "max_von_mises": _largest(case["max_von_mises"] for case in cases),
        "frequency": next(iter(summary.get("frequencies", ())), None),
        "buckling": min((f[0] for f in summary.get("buckling", {}).values() if f), default=None),
        "utilisation": worst and float(worst.utilisation),
        "governing": worst and worst.name,
        "verdict": str(assessment.verdict),
        "passed": {Verdict.PASS: True, Verdict.FAIL: False}.get(assessment.verdict),
    }
    for name in job.spec.probes if cases else ():
        found = [case["probes"][name] for case in cases]
        figures[f"{name}.displacement"] = max(
            sum(v * v for v in p["displacement"]) ** 0.5 for p in found
        )
        figures[f"{name}.von_mises"] = _largest(p.get("von_mises") for p in found)
    for key in job.findings_so_far().summary:
        own = list(_scalars(summary[key], key, _MAX_DEPTH))
        figures |= dict(own[:_MAX_FAMILY_FIGURES])
    figures["unchecked"] = "; ".join(assessment.unchecked)
    figures["warnings"] = " ".join(summary["warnings"])
    figures["export_notes"] = " ".join(note["text"] for note in summary["export_notes"])
    return {key: value for key, value in figures.items() if value is not None}


def _largest(values: Iterator[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _scalars(value: Any, key: str, depth: int) -> Iterator[tuple[str, Any]]:
    if isinstance(value, int | float):
        yield key, value
    elif isinstance(value, Mapping) and depth > 1:
        for name, item in value.items():
            yield from _scalars(item, f"{key}.{name}", depth - 1)
