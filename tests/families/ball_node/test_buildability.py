import re
import subprocess
import sys
from itertools import product

import numpy as np
import pytest

from geomgen.families.ball_node.buildability import CLEARANCE
from geomgen.families.ball_node.hardware import washer
from geomgen.families.ball_node.node import Node
from geomgen.plugin import SpecError
from tests.families.ball_node.builders import AXIAL, apart, bolts, job, shapes


def refusal(layout, **geometry):
    with pytest.raises(SpecError) as caught:
        job(layout, **geometry).design  # noqa: B018
    return str(caught.value)


def warnings_of(layout, **geometry):
    made = job(layout, **geometry)
    assert made.design
    return made.warnings


def test_a_collision_names_both_bolts_and_the_smallest_ball_that_fits():
    layout = bolts([(0, 1, -1), *apart(56)], washer_diameter=70)
    message = refusal(layout)
    assert "Bolts 2 (M24) and 3 (M24)" in message and "inside" in message
    assert 'ball = "208x14" fits' in message
    diameter = int(re.search(r"diameter = (\d+)", message)[1])
    assert "collide" in refusal(layout, diameter=diameter - 1, wall=10)
    parts = shapes(job(layout, diameter=diameter, wall=10))
    assert 0.9 * CLEARANCE < parts["inner_washer_2"].distance(parts["inner_washer_3"]) < 1.5


def test_refused_washers_really_overlap():
    node = Node(job(bolts(apart(60)), washer_diameter=68).spec.geometry)
    first, second = (washer(node, bolt, "inner") for bolt in node.bolts)
    assert first.intersect(second).Volume() > 1
    assert "inner washer of 1 meets the inner washer of 2" in refusal(
        bolts(apart(60)), washer_diameter=68
    )


def test_heads_and_tubes_collide_too():
    heads = refusal(bolts(apart(45)), washer_diameter=36, washer_thickness=8)
    assert "head of 1 meets the head of 2" in heads
    assert "outside" in refusal(bolts(apart(45), size="M12", tube="133x4"))
    assert not warnings_of(bolts(apart(45), size="M12", tube="76x4"))


def test_impossible_layouts_say_so():
    assert "No ball would fit" in refusal(bolts([(0, 0, 1), (0, 0, 2)]))
    assert "do not fit inside" in refusal(bolts(AXIAL, size="M48"), diameter=120, wall=10)
    assert "do not fit inside" in refusal(bolts(AXIAL), washer_diameter=500)


def test_a_hole_in_the_weld_draws_a_warning_with_a_plane_that_clears_it():
    layout = bolts([(1, 0, 0), (0, 1, 0.2), (0, 0, 1)])
    (warning,) = warnings_of(layout)
    assert "hole of bolts 1, 2." in warning
    normal = [float(x) for x in re.search(r"weld_normal = \[(.*)\]", warning)[1].split(",")]
    made = job(layout, weld_normal=normal)
    weld = shapes(made)["weld"]
    assert not made.warnings
    assert weld.Volume() == pytest.approx(shapes(job([]))["weld"].Volume())


@pytest.mark.parametrize(("latitude", "cut"), [(12.7, True), (13.3, False)])
def test_the_warning_starts_where_the_drill_meets_the_weld(latitude, cut):
    made = job(bolts([(1, 0, np.tan(np.radians(latitude)))]))
    drilled = any(f.geomType() == "CYLINDER" for f in shapes(made)["weld"].Faces())
    assert drilled == bool(made.warnings) == cut


def test_a_crowded_ball_may_have_no_clear_plane():
    directions = [way for way in product((-1, 0, 1), repeat=3) if any(way)]
    (warning,) = warnings_of(bolts(directions, size="M16"), ball="208x14", bevel=50, root_gap=10)
    assert "No plane clears" in warning


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"ball": "200x12"}, "160x10, 208x14, 212x16"),
        ({"diameter": 160}, "diameter and wall"),
        ({"diameter": 160, "wall": 90}, "needs a wall of"),
        ({"diameter": "0.16", "wall": 10}, "needs a wall of"),
        ({"washer_diameter": 25}, "at least the 36 mm"),
        ({"washer_thickness": 0.005}, "at least 1 mm"),
        ({"bolt_class": 5.8}, "may not carry tension"),
        ({"chart_k": 2}, "both chart_k and chart_gamma"),
        ({"weld_normal": [0, 0, 0]}, "cannot be zero"),
        ({"backing_ring": True, "ring_width": 200}, "ring_width"),
    ],
)
def test_bad_input_is_named(geometry, words):
    assert words in refusal(bolts(AXIAL), **geometry)


def test_bad_bolts_are_named():
    assert "M12, M14" in refusal(bolts(AXIAL, size="M25"))
    assert "76x4" in refusal(bolts(AXIAL, tube="big"))
    assert "no room for a plug" in refusal(bolts(AXIAL, tube="30x3"))
    assert "100" in refusal(bolts(AXIAL * 51))


def test_checking_a_layout_needs_no_cad():
    code = (
        "import sys; from geomgen.workflow.job import Job; Job('ball-node').description; "
        "sys.exit('cadquery' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
