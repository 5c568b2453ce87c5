import re
from dataclasses import replace

import cadquery as cq
import pytest
from pytest import approx

from geomgen import SpecError
from geomgen.model import Material
from tests.mesh.builders import box, mesh, part, script_job, volume

BEAM = "result = cq.Workplane().box(100, 10, 10)"
CANTILEVER = {
    "regions": {"root": {"faces": "<X"}, "end": {"faces": ">X"}},
    "supports": [{"region": "root"}],
    "loads": [{"region": "end", "force": [0, 0, -100]}],
}
LEFT, RIGHT = part("left", box((10, 10, 10), (-10, 0, 0))), part("right", box((10, 10, 10)))


def test_half_model_deflects_as_the_whole(tmp_path):
    whole, half = (
        script_job(tmp_path, BEAM, mesh={"size": 4, "symmetry": planes}, **CANTILEVER)
        for planes in ([], ["y"])
    )
    assert volume(half.model) == approx(5000)
    assert half.cases["load"]["max_displacement"] == approx(
        whole.cases["load"]["max_displacement"], rel=2e-3
    )


def test_what_lies_in_a_plane_is_shared_between_its_sides():
    roof = cq.Workplane("XZ").polyline([(-10, 0), (10, 0), (0, 10)]).close().extrude(10, both=True)
    regions = {
        "ridge": {"edges": ">Z"},
        "tips": {"vertices": ">Z"},
        "floor": {"faces": "<Z"},
        "east": {"faces": ">X"},
        "west": {"faces": "<X"},
    }
    model, _ = mesh([part("roof", roof)], regions, size=8, symmetry=["x", "y"])
    quarters = dict.fromkeys(["roof", "ridge", "tips", "floor"], 0.25)
    assert model.region_shares == approx({**quarters, "east": 0.5, "west": 0})
    assert model.nodes[model.held()[:, 0], 0] == approx(0)
    assert model.held()[:, 1].sum() == (abs(model.nodes[:, 1]) < 1e-9).sum()


def test_mirrored_parts_keep_one():
    model, _ = mesh([LEFT, RIGHT], size=8, symmetry=["x"])
    assert list(model.materials) == ["right"]
    assert model.held()[:, 0].sum() == (abs(model.nodes[:, 0]) < 1e-9).sum() > 0


@pytest.mark.parametrize(
    "parts",
    [
        [RIGHT],
        [LEFT],
        [part("off", box((10, 10, 10), (-4, 0, 0)))],
        [part("skew", cq.Workplane().box(40, 10, 10).rotate((0, 0, 0), (0, 0, 1), 30))],
        [LEFT, replace(RIGHT, material=Material(young=70_000))],
    ],
)
def test_asymmetric_structure_is_refused(parts):
    with pytest.raises(SpecError, match="not symmetric about x = 0"):
        mesh(parts, symmetry=["x"])


def test_one_small_hole_on_the_removed_side_draws_a_warning():
    plate = cq.Workplane().rect(200, 100).center(-60, 0).circle(0.5).extrude(20)
    _, warnings = mesh([part("plate", plate)], size=50, symmetry=["x", "y"])
    (warning,) = warnings
    assert re.search(r"x = 0 differ near \[-(59|60)", warning)


def test_contact_in_the_plane_is_refused():
    with pytest.raises(SpecError, match="could not open"):
        mesh([LEFT, RIGHT], {}, [{"type": "contact", "parts": ("left", "right")}], symmetry=["x"])


def test_support_that_is_cut_away_is_refused(tmp_path):
    job = script_job(tmp_path, BEAM, mesh={"size": 10, "symmetry": ["x"]}, **CANTILEVER)
    with pytest.raises(SpecError, match=r"'root' lies wholly on the side that mesh\.symmetry cuts"):
        _ = job.model


def test_one_sided_support_and_hidden_modes_draw_warnings(tmp_path):
    job = script_job(
        tmp_path,
        BEAM,
        mesh={"size": 10, "symmetry": ["x"]},
        regions=CANTILEVER["regions"],
        supports=[{"region": "end"}],
        analysis={"modes": 2},
    )
    _ = job.model
    assert job.warnings[0].code == "asymmetry"
    assert "Antisymmetric" in job.warnings[1]


def test_an_edge_that_mirrored_parts_share_counts_once():
    seam = {"seam": {"edges": {"box": [[-1, 0, 9], [1, 10, 11]]}}}
    model, _ = mesh([LEFT, RIGHT], seam, size=10, symmetry=["x"])
    assert model.region_shares["seam"] == 0.5


def test_a_region_with_half_on_each_side_may_still_be_lopsided():
    regions = {
        "all": {"vertices": ">Z"},
        "diagonal": {"vertices": ">Z and ((>X and >Y) or (<X and <Y))"},
    }
    block = part("block", box((20, 10, 10), (-10, 0, 0)))
    _, (warning,) = mesh([block], regions, size=10, symmetry=["x"])
    assert warning.code == "asymmetry" and "'diagonal'" in warning


@pytest.mark.parametrize(("sides", "warned"), [("l", 1), ("r", 1), ("lr", 0)])
def test_a_contact_on_one_side_only_draws_a_warning(sides, warned):
    base = part("base", box((30, 10, 10), (-15, 0, 0)))
    posts = [part(name, box((5, 10, 10), (x, 0, 10))) for name, x in (("l", -15), ("r", 10))]
    contacts = [{"type": "contact", "parts": (side, "base")} for side in sides]
    _, warnings = mesh([base, *posts], {}, contacts, size=10, symmetry=["x"])
    assert [warning.code for warning in warnings] == ["asymmetry"] * warned


def test_equipment_on_one_side_of_the_plane_is_not_doubled_in_silence(tmp_path):
    job = script_job(
        tmp_path,
        "result = cq.Workplane().box(100, 10, 10)",
        mesh={"size": 20, "symmetry": ["x"]},
        regions={"end": {"faces": ">X"}, "floor": {"faces": "<Z"}},
        supports=[{"region": "floor"}],
        site={"equipment": [{"region": "end", "mass": 50}]},
    )
    assert job.model.point_masses().sum() == approx(50)
    assert any("site.equipment.0.region: region 'end' is not symmetric" in w for w in job.warnings)
