"""preview.html, and the picture."""

from pathlib import Path

from geomgen.errors import SpecError
from geomgen.job import Job
from geomgen.output.folder import refuse_to_overwrite, staging, write_whole
from geomgen.report.pages import preview_page
from geomgen.report.picture import design_picture


def write_preview(
    job: Job, folder: Path, png: Path | None = None, cut: bool = False, with_model: bool = True
) -> list[Path]:
    if png:
        if png.suffix.lower() != ".png":
            raise SpecError(f"--png {png}: give a name that ends in .png.")
        refuse_to_overwrite(png, job.spec.source.inputs)
    with staging(folder, job.spec.source.inputs) as aside:
        (aside / "preview.html").write_text(preview_page(job, with_model), encoding="utf-8")
        if png:
            with job.stage("report", "Drawing"):
                write_whole(png, design_picture(job.design, cut=cut))
    return [folder / "preview.html", *([png] if png else [])]
