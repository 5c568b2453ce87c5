"""The factored sum of linear results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from geomgen.model.results import CaseResult, Field


def superpose(terms: Sequence[tuple[float, CaseResult]]) -> CaseResult:
    """Of the fields that are linear in the load and that every term has. The rest are left out."""
    by_term = [{field.name: field for field in case.fields() if field.linear} for _, case in terms]
    sums: list[Field] = []
    for name, first in by_term[0].items():
        if all(name in fields for fields in by_term):
            scaled = (
                f * fields[name].values for (f, _), fields in zip(terms, by_term, strict=True)
            )
            total: Any = sum(scaled)
            sums.append(replace(first, values=total))
    applied: Any = sum(factor * case.applied for factor, case in terms)
    return CaseResult.of(sums, applied)
