import tomllib

import jsonschema
import pytest

from geomgen import SpecError, load_spec
from geomgen._support.name_matching import find_name
from geomgen.spec.templates import template_paths
from geomgen.spec.writing import spec_text
from geomgen.workflow.schema import spec_schema
from tests.support import CANTILEVER, write_spec


@pytest.mark.parametrize(
    ("override", "parts"),
    [
        ("geometry.generatrs=3", ["geometry.generatrs", "unknown key", "'generators'"]),
        ("matrial.young=1", ["matrial", "'material'"]),
        ("geometry.family=towr", ["geometry.family", "towr", "'tower'"]),
        ("geometry.joints=rigd", ['geometry.joints = "rigd"', "'rigid'"]),
        ("mesh.size=-3", ["mesh.size = -3", "above 0"]),
        ("geometry.sections.0.c=3 kg", ['geometry.sections.0.c = "3 kg"', "mm"]),
        ("geometry.sections.0.c=1,250 mm", ["ambiguous"]),
        ("geometry.sections.0.c=nan", ["geometry.sections.0.c", "finite"]),
        ("geometry.sections.0.c=inf", ["finite"]),
        ("geometry.sections.0.c=true", ["= true", "give a number"]),
        ("geometry.sections.0.rings=2.5", ["rings = 2.5", "whole number"]),
        ("geometry.sections.5.rings=2", ["index from 0 to 0"]),
        ("material.poisson=0.5", ["material.poisson = 0.5", "below 0.5"]),
        ("material.grade=C254", ["material.grade", "C254", "Did you mean"]),
        ("loads.1.force=[1, 2]", ["loads.1.force = [1, 2]", "too short"]),
        ("loads.1.force=5", ["loads.1.force = 5", "give a list"]),
        ("loads.2.case=wind", ["loads.2", "force, moment"]),
        ("regions.a.nodes.bx=1", ["regions.a.nodes.bx", "'box'"]),
        ("supports.0.fix=['x']", ["supports.0.region is missing"]),
        ("plugins.calculx.x=1", ["plugins.calculx", "'calculix'"]),
        ("format=2", ["format = 2", "Upgrade"]),
        ("geometry", ["dotted.key=value"]),
    ],
)
def test_an_error_names_the_key_the_value_and_the_remedy(override, parts):
    with pytest.raises(SpecError) as raised:
        load_spec("hyperboloid", [override])
    assert all(part in str(raised.value) for part in parts), raised.value
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[mesh]\nsize = 4 mm", 'line 2.*in quotes: "4 mm"'),
        ("name = “a”", "straight quotes"),
        ("a = " + "[" * 5000, "nested deeper"),
        ("a = " + "[" * 30 + "]" * 30, "nested deeper"),
        ("a." * 200_000 + "a = 1", "nested deeper"),
        ("#" * 5_000_001, "limit of 5 MB"),
        ("", "geometry is missing"),
    ],
    ids=range(7),
)
def test_bad_files(tmp_path, text, cause):
    with pytest.raises(SpecError, match=cause):
        load_spec(write_spec(tmp_path, text))


def test_overrides_reach_into_lists_and_take_units():
    spec = load_spec(
        "tower", ["geometry.sections.*.rings=3", "geometry.sections.0.height=20 m", "name=12"]
    )
    assert [section.rings for section in spec.geometry.sections] == [3] * 5
    assert (spec.geometry.sections[0].height, spec.name) == (20000, "12")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_spec_as_a_windows_editor_saves_it(tmp_path, encoding):
    text = 'name = "Балка"\n' + CANTILEVER.replace("2000, 0", '"2,0 м", 0').replace(
        "[geometry]", "[Geometry]"
    )
    text = text.replace('family = "frame"', 'Family = " Frame "\njoints = "RIGID"')
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    spec = load_spec(tmp_path / "a.toml")
    assert (spec.name, spec.source.warnings) == ("Балка", ())
    assert spec.geometry == load_spec(write_spec(tmp_path, CANTILEVER)).geometry


@pytest.mark.parametrize(
    ("override", "intent"),
    [
        ("geometry.sections.0.height=24.9", '"24.9 m"'),
        ("material.young=2.1e11", '"2.1e+11 Pa"'),
        ("material.young=210", '"210 GPa"'),
        ("material.density=7.85e-9", '"7.85e-09 t/mm³"'),
    ],
)
def test_a_bare_number_in_the_wrong_unit_draws_a_warning(override, intent):
    (warning,) = load_spec("tower", [override]).source.warnings
    assert warning.startswith(override.partition("=")[0]) and intent in warning


def test_a_number_with_its_unit_is_believed():
    assert load_spec("tower", ["material.young=5 MPa"]).source.warnings == ()


def test_a_spec_is_written_back_with_its_comments_and_paths(tmp_path):
    spec = load_spec("bracket", {"geometry.parameters.reach": 120, "mesh.size": "5 mm"})
    text = spec_text(spec, tmp_path)
    again = load_spec(write_spec(tmp_path, text))
    assert (again.geometry, again.mesh.size) == (spec.geometry, 5)
    assert text.startswith(template_paths()["bracket"].read_text(encoding="utf-8")[:60])


def test_the_schema_accepts_every_template_and_rejects_a_typo():
    validator = jsonschema.Draft202012Validator(spec_schema())
    validator.check_schema(validator.schema)
    for path in template_paths().values():
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        validator.validate(data)
        assert not validator.is_valid(data | {"geometry": data["geometry"] | {"hieght": 1}})


def test_a_name_is_found_however_its_accents_are_composed():
    assert find_name("Стои\u0306ки", ["стойки", "ригели"]) == "стойки"
