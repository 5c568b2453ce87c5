import io
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given as for_any
from hypothesis import settings
from hypothesis import strategies as st

import geomgen
from geomgen.errors import UnsupportedError
from geomgen.model import CellBlock, LoadCase, NodalLoad, Pressure, Support
from geomgen.plugin import SafeNames, write_rows
from tests.plugins.calculix.builders import XYZ, cantilever, ccx, exported, given, run_deck
from tests.support import CANTILEVER, CANTILEVER_TIP, write_spec
from verification.frame_models import CLAMP, frame, loaded
from verification.grids import SOLID_TYPES, STEEL, grid

AWKWARD = (
    "Опора 1",
    "опора 1",
    "Opora_1",
    'say "a", b/c',
    "x\n*END STEP",
    "*STEP",
    "100%d",
    "NALL",
    "eall",
    "17",
    "支点",
    "固定",
    "long" * 300 + "a",
    "long" * 300 + "b",
)


def cards(deck, keyword):
    """Each card's keyword line and its rows of fields."""
    found = re.findall(rf"^(\*{keyword}\b.*)\n((?:[^*].*\n)*)", deck, re.MULTILINE)
    return [(line, [row.split(",") for row in rows.splitlines()]) for line, rows in found]


@pytest.mark.parametrize(
    ("cell_type", "name"),
    list(zip(SOLID_TYPES, ("C3D4", "C3D10", "C3D6", "C3D15", "C3D8", "C3D20"), strict=True)),
)
def test_each_cell_has_its_type_a_section_and_short_lines(cell_type, name, tmp_path):
    model = cantilever(cell_type, modes=1, buckling=1)
    model = replace(model, edge_sets={"rim": model.blocks[0].nodes[:1, :2]})
    deck, _ = exported(model, tmp_path)
    assert re.findall(r"\*ELEMENT,TYPE=(\w+)", deck) == [name]
    assert len(cards(deck, "SOLID SECTION")) == 1
    assert max(len(line.rstrip(",").split(",")) for line in deck.splitlines()) <= 16
    assert "E I G E N V A L U E" in run_deck(tmp_path / "model.inp")


def test_a_face_is_a_node_set_with_mid_nodes_and_a_surface(tmp_path):
    deck, _ = exported(cantilever("hexahedron20", (1, 1, 1)), tmp_path)
    assert len(dict(cards(deck, "NSET"))["*NSET,NSET=x1"][0]) == 8
    assert dict(cards(deck, "SURFACE"))["*SURFACE,NAME=x1,TYPE=ELEMENT"] == [["1", "S4"]]


def test_numbers_fit_twenty_characters_and_survive(tmp_path):
    awkward = [-1.7302535485473438e-06, 1e-100, -1.7302535485473438e-100]
    model = grid("hexahedron", (1, 1, 1))
    model.nodes[0] = awkward
    load = NodalLoad(np.array([7]), np.array([[*awkward, 0, 0, 0]]))
    model = given(model, {"x0": XYZ}, LoadCase("load", (load,)))
    deck, _ = exported(model, tmp_path)
    rows = [line for line in deck.splitlines() if not line.startswith("*")]
    assert max(len(field) for row in rows for field in row.split(",")) <= 20
    exactly = pytest.approx(awkward, rel=1e-12, abs=0)
    assert [float(x) for x in cards(deck, "NODE")[0][1][0][1:]] == exactly
    assert [float(row[2]) for row in cards(deck, "CLOAD")[0][1]] == exactly
    assert ccx(model).cases["load"].reaction[:, 0].sum() == pytest.approx(-awkward[0], rel=1e-4)


def test_a_cell_with_no_element_is_named_and_nothing_is_written(tmp_path):
    model = cantilever()
    model = replace(model, blocks=(*model.blocks, CellBlock("pyramid", np.arange(5)[None], "body")))
    with pytest.raises(UnsupportedError, match=r"pyramid.*mesh\.method"):
        exported(model, tmp_path)
    assert not list(tmp_path.iterdir())


def test_awkward_names_stay_apart_in_a_solid(tmp_path):
    model = grid("hexahedron", (len(AWKWARD), 1, 1), (len(AWKWARD), 1, 1))
    faces = {name: model.face_sets["z1"][[index]] for index, name in enumerate(AWKWARD)}
    part = "*Деталь,\n%s"
    model = replace(
        model,
        name="*STEP\nмодель",
        blocks=(replace(model.blocks[0], part=part),),
        materials={part: replace(STEEL, name="USER, сталь")},
        node_sets=dict.fromkeys(AWKWARD, model.node_sets["x1"])
        | {"OPORA 1": model.node_sets["x0"]},
        face_sets=faces,
        element_sets={name: found[:, 0] for name, found in faces.items()},
    )
    cases = [LoadCase(name, pressures=(Pressure(name, i + 1.0),)) for i, name in enumerate(AWKWARD)]
    model = given(model, {"OPORA 1": XYZ}, *cases)
    deck, _ = exported(model, tmp_path)
    assert len({line.upper() for line, _ in cards(deck, "NSET")}) == len(AWKWARD) + 1
    assert len(cards(deck, "STEP")) == len(AWKWARD)
    assert '** Opora_1 is "Опора 1"' in deck
    run_deck(tmp_path / "model.inp")
    found = ccx(model).cases
    assert [found[name].reaction[:, 2].sum() for name in AWKWARD] == pytest.approx(
        range(1, len(AWKWARD) + 1), rel=1e-4
    )
    assert not found["17"].reaction[model.node_sets["17"]].any()


def test_awkward_names_in_a_frame(tmp_path):
    model = loaded(frame([[0, 0, 0], [900, 0, 0]], [[0, 1]], {}), {1: [1, 0, 0]})
    group = replace(model.frame.groups[0], name="100%d\n*пояс")
    model = replace(
        model,
        frame=replace(model.frame, groups=(group,)),
        node_sets={"_1": np.array([0])},
        element_sets={"_1": np.array([0])},
        supports=(Support("_1", CLAMP),),
    )
    exported(model, tmp_path)
    assert "displacements" in run_deck(tmp_path / "model.inp")


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@for_any(st.lists(st.text() | st.text("aA_2", max_size=9), unique=True), st.integers(6, 60))
def test_safe_names_are_short_distinct_and_stable(texts, limit):
    names = SafeNames(limit, reserved=["a"])
    given_names = [names[text] for text in texts]
    assert all(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) for name in given_names)
    assert all(len(name) <= limit for name in given_names)
    assert len({name.upper() for name in given_names} - {"A"}) == len(texts)
    assert [names[text] for text in texts] == given_names


def test_safe_names_stay_readable():
    names = SafeNames()
    found = [names[text] for text in ("Щит, объём", "façade", "seat", "Seat", "1st")]
    assert found == ["Shchit_obem", "facade", "seat", "Seat_2", "n1st"]


def test_rows_keep_whole_numbers_whole_across_pieces():
    file, numbers = io.StringIO(), 2**60 + np.arange(50_000)
    write_rows(file, "%d %g %g\n", numbers, np.tile([0.5, -2.0], (len(numbers), 1)))
    assert file.getvalue() == "".join(f"{number} 0.5 -2\n" for number in numbers)
    with pytest.raises(ValueError, match="length"):
        write_rows(file, "%d %d\n", [1], [1, 2])


def test_the_tower_is_exported_in_metres_but_a_spec_that_names_no_unit_stays_in_mm(tmp_path):
    assert geomgen.load_spec("tower").plugins["calculix"]["frames_in"] == "m"
    geomgen.export(write_spec(tmp_path, CANTILEVER), tmp_path, to=["calculix"])
    assert "Units: mm, N, MPa" in (tmp_path / "model.inp").read_text(encoding="utf-8")


def test_a_frame_exported_in_metres_bends_as_far(tmp_path):
    spec = write_spec(tmp_path, CANTILEVER)
    geomgen.export(
        geomgen.load_spec(spec, ["plugins.calculix.frames_in=m"]), tmp_path, to=["calculix"]
    )
    assert "Units: m, N, Pa, kg, s" in (tmp_path / "model.inp").read_text(encoding="utf-8")
    rows = [line.split() for line in run_deck(tmp_path / "model.inp").splitlines()]
    tip = next(float(row[3]) for row in rows if row[:1] == ["2"])
    assert tip == pytest.approx(-CANTILEVER_TIP / 1000, rel=0.01)
