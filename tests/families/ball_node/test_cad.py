from itertools import combinations

import cadquery as cq
import numpy as np
import pytest

from geomgen.cad.files import write_cad
from geomgen.cad.shapes import bounds_of
from geomgen.families.ball_node.catalogue import BALLS, HARDWARE
from geomgen.plugin import SpecError
from geomgen.workflow.job import Job
from tests.families.ball_node.builders import AXIAL, bolts, job, shapes

SHELL = ("upper_hemisphere", "lower_hemisphere", "weld")


def under_sphere(radius, inner, outer):
    """The volume between the equator's plane and a sphere, over a ring."""
    return 2 * np.pi / 3 * ((radius**2 - inner**2) ** 1.5 - (radius**2 - outer**2) ** 1.5)


def drilled_shell(diameter, wall, holes):
    outer, inner = diameter / 2, diameter / 2 - wall
    removed = sum(under_sphere(outer, 0, d / 2) - under_sphere(inner, 0, d / 2) for d in holes)
    return 4 / 3 * np.pi * (outer**3 - inner**3) - removed


def shell_volume(parts):
    return sum(parts[name].Volume(1e-7) for name in SHELL)


def overlaps(parts):
    boxes = {name: bounds_of(shape) for name, shape in parts.items()}
    return [
        (a, b)
        for a, b in combinations(parts, 2)
        if (boxes[a][0] < boxes[b][1]).all() and (boxes[b][0] < boxes[a][1]).all()
        if sum(solid.Volume() for solid in parts[a].intersect(parts[b]).Solids()) > 0.01
    ]


def test_every_part_has_its_closed_form_volume():
    parts = shapes(job(bolts([(1, 2, 3)], tube="76x4"), backing_ring=True, washer_thickness=5))
    ring, hexagon = np.pi * (28**2 - 12.5**2), 36**2 * np.sqrt(3) / 2
    inner_seat, outer_seat = np.sqrt(70**2 - 28**2) - 5, np.sqrt(80**2 - 12.5**2) + 5
    shank = outer_seat - inner_seat + 21.5 + 10 + 21.5 + 36
    expected = {
        "inner_washer_1": under_sphere(70, 12.5, 28) - ring * inner_seat,
        "outer_washer_1": ring * outer_seat - under_sphere(80, 12.5, 28),
        "bolt_1": hexagon * 15 + np.pi * 144 * shank,
        "power_nut_1": (hexagon - np.pi * 144) * 21.5,
        "lock_nut_1": (hexagon - np.pi * 144) * 21.5,
        "plug_1": np.pi * (34**2 - 144) * 36,
        "tube_1": np.pi * (38**2 - 34**2) * (36 + 76 - 4),
        "backing_ring": np.pi * (70**2 - 67**2) * 16,
    }
    assert set(parts) == {*expected, *SHELL}
    assert {name: parts[name].Volume() for name in expected} == pytest.approx(expected, rel=1e-6)
    assert shell_volume(parts) == pytest.approx(drilled_shell(160, 10, [25]), rel=1e-6)
    assert parts["power_nut_1"].distance(parts["lock_nut_1"]) == pytest.approx(10)
    assert parts["bolt_1"].distance(parts["upper_hemisphere"]) == pytest.approx(0.5)


@pytest.mark.parametrize("name", BALLS)
def test_catalogue_balls_by_name(name):
    diameter, wall = map(float, name.split("x"))
    parts = shapes(job([], ball=name.replace("x", " × ")))
    assert shell_volume(parts) == pytest.approx(drilled_shell(diameter, wall, []))


@pytest.mark.parametrize("size", HARDWARE)
def test_every_bolt_size_builds_with_its_default_washers(size):
    parts = shapes(job(bolts(AXIAL[:1], size=size), ball="212x16"))
    assert all(shape.isValid() and shape.Volume() > 0 for shape in parts.values())
    assert shell_volume(parts) == pytest.approx(drilled_shell(212, 16, [int(size[1:]) + 1]))


def test_the_edges_are_bevelled_to_a_groove():
    parts = shapes(job([], bevel=35, root_gap=3))
    assert parts["upper_hemisphere"].distance(parts["lower_hemisphere"]) == pytest.approx(3)
    lip = bounds_of(parts["weld"])[1, 2]
    run = np.sqrt(80**2 - lip**2) - np.sqrt(70**2 - 1.5**2) - 2
    assert (lip - 1.5) / run == pytest.approx(np.tan(np.radians(35)))


def test_thinning_takes_the_wall_down_toward_the_poles():
    made = job([], thinning=0.2)
    parts = shapes(made)
    probe = cq.Edge.makeLine((0, 0, 0), (0, 0, 100))
    assert parts["upper_hemisphere"].intersect(probe).Edges()[0].Length() == pytest.approx(8)
    assert bounds_of(parts["weld"])[1, 0] == pytest.approx(80)
    blank = made.description.summary["ball"]["blank_diameter"]
    assert np.pi / 4 * blank**2 * 10 == pytest.approx(shell_volume(parts) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("thinning", [0, 0.25])
def test_no_two_parts_overlap_and_the_washers_seat(thinning):
    layout = bolts([(1, 0, 0.05), (0.5, 0.5, -0.707)], tube="60x3")
    parts = shapes(job(layout, thinning=thinning, backing_ring=True))
    assert overlaps(parts) == []
    for side in ("inner", "outer"):
        assert parts[f"{side}_washer_2"].distance(parts["lower_hemisphere"]) < 1e-5


@pytest.mark.slow
def test_no_two_parts_of_the_roof_joint_overlap():
    made = Job("ball-node")
    assert overlaps(shapes(made)) == []
    assert not made.warnings


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{}, {"thinning": 0.15, "weld_normal": [0, 0, 1]}],
    ids=["plain", "thinned"],
)
def test_holes_through_the_pole_and_the_seam_build_and_mesh(options):
    layout = bolts([(0, 0, 1), (1, 0, 0), (0, 1, 0), (-0.7, 0, -0.7)])
    made = job(layout, {"mesh": {"size": 14}}, **options)
    assert all(shape.isValid() for shape in shapes(made).values())
    assert made.meshed.quality.min() > 0
    assert {f"hole_{n}" for n in (1, 2, 3, 4)} <= made.meshed.face_sets.keys()


@pytest.mark.parametrize("seed", range(10))
def test_a_random_layout_gives_valid_solids_or_a_clear_refusal(seed):
    random = np.random.default_rng(seed)
    layout = [
        bolts([random.normal(size=3)], size=str(random.choice(["M12", "M16", "M24", "M30"])))[0]
        for _ in range(random.integers(2, 7))
    ]
    made = job(layout, ball="208x14", weld_normal=random.normal(size=3).tolist())
    try:
        parts = shapes(made)
    except SpecError as error:
        assert "collide" in str(error) and "smallest ball" in str(error)
        return
    holes = [int(bolt["size"][1:]) + 1 for bolt in layout]
    assert all(shape.isValid() for shape in parts.values())
    assert shell_volume(parts) == pytest.approx(drilled_shell(208, 14, holes), rel=1e-5)


def test_each_hemisphere_exports_alone_and_the_drilling_table_finds_its_holes(tmp_path):
    made = job(bolts([(0, 1, 1), (1, 1, -2), (-1, 0, -1)], size="M16"))
    write_cad(made.design, "node", tmp_path, ["step"])
    (table,) = made.description.tables
    assert [row[2] for row in table.rows] == ["upper", "lower", "lower"]
    for name, pole in (("upper", 1), ("lower", -1)):
        (solid,) = cq.importers.importStep(str(tmp_path / f"node.{name}.step")).val().Solids()
        rows = [row for row in table.rows if row[2] == name]
        assert len([f for f in solid.Faces() if f.geomType() == "CYLINDER"]) == len(rows)
        for _, _, _, hole, polar, azimuth, arc, _, *centre in rows:
            p, a = np.radians([polar, azimuth])
            way = np.array([np.sin(p) * np.cos(a), pole * np.sin(p) * np.sin(a), pole * np.cos(p)])
            gap = solid.distance(cq.Vertex.makeVertex(*(75 * way)))
            assert gap == pytest.approx(hole / 2, abs=0.02) and hole == 17
            assert [arc, *centre] == pytest.approx([80 * p, *(80 * way)], abs=0.02)
