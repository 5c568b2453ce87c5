"""The lightest of a family's own sizes that passes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from geomgen._support.events import progress
from geomgen.errors import SpecError
from geomgen.model.verdict import Verdict
from geomgen.studies.sizing.trial import NothingPassesError, Trial
from geomgen.workflow.job import Job


def size_by_series(base: Job, all_series: Sequence[Sequence[Mapping[str, Any]]]) -> Trial:
    """Solves in order of mass, and leaves a series once a heavier size no longer helps."""
    refusals: list[str] = []

    def buildable(series: Sequence[Mapping[str, Any]]) -> Iterator[Trial]:
        for changes in series:
            try:
                trial = Trial(changes, base.variant(changes))
                _ = trial.mass
            except SpecError as error:
                refusals.append(str(error))
            else:
                yield trial

    remaining = [buildable(series) for series in all_series]
    candidates = {
        index: size for index, sizes in enumerate(remaining) if (size := next(sizes, None))
    }
    reached: dict[int, float] = {}
    nearest: Trial | None = None
    unproven: Trial | None = None
    while candidates:
        index = min(candidates, key=lambda index: candidates[index].mass)
        trial = candidates.pop(index)
        progress(f"Trying a design of {trial.mass:.4g} kg")
        if trial.verdict is Verdict.PASS:
            return trial
        if trial.passed:
            # What stays unchecked in a heavier design too does not depend on the size.
            if unproven and _unchecked(trial) & _unchecked(unproven):
                return unproven
            unproven = unproven or trial
        ratio = trial.governing.utilisation
        if nearest is None or ratio < nearest.governing.utilisation:
            nearest = trial
        if ratio < reached.get(index, float("inf")) and (size := next(remaining[index], None)):
            candidates[index], reached[index] = size, ratio
    if unproven:
        return unproven
    reason = f"at best, {nearest.shortfall()}." if nearest else f"none can be built. {refusals[-1]}"
    raise NothingPassesError(f"Nothing in the catalogue passes: {reason}")


def _unchecked(trial: Trial) -> set[str]:
    return set(trial.job.assessment().unchecked)
