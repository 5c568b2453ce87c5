"""The lightest of a family's own sizes that passes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from geomgen._support.events import progress
from geomgen.errors import SpecError
from geomgen.model.verdict import Verdict
from geomgen.studies.sizing.trial import NothingPassesError, Trial
from geomgen.workflow.job import Job


def size_by_ladders(base: Job, ladders: Sequence[Sequence[Mapping[str, Any]]]) -> Trial:
    """Solves in order of mass, and leaves a ladder once a heavier rung no longer helps."""
    refusals: list[str] = []

    def buildable(ladder: Sequence[Mapping[str, Any]]) -> Iterator[Trial]:
        for changes in ladder:
            try:
                trial = Trial(changes, base.variant(changes))
                _ = trial.mass
            except SpecError as error:
                refusals.append(str(error))
            else:
                yield trial

    climbs = [buildable(ladder) for ladder in ladders]
    rungs = {index: rung for index, climb in enumerate(climbs) if (rung := next(climb, None))}
    reached: dict[int, float] = {}
    nearest: Trial | None = None
    unproven: Trial | None = None
    while rungs:
        index = min(rungs, key=lambda index: rungs[index].mass)
        trial = rungs.pop(index)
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
        if ratio < reached.get(index, float("inf")) and (rung := next(climbs[index], None)):
            rungs[index], reached[index] = rung, ratio
    if unproven:
        return unproven
    reason = f"at best, {nearest.shortfall()}." if nearest else f"none can be built. {refusals[-1]}"
    raise NothingPassesError(f"Nothing in the catalogue passes: {reason}")


def _unchecked(trial: Trial) -> set[str]:
    return set(trial.job.assessment().unchecked)
