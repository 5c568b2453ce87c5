"""The self-contained HTML pages."""

import base64
import html
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from geomgen.errors import GeomgenError
from geomgen.events import Diagnostic
from geomgen.job import Job
from geomgen.model import Chart
from geomgen.report import sections
from geomgen.report.contours import contour_data
from geomgen.report.numbers import shown
from geomgen.report.packing import packed
from geomgen.report.picture import design_picture
from geomgen.report.scene import model_scene, shape_scene
from geomgen.wording import some_of

_ASSETS = Path(__file__).parent / "assets"


def report_page(job: Job) -> str:
    findings, summary = job.findings, job.summary()
    quality = sections.quality_charts(job.model)
    data = {
        "contours": contour_data(job.model, job.results, findings),
        "charts": [_chart(chart) for chart in (*findings.charts, *quality)],
    }
    return render_page(
        "report.html",
        data=Markup(packed(data)),
        summary=summary,
        picture=base64.b64encode(design_picture(job.design, 640)).decode(),
        assessment=job.assessment(),
        findings=findings,
        results=list(sections.result_tables(job.model, job.cases, job.results)),
        inputs=list(sections.input_tables(job)),
        mesh=sections.mesh_table(summary["mesh"]),
        quality=quality,
        versions=sections.versions(),
    )


def preview_page(job: Job, with_model: bool = True) -> str:
    data = {"shape": shape_scene(job), "model": None}
    if with_model:
        try:
            data["model"] = model_scene(job)
        except GeomgenError as error:
            # The shape is still worth seeing: it often shows why a region or a mesh failed.
            job.warnings.append(Diagnostic(f"Only the shape is shown. {error}", "shape-only"))
            data = {"shape": shape_scene(job), "model": None}
    return render_page("preview.html", name=job.spec.name, data=Markup(packed(data)), live=False)


def live_page() -> str:
    return render_page("preview.html", name="geomgen", data="null", live=True)


def notebook_frame(job: Job) -> str:
    """A page in a frame of its own, so that it and the notebook leave each other alone."""
    page = report_page(job) if job.reached("results") else preview_page(job, job.reached("meshed"))
    return (
        f'<iframe sandbox="allow-scripts" srcdoc="{html.escape(page)}" '
        'style="width:100%;height:640px;border:1px solid #dde2e8"></iframe>'
    )


def _chart(chart: Chart) -> dict[str, Any]:
    series = [
        {"label": s.label, "x": s.x.astype(float), "y": s.y.astype(float), "markers": s.markers}
        for s in chart.series
    ]
    return {"x_label": chart.x_label, "y_label": chart.y_label, "series": series}


def render_page(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Read from the package's files, since importing plotly is slow.
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    environment.filters["shown"] = shown
    environment.filters["some_of"] = some_of
    environment.globals["plotly"] = Markup(plotly.read_text(encoding="utf-8"))
    environment.globals["asset"] = lambda name: Markup((_ASSETS / name).read_text(encoding="utf-8"))
    return environment
