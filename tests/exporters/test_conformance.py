"""Every bundled plugin passes the suite, and the suite catches plugins that are wrong."""

import subprocess
import sys
from dataclasses import replace
from itertools import count

import pytest

from geomgen import registry
from geomgen.errors import UnsupportedError
from geomgen.loading import load_spec
from geomgen.model import Feature
from geomgen.plugin import Exporter
from geomgen.testing import SAMPLE_NAMES, check_exporter, check_family, check_solver
from geomgen.testing.samples import CANTILEVER
from geomgen_native import NativeSolver
from tests.support import ROOT, require_program

FRAMES = {
    "cantilever",
    "tripod",
    "portal",
    "vibrating",
    "buckling",
    "awkward-frame",
    "awkward-truss",
}
CARRIED = {"scad": FRAMES, "calculix": set(SAMPLE_NAMES) - {"hinged"}}
BUNDLED = [e.name for e in registry.listings("exporter") if e.origin.startswith("geomgen ")]


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_exporter(name):
    assert set(check_exporter(name)) == CARRIED.get(name, set(SAMPLE_NAMES))


def test_the_native_solver():
    assert check_solver("native", tolerance=1e-3) == list(SAMPLE_NAMES)


def test_the_calculix_solver():
    require_program("ccx")
    assert set(check_solver("calculix")) == CARRIED["calculix"]


SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in ("ball-node", "stele", "bracket")]


@pytest.mark.parametrize("template", ["tower", "space-grid", *SLOW])
def test_a_bundled_family(template):
    spec = load_spec(template)
    typed = spec.geometry.model_dump(exclude_unset=True)
    assert check_family(spec.source.family, typed)


def test_the_frame_family():
    typed = {key: value for key, value in CANTILEVER["geometry"].items() if key != "family"}
    assert check_family("frame", typed).wireframe.lengths.tolist() == [2000]


@pytest.mark.slow
def test_the_step_family(tmp_path):
    import cadquery

    cadquery.Solid.makeBox(1, 2, 3).exportStep(str(tmp_path / "box.step"))
    (part,) = check_family("step", {"file": str(tmp_path / "box.step")}).parts()
    assert part.shape.Volume() == pytest.approx(6)


def points(model, path):
    path.write_text(str(model.nodes))


def refusing_late(model, path):
    raise UnsupportedError("no")


def shifting(model, path):
    model.nodes[0, 0] += 1
    points(model, path)


CALLS = count()


@pytest.mark.parametrize(
    ("write", "claims", "message"),
    [
        (lambda m, p: p.write_text(f"{m.name} {m.nodes}", "utf-8"), (), "began a new line"),
        (lambda m, p: p.write_text(f"{next(CALLS)}"), (), "Two exports"),
        (lambda m, p: p.write_text("same"), (), "when its nodes change"),
        (lambda m, p: p.touch(), (), "is empty"),
        (lambda m, p: (print("hello"), points(m, p)), (), "printed"),
        (lambda m, p: (points(m, p), points(m, p.parent.parent / "x")), (), "outside its folder"),
        (points, (Feature.LOADS,), "when its loads change"),
        (shifting, (), "changed the model"),
        (refusing_late, (), "Refuse in `check`"),
    ],
)
def test_a_faulty_exporter_is_caught(write, claims, message):
    class Faulty(Exporter):
        description = "Faulty"
        suffix = ".txt"
        supports = frozenset({Feature.BEAMS, *claims})
        drops = frozenset({Feature.SUPPORTS, Feature.LOADS}) - supports

        def export(self, model, path, options):
            write(model, path)

    with pytest.raises(AssertionError, match=message):
        check_exporter(Faulty())


@pytest.mark.parametrize(
    ("field", "spoil", "message"),
    [
        ("displacement", lambda values: 1.1 * values, "displacement of 'cantilever'"),
        ("section_forces", lambda values: -values, "axial force"),
        ("section_forces", lambda values: None, "section_forces must be"),
        ("reaction", lambda values: 1.01 * values, "reactions miss"),
    ],
)
def test_a_faulty_solver_is_caught(field, spoil, message):
    class Faulty(NativeSolver):
        def solve(self, model, options=None):
            results = super().solve(model, options)
            cases = results.cases.items()
            spoilt = {n: replace(c, **{field: spoil(getattr(c, field))}) for n, c in cases}
            return replace(results, cases=spoilt)

    with pytest.raises(AssertionError, match=message):
        check_solver(Faulty())


def test_the_kit_needs_no_test_runner_and_no_cad():
    script = (
        "import sys, geomgen.testing as kit; kit.check_exporter('openscad');"
        "assert not {'pytest', 'cadquery', 'gmsh', 'geomgen_scad', 'meshio'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
