import html
import io
import re

import numpy as np
import pytest
from PIL import Image

import geomgen
from geomgen.model import Chart, Check, DataTable, Findings, Series, boundary_faces, face_cells
from geomgen.report.page import report_page
from geomgen.view.bodies import design_bodies
from geomgen.view.contours import contour_data
from geomgen.view.pages import preview_page
from geomgen.view.picture import design_picture
from geomgen.workflow.job import Job
from tests.browsing import HOSTILE, changed, coloured
from tests.support import CANTILEVER, write_spec

HOLLOW = """
import cadquery as cq
shell = cq.Workplane().box(40, 40, 40).cut(cq.Workplane().box(20, 20, 20))
lid = cq.Workplane().box(40, 40, 10).translate((0, 0, 25))
result = cq.Assembly().add(shell, name="shell").add(lid, name="lid")
"""


@pytest.fixture(scope="module")
def solid(tmp_path_factory):
    script = tmp_path_factory.mktemp("solid") / "hollow.py"
    script.write_text(HOLLOW)
    return Job(
        {
            "name": HOSTILE,
            "geometry": {"family": "script", "file": str(script)},
            "mesh": {"size": 12},
            "regions": {"foot": {"faces": "<Z"}, HOSTILE: {"faces": ">Z"}},
            "supports": [{"region": "foot"}],
            "loads": [{"case": HOSTILE, "region": HOSTILE, "force": [1000, 0, 0]}],
        }
    )


def saved(tmp_path, page):
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    return (tmp_path / "page.html").as_uri()


@pytest.mark.slow
def test_the_preview_of_a_solid(solid, visit, tmp_path):
    preview = visit(saved(tmp_path, preview_page(solid)))
    first = preview.view()
    assert coloured(first) > 20_000
    assert preview.page.inner_text("h1") == HOSTILE and preview.page.locator("b").count() == 0
    assert "40 × 40 × 50 mm" in preview.page.inner_text("#facts")
    for control, value, back in (
        ("#cut", "across y", "nothing"),
        ("#explode", 1, 0),
        ("#mesh", True, False),
        ("#region", HOSTILE, "none"),
        ("#loads", "none", HOSTILE),
        ("#parts input", False, True),
    ):
        assert changed(first, preview.choose(control, value)) > 300, control
        assert changed(first, preview.choose(control, back)) < 50, control
    preview.page.get_by_role("button", name="Top").click()
    preview.page.wait_for_function("preview.view.pose().camera.eye.x ** 2 < 1e-6")
    cap = preview.page.evaluate("""() => {
        const plane = cutPlane("1", preview.shape.bounds);
        return capSurface(cutSurface(preview.shape.bodies[0], plane).rim, plane);
    }""")
    a, b, c = np.reshape(cap["vertices"], (-1, 3))[np.reshape(cap["triangles"], (-1, 3)).T]
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    assert area == pytest.approx(40**2 - 20**2, rel=1e-5)


@pytest.mark.slow
def test_the_report_of_a_frame(visit, tmp_path):
    job = Job(
        geomgen.load_spec(
            "hyperboloid",
            {"name": HOSTILE, "analysis.modes": 2, "loads.0.case": HOSTILE, "combinations": {}},
        )
    )
    line = Series(HOSTILE, np.arange(3.0), np.arange(3.0))
    job.add_findings(
        Findings(
            checks=(Check(HOSTILE, 300, 2, HOSTILE, "service", HOSTILE),),
            tables=(DataTable(HOSTILE, [HOSTILE], [[HOSTILE]], HOSTILE),),
            charts=(Chart(HOSTILE, HOSTILE, HOSTILE, [line, line]),),
        )
    )
    report = visit(saved(tmp_path, report_page(job)))
    first = report.view()
    assert coloured(first) > 5000
    verdict = report.page.inner_text("#verdict")
    assert (
        verdict.startswith("Fails")
        and f"Governing: {HOSTILE}" in verdict
        and "utilisation 150" in verdict
    )
    assert report.page.locator("b").count() == 0
    assert report.page.locator(".chart .xtitle").text_content() == HOSTILE
    axial = report.choose("#field", "Axial force N")
    low, high = re.search(r"from (.+) to (.+) N\.", report.page.inner_text("#caption")).groups()
    shown = [float("".join(value.split())) for value in (low, high)]
    assert shown == pytest.approx(job.cases["service"]["axial_force"], rel=1e-3)
    assert changed(axial, report.choose("#case", HOSTILE)) > 1000
    mode = report.page.locator("#case option").last.inner_text()
    assert mode.startswith("Mode 2") and changed(axial, report.choose("#case", mode)) > 1000
    report.page.wait_for_function("document.getElementById('printed').naturalWidth > 0")
    assert report.page.pdf().count(b"/Subtype /Image") >= 2


@pytest.mark.slow
def test_the_report_of_a_solid(solid, visit, tmp_path):
    report = visit(saved(tmp_path, report_page(solid)))
    first = report.view()
    assert coloured(first) > 20_000
    assert changed(first, report.choose("#field", "Displacement")) > 5000


def test_a_probe_in_a_solid_is_shown_to_four_digits(solid):
    job = solid.variant({"probes": {"spot": [15, 15, 0]}})
    stress = float(job.cases[HOSTILE]["probes"]["spot"]["von_mises"])
    assert f'<td class="number">{stress:.4g}</td>' in report_page(job).partition("Probes</h3>")[2]


@pytest.mark.slow
def test_load_arrows_stay_inside_a_standard_view(visit, tmp_path):
    (tmp_path / "cube.py").write_text("import cadquery as cq\nresult = cq.Workplane().box(9, 9, 9)")
    spec = {
        "geometry": {"family": "script", "file": str(tmp_path / "cube.py")},
        "regions": {"foot": {"faces": "<Z"}, "top": {"faces": ">Z"}},
        "supports": [{"region": "foot"}],
        "loads": [{"region": "top", "force": [0, 0, -10]}],
    }
    preview = visit(saved(tmp_path, preview_page(Job(spec))))
    preview.view()
    preview.page.evaluate("preview.view.look(VIEWS.Front).then(() => null)")
    pixels = preview.view()
    red = pixels[..., 0] - pixels[..., 1] > 60
    assert red.sum() > 500 and not red[:10].any()
    assert pixels[len(pixels) // 2, pixels.shape[1] // 2].max() > 140, "the face is lit"


def test_a_solid_sends_only_its_surface(solid):
    model = solid.model
    on_surface = np.unique(face_cells(model, boundary_faces(model))["triangle6"])
    sent = contour_data(model, solid.results, Findings())
    assert len(sent["nodes"]) == len(on_surface) < len(model.nodes)


def test_the_picture_is_shaded_and_can_be_cut(solid):
    whole, cut = (
        np.asarray(Image.open(io.BytesIO(design_picture(solid.design, 200, cut)))).astype(int)
        for cut in (False, True)
    )
    assert max(whole.shape) == 200 and coloured(whole) > 0.4 * whole[..., 0].size
    colours, counts = np.unique(whole.reshape(-1, 3), axis=0, return_counts=True)
    # The background, the lid's top, and two sides of each part; nothing hidden shows through.
    assert len(colours[counts > 300]) == 6
    assert cut.shape != whole.shape


def test_a_lattice_is_drawn_with_its_real_profiles():
    job = Job("hyperboloid").variant({"geometry.sections.0.profile": "L125x8"})
    corners = np.vstack([body.vertices[body.triangles] for body in design_bodies(job.design)])
    # Drawn angles have sharp corners, and so lack the root fillet's 2 %.
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(job.geometry["volume"], rel=0.02)


def test_a_result_shows_itself_in_a_notebook(tmp_path):
    frame = geomgen.solve(write_spec(tmp_path, CANTILEVER), tmp_path / "out")._repr_html_()
    page = html.unescape(re.fullmatch(r'<iframe [^>]*srcdoc="([^"]*)"[^>]*></iframe>', frame)[1])
    assert 'id="verdict"' in page and "6.667 mm" in page
