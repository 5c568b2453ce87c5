"""preview.html, and the picture."""

from pathlib import Path

from geomgen.errors import SpecError
from geomgen.output.folder import locked, refuse_to_overwrite, write_together
from geomgen.view.pages import preview_page
from geomgen.view.picture import design_picture
from geomgen.workflow.job import Job


def write_preview(
    job: Job, folder: Path, png: Path | None = None, cut: bool = False, with_model: bool = True
) -> list[Path]:
    if png:
        if png.suffix.lower() != ".png":
            raise SpecError(f"--png {png}: give a name that ends in .png.")
        refuse_to_overwrite(png, job.spec.source.inputs)
    with locked(folder):
        refuse_to_overwrite(folder / "preview.html", job.spec.source.inputs)
        contents = {folder / "preview.html": preview_page(job, with_model).encode()}
        if png:
            with job.stage("report", "Drawing"):
                contents[png] = design_picture(job.design, cut=cut)
        write_together(contents)
    return list(contents)
