"""The self-contained HTML pages."""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from geomgen._support.events import Diagnostic
from geomgen._support.numbers import shown
from geomgen._support.wording import some_of
from geomgen.errors import GeomgenError
from geomgen.view.packing import packed
from geomgen.view.scene import model_scene, shape_scene
from geomgen.workflow.job import Job

_ASSETS = Path(__file__).parent / "assets"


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
