"""Sizing from start to finish: search, write the spec, and prove it by a fresh solve."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from geomgen._support.events import collecting_warnings, progress
from geomgen.errors import SpecError
from geomgen.output.folder import file_stem, staging
from geomgen.spec.writing import spec_text
from geomgen.studies.sizing.members import CATALOGUES, size_members
from geomgen.studies.sizing.series import size_by_series
from geomgen.studies.sizing.trial import NothingPassesError, Trial
from geomgen.workflow import registry
from geomgen.workflow.job import Job
from geomgen.workflow.loading import spec_from_data


@dataclass(frozen=True)
class Sized:
    path: Path
    proof: Trial
    """The written spec, solved afresh."""


def size(job: Job, folder: Path, shape: str | None = None) -> Sized:
    if shape is not None and shape not in CATALOGUES:
        raise SpecError(f"--catalogue {shape}: give {' or '.join(CATALOGUES)}.")
    name = f"{file_stem(job.spec.name)}.sized.toml"
    with staging(folder, job.spec.source.inputs) as aside, collecting_warnings() as warnings:
        try:
            found = _search(job, shape)
        except NothingPassesError as error:
            old = f" {folder / name} is from an earlier run." if (folder / name).exists() else ""
            raise NothingPassesError(f"{error}{old}") from None
        text = spec_text(found.job.spec, folder)
        progress("Proving the sized spec")
        proof = Trial(
            found.changes, Job(spec_from_data(tomllib.loads(text), (), folder), job.solver_name)
        )
        if not proof.passed:
            raise NothingPassesError(
                f"The sized spec fails when solved afresh: {proof.shortfall()}."
            )
        proof.job.warnings += warnings
        (aside / name).write_text(text, encoding="utf-8")
    return Sized(folder / name, proof)


def _search(job: Job, shape: str | None) -> Trial:
    if all_series := registry.family(job.spec.source.family).sizes(job.spec.geometry):
        return size_by_series(job, all_series)
    if job.design.wireframe:
        return size_members(job, shape)
    raise SpecError(
        f"The family {job.spec.source.family!r} has no catalogue to size from. "
        "Try its parameters with `geomgen sweep`."
    )
