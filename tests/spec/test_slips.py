"""Slips of unit, alphabet and punctuation are forgiven, warned of, or refused by their cause."""

import pytest

from geomgen import SpecError, load_spec
from geomgen._support.events import collecting_warnings
from geomgen.spec.units import parse_quantity
from geomgen.studies.sweep.grid import sweep_grid
from geomgen.workflow.job import Job
from tests.checks.builders import frame, load, warnings_of
from tests.support import write_spec


def cantilever(**tables):
    tables = {"loads": [load(2, [0, 0, "-5 kN"])], **tables}
    return frame([[0, 0, 0], [3000, 0, 0]], [[1, 2]], {1: "all"}, "tube 159x6", **tables)


def with_nodes(tmp_path, text):
    (tmp_path / "nodes.csv").write_text(text, encoding="utf-8")
    spec = cantilever()
    spec["geometry"]["nodes"] = str(tmp_path / "nodes.csv")
    return Job(spec)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"checks": {"design_strength": 2450}}, '"2450 kgf/cm²"?'),
        ({"checks": {"design_strength": 1600}}, "far above the yield strength of C245"),
        ({"material": {"yield_strength": 24_500}}, '"24500 tf/m²"?'),
        ({"material": {"grade": "C245", "young": 2.1e6}}, 'kgf/cm²"?'),
        ({"material": {"grade": "C245", "young": 2.1e7}}, 'tf/m²"?'),
        ({"material": {"grade": "C245", "young": 29e6}}, 'psi"?'),
        ({"material": {"grade": "C245", "density": 78.5}}, "78.5 kg/m³, which is unusual"),
        ({"loads": [load(2, [0, 0, -20])]}, '"20 kN"?'),
        ({"loads": [{"region": "n2", "moment": [0, 40, 0]}]}, '"40 kN*m"?'),
        ({"loads": [load(2, [0, 0, 0])]}, "No load case holds a load"),
        ({"masses": [{"region": "n2", "mass": "2 t"}]}, "[[masses]] weigh nothing"),
    ],
)
def test_a_doubtful_number_is_warned_of(tables, expected):
    assert expected in warnings_of(Job(cantilever(**tables)))


@pytest.mark.parametrize(
    "tables",
    [
        {"loads": [load(2, [0, 0, "-20 N"])]},
        {"loads": [load(2, [0, 0, -20]), load(2, [0, 500, 0])]},
        {"loads": [{"self_weight": True}], "masses": [{"region": "n2", "mass": 200}]},
        {"checks": {"design_strength": "2450 kgf/cm²"}},
    ],
)
def test_a_plain_one_is_not(tables):
    assert warnings_of(Job(cantilever(**tables))) == ""


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("checks.service_factor=95", "1.5 or less"),
        ("material.grade=S245", "Did you mean 'C245'"),
        ('supports.0.fix=["ux"]', r"or 'rz'\.$"),
    ],
)
def test_a_refusal_points_the_right_way(change, expected):
    with pytest.raises(SpecError, match=expected):
        load_spec(cantilever(), [change])


def test_letters_from_the_other_alphabet():
    assert parse_quantity("5 \u043aH", "N") == 5000
    assert parse_quantity("300 c\u043c", "mm") == 3000
    spec = load_spec(cantilever(), ['supports.0.fix=["\u0445", "\u0443"]'])
    assert spec.supports[0].fix == ("x", "y")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("опора = { nodes = [1] }", "key with letters other than a to z"),
        ("[materials.сталь]", "key with letters other than a to z"),
        ("u = { live = 1,2 }", "decimal point"),
        ("height = 12,5 м", 'go in quotes: "12,5 м"'),
    ],
)
def test_bad_toml_is_explained(tmp_path, line, expected):
    with pytest.raises(SpecError, match=expected):
        load_spec(write_spec(tmp_path, line))


def test_a_stray_byte_does_not_turn_utf_8_into_a_code_page(tmp_path):
    path = tmp_path / "spec.toml"
    path.write_bytes('name = "ферма"\n# '.encode() + "м".encode("cp1251"))
    with pytest.raises(SpecError, match="is UTF-8, but line 2"):
        load_spec(path)


def test_a_unit_on_only_some_coordinates(tmp_path):
    with pytest.raises(SpecError, match="column 'x' has no unit"):
        warnings_of(with_nodes(tmp_path, "x;y;z, м\n0;0;0\n3;0;4"))
    assert warnings_of(with_nodes(tmp_path, "x, м;y;z\n0;0;0\n3;0;0")) == ""


def test_a_decimal_comma_that_spills_into_an_optional_column(tmp_path):
    header = "x (m),y (m),z (m),note\n"
    assert "line 3 has more cells" in warnings_of(with_nodes(tmp_path, header + "0,0,0\n3,5,0,0"))
    assert warnings_of(with_nodes(tmp_path, header + "0,0,0,\n3,0,0,2")) == ""


def test_decimal_commas_in_a_varied_list():
    with collecting_warnings() as warnings:
        sweep_grid(["combinations.u.live=1,2,1,4"])
    assert "by semicolons" in warnings[0]


def test_rows_of_one_column_with_a_unit(tmp_path):
    (tmp_path / "rows.csv").write_text("mesh.size, см\n5,5\n7\n", encoding="utf-8")
    assert sweep_grid([], tmp_path / "rows.csv") == [{"mesh.size": f"{n} см"} for n in (5.5, 7)]
