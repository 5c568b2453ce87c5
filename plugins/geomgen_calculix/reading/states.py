"""The states that a static run wrote, sorted into its steps."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from math import ceil
from pathlib import Path

from geomgen.model import CaseResult, LoadCase
from geomgen.plugin import SolverError
from geomgen_calculix.plan import Plan
from geomgen_calculix.reading.frd import Block, read_frd

TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
"""The places of a stress tensor's entries among its six components."""
_ROUNDING = 2e-6


@dataclass(frozen=True)
class Step:
    case: LoadCase
    before: LoadCase
    """The loads at its start."""
    wanted: bool = True


def steps_of(plan: Plan, tightens: bool) -> list[Step]:
    """Tightening the bolts is a case only in a model that has no other."""
    unloaded = LoadCase("preload")
    befores = (unloaded, *plan.statics) if plan.nonlinear else (unloaded,) * len(plan.statics)
    steps = [Step(case, before) for case, before in zip(plan.statics, befores, strict=False)]
    return [Step(unloaded, unloaded, wanted=not steps), *steps] if tightens else steps


def place_in_run(time: float, steps: list[Step]) -> tuple[Step, float]:
    """The step that a total time lies in, and the fraction of it that is done."""
    index = max(ceil(time * (1 - _ROUNDING)) - 1, 0)
    if index >= len(steps):
        raise SolverError("CalculiX wrote results for a step that it was not given.")
    fraction = time - index
    return steps[index], 1.0 if fraction > 1 - _ROUNDING * time else fraction


def require_all(results: dict[str, CaseResult], steps: list[Step]) -> dict[str, CaseResult]:
    for step in steps:
        if step.wanted and step.case.name not in results:
            raise SolverError(f"CalculiX did not reach the end of case {step.case.name!r}.")
    return results


def states(path: Path, needed: set[str]) -> Iterator[tuple[float, dict[str, Block]]]:
    """The fields of an .frd file by name, for each time."""
    blocks = (block for block in read_frd(path) if block.name not in ("NODES", "ELEMENTS"))
    for time, group in groupby(blocks, lambda block: block.time):
        fields = {block.name: block for block in group}
        if lacking := needed - fields.keys():
            raise SolverError(f"CalculiX's results lack {', '.join(sorted(lacking))}.")
        yield time, fields
