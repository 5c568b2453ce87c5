"""A plugin claims no feature that came after it, and a stored spec keeps its model."""

import pytest

from geomgen import load_spec
from geomgen.errors import UnsupportedError
from geomgen.model import Feature
from geomgen.plugin import Exporter
from geomgen.protocols.plugins import API_VERSION
from geomgen.testing import check_exporter, export_model, sample_model
from geomgen.workflow import compatibility, registry
from geomgen.workflow.job import Job
from geomgen_meshio import VtuExporter
from geomgen_native import NativeSolver
from tests.release.observe import STORED, recorded
from tests.support import ROOT

GAINED = {Feature.CONTACT, Feature.PRELOAD, Feature.PLASTICITY, Feature.LARGE_DISPLACEMENT}


def test_api_1_has_the_released_features():
    names = recorded("names")
    released = {names[key]["value"] for key in names if key.startswith("geomgen.model:Feature.")}
    assert released == compatibility.FEATURES and len(released) == 18


def test_bundled_plugins_list_what_they_carry():
    for kind in ("exporter", "solver"):
        for entry in registry.listings(kind):
            if entry.origin.startswith("geomgen "):
                plugin = registry.load(kind, entry.name)
                assert compatibility._api_version(plugin) == API_VERSION, entry.name
    sources = (ROOT / "plugins").rglob("*.py")
    assert [path for path in sources if b"set(Feature)" in path.read_bytes()] == []


class Points(Exporter):
    description = "The nodes"
    suffix = ".txt"
    supports = frozenset({Feature.BEAMS})
    drops = frozenset(Feature) - supports - {Feature.SOLIDS}

    def export(self, model, path, options):
        path.write_text(str(model.nodes))


class ClaimsModes(Points):
    supports = Points.supports | {Feature.MODES}


class Derived(VtuExporter):
    drops = frozenset(Feature) - VtuExporter.supports


class Inherited(VtuExporter):
    pass


@pytest.fixture
def modes_are_new(monkeypatch):
    monkeypatch.setattr(compatibility, "FEATURES", compatibility.FEATURES - {Feature.MODES})


@pytest.mark.parametrize("old", [Points, ClaimsModes, Derived, Inherited])
def test_a_new_feature_is_refused_until_the_plugin_knows_of_it(old, modes_are_new, tmp_path):
    class Updated(old):
        api_version = 2

    export_model(old(), sample_model("cantilever"), tmp_path)
    with pytest.raises(UnsupportedError, match="natural modes"):
        export_model(old(), sample_model("vibrating"), tmp_path)
    assert export_model(Updated(), sample_model("vibrating"), tmp_path).exists()


def test_the_suite_asks_nothing_of_a_feature_that_a_plugin_never_saw(modes_are_new):
    assert "vibrating" not in check_exporter(ClaimsModes())


@pytest.fixture
def native_with_contact(monkeypatch):
    monkeypatch.setattr(NativeSolver, "supports", NativeSolver.supports | GAINED)


def test_a_subclass_does_not_inherit_what_native_gains(native_with_contact):
    class Wrapper(NativeSolver):
        pass

    class WithOwnContact(NativeSolver):
        supports = frozenset({Feature.SOLIDS, Feature.CONTACT})

    assert compatibility.supports(NativeSolver()) >= GAINED
    assert not compatibility.supports(Wrapper()) & GAINED
    assert Feature.CONTACT in compatibility.supports(WithOwnContact())


def test_a_family_is_told_what_native_gains_apart(native_with_contact):
    job = Job(STORED / "frame.toml")
    context = job.solver.context(job.spec)
    assert context.opt_in_features >= GAINED and len(context.solver_features) == 14


@pytest.mark.parametrize(
    ("family", "overrides", "solver", "in_contact"),
    [
        ("ball-node", {}, "native", False),
        ("ball-node", {"geometry.washers": "auto"}, "native", False),
        ("ball-node", {"geometry.washers": "contact"}, "native", True),
        ("ball-node", {}, "calculix", True),
        ("stele", {}, "native", False),
        ("stele", {"geometry.contact.enabled": True}, "native", False),
        ("stele", {}, "calculix", True),
    ],
)
def test_a_stored_spec_keeps_its_model(family, overrides, solver, in_contact, native_with_contact):
    design = Job(load_spec(STORED / f"{family}.toml", overrides), solver).design
    assert any(table.type == "contact" for table in design.interactions) == in_contact
