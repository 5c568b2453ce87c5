import json
import struct
from dataclasses import replace
from math import pi

import cadquery as cq
import meshio
import numpy as np
import pytest
from pytest import approx

from geomgen import SpecError
from geomgen.cad.files import write_cad
from geomgen.cad.measure import face_table, measure_parts
from geomgen.cad.regions import with_regions
from geomgen.model import Material
from geomgen.protocols.design import Design
from tests.mesh.builders import box, part, parts_of, region_tables, step_job

PAIR = [part("Плита", box((40, 20, 10))), part("post", box((10, 10, 30), (0, 0, 10)))]


def select(parts=PAIR, **table):
    found = with_regions(parts, region_tables({"it": table}))
    return {p.name: p.regions["it"] for p in found if "it" in p.regions}


def test_mass_centroid_and_inertia_of_two_materials():
    heavy = part("a", cq.Solid.makeSphere(100, angleDegrees1=-90), Material(density=3000))
    light = replace(
        heavy, shape=heavy.shape.translate((400, 0, 0)), material=Material(density=1000)
    )
    measured, unit = measure_parts([heavy, light]), 4 / 3 * pi
    assert measured.mass == approx(4 * unit)
    assert measured.centroid == approx([100, 0, 0], abs=1e-6)
    assert measured.bounds == approx(np.array([[-100] * 3, [500, 100, 100]]))
    own, apart = 0.4 * 4 * unit * 0.01, 3 * unit * 0.01 + unit * 0.09
    assert measured.inertia == approx(np.diag([own, own + apart, own + apart]), abs=1e-7)


def test_volume_of_a_spline_solid():
    sphere = cq.Solid.makeSphere(10, angleDegrees1=-90)
    egg = sphere.transformGeometry(cq.Matrix([[3, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0]]))
    assert measure_parts([part("egg", egg)]).volume == approx(8000 * pi, rel=1e-6)


def test_every_listed_box_selects_its_face():
    parts = [part("ring", cq.Workplane().circle(10 / 3).circle(2).extrude(1 / 3))]
    table = face_table(parts)
    assert sorted(row[1] for row in table.rows) == ["cylinder", "cylinder", "plane", "plane"]
    for row in table.rows:
        faces = select(parts, faces={"box": json.loads(row[6])})["ring"]
        assert approx(row[2]) in [face.Area() for face in faces]


def test_selectors_see_the_whole_assembly_or_one_part():
    assert list(select(faces=">Z")) == ["post"]
    assert list(select(faces="<X")) == ["Плита", "post"]
    assert select(faces=">Z", part="Плита")["Плита"][0].Area() == approx(800)


def test_box_takes_only_what_is_wholly_inside():
    corners = {"box": [[11, 11, 41], [-1, -1, 20]]}
    assert [len(select(**{kind: corners})["post"]) for kind in ("faces", "edges", "vertices")] == [
        1,
        4,
        4,
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"faces": "%SPHERE"}, "'it' selects nothing"),
        ({"faces": ">Z[9]"}, "'it' selects nothing"),
        ({"faces": ">Z", "edges": "%CIRCLE"}, "no edges match"),
        (
            {"faces": {"box": [[0, 0, 0], [1, 1, 1]]}},
            r"spans \[0.0, 0.0, 0.0\] to \[40.0, 20.0, 40.0\]",
        ),
        ({"faces": "<Q"}, "not a CadQuery selector"),
        ({"faces": ""}, "not a CadQuery selector"),
        ({"faces": ">Z", "part": "psot"}, "Did you mean 'post'"),
        ({"nodes": [1]}, "for frames"),
    ],
)
def test_bad_region(table, message):
    with pytest.raises(SpecError, match=message):
        select(**table)


def test_step_declares_mm_and_keeps_names(tmp_path):
    regions = region_tables({"верх": {"faces": ">Z"}, "flat": {"faces": "|Z", "part": "post"}})
    plate, post = with_regions(PAIR, regions)
    design = Design(parts=lambda: [plate, replace(post, file="alone")])
    whole, alone = write_cad(design, "post", tmp_path, ["step"])
    assert "SI_UNIT(.MILLI.,.METRE.)" in whole.read_text(encoding="utf-8")
    assert cq.importers.importStep(str(whole)).val().Volume() == approx(11_000)
    assert cq.importers.importStep(str(alone)).val().Volume() == approx(3000)
    parts = parts_of(step_job(whole))
    assert list(parts) == ["Плита", "post"]
    heights = {name: sorted(f.Center().z for f in v) for name, v in parts["post"].regions.items()}
    assert heights == {"верх": approx([40]), "flat": approx([10, 40])}


def test_stl_glb_and_brep_hold_the_shape_in_their_units(tmp_path):
    stl, glb, brep = write_cad(Design(parts=lambda: PAIR), "п", tmp_path, ["stl", "glb", "brep"])
    facets = meshio.read(stl)
    assert np.linalg.det(facets.points[facets.cells[0].data]).sum() / 6 == approx(11_000)
    assert cq.Shape.importBrep(str(brep)).Volume() == approx(11_000)
    data = glb.read_bytes()
    scene = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
    highest = np.max([accessor["max"] for accessor in scene["accessors"] if "max" in accessor], 0)
    assert highest == approx([0.04, 0.04, 0])
    assert {"Плита", "post"} <= {node["name"] for node in scene["nodes"]}


def test_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(SpecError, match="Did you mean 'step'"):
        write_cad(Design(parts=lambda: PAIR), "a", tmp_path, ["stl", "stp"])
    assert not list(tmp_path.iterdir())
