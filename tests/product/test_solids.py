import json

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

from geomgen import SpecError
from geomgen.cad.files import write_cad
from geomgen.protocols.design import Design
from geomgen.workflow.job import Job
from tests.mesh.builders import box, part, script_job
from tests.support import cli_summary, require_program, run_cli, write_spec
from verification.solids import CASES, FOLDER


def assert_agrees(name, summary, tolerance):
    rows = CASES[name].rows(summary)
    assert {q: ours for q, _, ours in rows} == approx({q: ref for q, ref, _ in rows}, rel=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "tolerance"), [("le10", 0.02), ("fv52", 1e-3), ("thin_plate", 0.01)]
)
def test_published_case_through_the_cli(tmp_path, name, tolerance):
    summary = cli_summary("solve", FOLDER / f"{name}.toml", cwd=tmp_path)
    assert_agrees(name, summary, tolerance)
    if name == "fv52":
        assert summary["mesh"]["types"] == {"hexahedron20": 16}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "tolerance"), [("lame", 0.005), ("kirsch", 0.01)])
def test_closed_form(name, tolerance):
    job = Job(FOLDER / f"{name}.toml")
    _ = job.results
    assert_agrees(name, job.summary(), tolerance)


@pytest.mark.slow
def test_both_solvers_agree_on_the_bracket():
    require_program("ccx")
    coarse = Job("bracket").variant({"mesh.size": 14, "mesh.curvature": 8})
    native, calculix = coarse.results, Job(coarse.spec, "calculix").results
    assert coarse.cases["service"]["reaction"] == approx([0, 0, 10_000], abs=0.01)
    for name, case in native.cases.items():
        difference = np.abs(case.displacement - calculix.cases[name].displacement).max()
        assert difference < 1e-4 * np.abs(case.displacement).max()
    assert native.modes.frequencies == approx(calculix.modes.frequencies, rel=1e-3)


def test_load_with_no_support_gets_one_clear_message(tmp_path):
    job = script_job(
        tmp_path,
        "result = cq.Workplane().box(10, 10, 10)",
        regions={"top": {"faces": ">Z"}},
        mesh={"size": 8},
        loads=[{"region": "top", "pressure": 1}],
    )
    with pytest.raises(SpecError, match="support"):
        _ = job.results


@pytest.mark.slow
def test_whole_run_with_cyrillic_and_greek_names(tmp_path):
    folder = tmp_path / "Проект 1"
    folder.mkdir()
    parts = [part("Плита", box((20, 20, 5))), part("Стойка 1", box((10, 10, 20), (5, 5, 5)))]
    write_cad(Design(parts=lambda: parts), "δοκιμή", folder, ["step"])
    text = """
        geometry = { family = "step", file = "δοκιμή.step" }
        parts."Стойка 1".material = "09Г2С"
        regions = { "низ" = { faces = "<Z" }, "верх" = { faces = ">Z" } }
        mesh.size = 6
        supports = [{ region = "низ" }]
        loads = [{ case = "вес", region = "верх", pressure = 2 }]
    """
    run_cli("run", write_spec(folder, text, "Опора"), "-o", "Итог", cwd=folder)
    out = folder / "Итог"
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert summary["cases"]["вес"]["reaction"] == approx([0, 0, 200], abs=1e-4)
    assert cq.importers.importStep(str(out / "Опора.step")).val().Volume() == approx(4000)
    for file in ("Опора.msh", "Опора.step"):
        assert all(name.encode() in (out / file).read_bytes() for name in ("Стойка 1", "верх"))
