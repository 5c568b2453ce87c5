"""The stages in order: the Python API, one function for each command."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from geomgen.consumers import ChosenExporter, choose_exporter
from geomgen.design import Design
from geomgen.errors import SpecError, UnsupportedError
from geomgen.events import collecting_warnings
from geomgen.job import DEFAULT_SOLVER, Job
from geomgen.loading import SpecSource
from geomgen.model import Findings, Model, Results
from geomgen.output.csv_files import write_csv
from geomgen.output.folder import file_stem, refuse_to_overwrite, staging
from geomgen.output.provenance import file_record, input_digest

Folder = str | Path | None


@dataclass(frozen=True)
class Outcome:
    """What a command made. In Jupyter it shows its shape or its results."""

    summary: dict[str, Any]
    """The content of summary.json."""
    files: tuple[Path, ...]
    _job: Job = field(repr=False)

    @property
    def design(self) -> Design:
        return self._job.design

    @property
    def model(self) -> Model | None:
        if self._job.reached("model"):
            return self._job.model
        return self._job.meshed if self._job.reached("meshed") else None

    @property
    def results(self) -> Results | None:
        return self._job.results if self._job.reached("results") else None

    @property
    def passed(self) -> bool:
        """Whether no design check failed."""
        return all(check["passed"] for check in self.summary["checks"])

    def _repr_html_(self) -> str:
        from geomgen.report.pages import notebook_frame

        return notebook_frame(self._job)


def build(
    spec: SpecSource, out: Folder = None, *, formats: Sequence[str] = ("step",), faces: bool = False
) -> Outcome:
    """CAD files: step, stl, glb or brep. `faces` adds faces.csv, to help in choosing regions."""

    def write(job: Job, folder: Path) -> Job:
        # Faces are listed to mend a region, so a wrong region must not stand in the way.
        _write_cad(job, folder, _listed(formats), named_faces=not faces)
        if faces:
            _list_faces(job)
        return job

    return _produce(Job(spec), out, write)


def generate_mesh(spec: SpecSource, out: Folder = None, *, solver: str = DEFAULT_SOLVER) -> Outcome:
    """NAME.msh. A family may mesh differently for a solver that has contact."""

    def write(job: Job, folder: Path) -> Job:
        _write_msh(job, folder)
        return job

    return _produce(Job(spec, solver), out, write)


def export(
    spec: SpecSource, out: Folder = None, *, to: Sequence[str], solver: str = DEFAULT_SOLVER
) -> Outcome:
    """Other programs' input, without solving: the model as `solver` would be given it."""

    def write(job: Job, folder: Path) -> Job:
        for exporter in _admitted(job, _listed(to)):
            _export(job, folder, exporter)
        return job

    return _produce(Job(spec, solver), out, write)


def solve(
    spec: SpecSource,
    out: Folder = None,
    *,
    solver: str = DEFAULT_SOLVER,
    converge: float | None = None,
) -> Outcome:
    """Analysis and checks. `converge` refines the mesh until results settle to that fraction."""

    def write(job: Job, folder: Path) -> Job:
        if converge is not None:
            from geomgen.studies import convergence

            with collecting_warnings() as warnings:
                job = convergence.converge(job, converge)
            job.warnings += [message for message in warnings if message not in job.warnings]
        _write_results(job, folder)
        return job

    return _produce(Job(spec, solver), out, write)


def run(spec: SpecSource, out: Folder = None, *, solver: str = DEFAULT_SOLVER) -> Outcome:
    """The whole job: STEP, msh, INP, results and report.html."""

    def write(job: Job, folder: Path) -> Job:
        from geomgen.report.pages import report_page

        _write_results(job, folder)
        _write_deck_if_possible(job, folder)
        _write_msh(job, folder)
        _write_cad(job, folder, ["step"])
        with job.stage("report", "Writing the report"):
            (folder / "report.html").write_text(report_page(job), encoding="utf-8")
        return job

    return _produce(Job(spec, solver), out, write)


def output_folder(job: Job, out: Folder) -> Path:
    return Path("out", file_stem(job.spec.name)) if out is None else Path(out)


def _produce(job: Job, out: Folder, write: Callable[[Job, Path], Job]) -> Outcome:
    folder, digest = output_folder(job, out), input_digest(job.spec, job.solver_name)
    with staging(folder, job.spec.source.inputs) as aside:
        job = write(job, aside)
        for table in job.findings_so_far().tables:
            if table.file:
                write_csv(aside / file_stem(table.file), table.columns, table.rows)
        names = sorted(path.name for path in aside.iterdir())
        for name in names:
            refuse_to_overwrite(folder / name, job.spec.source.inputs)
        with collecting_warnings(job.warnings):
            record = file_record(folder, names, digest)
        summary = job.summary() | {"inputs": digest, "files": record}
        text = json.dumps(summary, indent=1, ensure_ascii=False)
        (aside / "summary.json").write_text(text + "\n", encoding="utf-8")
    return Outcome(summary, tuple(folder / name for name in (*names, "summary.json")), job)


def _listed(names: Sequence[str]) -> list[str]:
    """Each name once, from a list or from "a,b"."""
    joined = names if isinstance(names, str) else ",".join(names)
    listed = dict.fromkeys(name.strip() for name in joined.split(",") if name.strip())
    if not listed:
        raise SpecError("Name at least one format; `geomgen list` shows them.")
    return list(listed)


def _write_cad(job: Job, folder: Path, formats: Sequence[str], named_faces: bool = True) -> None:
    design = job.design
    with job.stage("cad", "Writing CAD"):
        from geomgen.cad.files import write_cad
        from geomgen.cad.regions import with_regions

        if named_faces and design.parts and not design.analysis_parts:
            parts = with_regions(design.parts(), job.spec.regions)
            design = replace(design, parts=lambda: parts)
        write_cad(design, file_stem(job.spec.name), folder, [name.lower() for name in formats])
        if design.wireframe:
            from geomgen.model.cut_list import cut_list

            job.add_findings(Findings(tables=(cut_list(design.wireframe),)))


def _list_faces(job: Job) -> None:
    from geomgen.cad.measure import face_table

    if job.design.parts is None:
        raise SpecError("Only solids have faces to list. A frame's regions are nodes and members.")
    table = face_table(job.design.parts())
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    job.add_findings(Findings(tables=(table,), summary={"faces": rows}))


def _write_msh(job: Job, folder: Path) -> None:
    from geomgen.mesh.msh import write_msh

    mesh = job.meshed
    with job.stage("export", "Writing the mesh"):
        write_msh(mesh, folder / f"{file_stem(job.spec.name)}.msh", job.spec.mesh.time_limit)


def _admitted(job: Job, names: Sequence[str]) -> list[ChosenExporter]:
    with job.stage("export", "Checking the exporters"):
        exporters = [choose_exporter(name, job.spec) for name in names]
        for exporter in exporters:
            exporter.admit(job.model)
    return exporters


def _export(job: Job, folder: Path, exporter: ChosenExporter) -> None:
    with job.stage("export", f"Exporting to {exporter.name}"):
        exporter.export(job.model, folder / (file_stem(job.spec.name) + exporter.plugin.suffix))


def _write_deck_if_possible(job: Job, folder: Path) -> None:
    """A model that was solved is still worth its report where CalculiX cannot carry it."""
    try:
        _export(job, folder, _admitted(job, ["calculix"])[0])
    except UnsupportedError as refusal:
        job.warnings.append(f"No INP was written. {refusal}")


def _write_results(job: Job, folder: Path) -> None:
    from geomgen.output.members import write_members
    from geomgen.output.vtu import write_vtu

    model, results, findings = job.model, job.results, job.findings
    with job.stage("export", "Writing the results"):
        write_vtu(folder / f"{file_stem(job.spec.name)}.vtu", model, results, findings)
        if model.frame:
            write_members(folder / "members.csv", model, model.frame, results, findings)
