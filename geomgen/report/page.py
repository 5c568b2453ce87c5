"""report.html, and its frame in a notebook."""

import base64
import html
from typing import Any

from markupsafe import Markup

from geomgen.model import Chart
from geomgen.report import tables
from geomgen.view.contours import contour_data
from geomgen.view.packing import packed
from geomgen.view.pages import preview_page, render_page
from geomgen.view.picture import design_picture
from geomgen.workflow.job import Job


def report_page(job: Job) -> str:
    findings, summary = job.findings, job.summary()
    quality = tables.quality_charts(job.model)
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
        results=list(tables.result_tables(job.model, job.cases, job.results)),
        inputs=list(tables.input_tables(job)),
        mesh=tables.mesh_table(summary["mesh"]),
        quality=quality,
        versions=tables.versions(),
    )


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
