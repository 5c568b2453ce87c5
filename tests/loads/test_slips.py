"""Slips by a hair, and inputs that a model takes otherwise than they are meant."""

from dataclasses import replace
from math import cos, pi, sin

import cadquery as cq
import numpy as np
import pytest

from geomgen._support.events import collecting_warnings
from geomgen.cad.regions import with_regions
from geomgen.errors import SpecError
from geomgen.families.frame.connectivity import check_near_misses
from geomgen.loads.applying import apply_conditions
from tests.families.builders import frame, tower
from tests.loads.test_table import job_of
from tests.mesh.builders import box, part, region_tables, script_job

FOOT = {"regions": {"foot": {"nodes": [1]}}, "supports": [{"region": "foot"}]}


def doubts(warnings):
    """The codes of the warnings that keep a design from passing."""
    return {warning.code for warning in warnings if warning.unchecked}


def post(lean, bearing, sense=(1, 2), **member):
    top = [lean * cos(bearing), lean * sin(bearing), 4000]
    spec = FOOT | {"loads": [{"region": "top", "force": [0, 500, 0]}]}
    spec["regions"] = FOOT["regions"] | {"top": {"nodes": [2]}}
    return frame([[0, 0, 0], top], [{"nodes": sense, **member}], spec, profile="rect 30x90")


@pytest.mark.parametrize(("divisions", "doubted"), [(1, {"coarse-mesh"}), (4, set())])
def test_a_mass_on_one_element_is_not_shaken_along_it(divisions, doubted):
    spec = FOOT | {
        "regions": FOOT["regions"] | {"beam": {"members": [1]}},
        "masses": [{"region": "beam", "mass": 4000}],
        "site": {"seismic": {"intensity": 9}},
        "mesh": {"divisions": divisions},
    }
    job = frame([[0, 0, 0], [0, 0, 3000]], [{"nodes": [1, 2]}], spec, profile="tube 159x6")
    assert job.model.analysis.spectra and doubts(job.warnings) == doubted


@pytest.mark.parametrize("lean", [0.005, 2, 20, 39])
@pytest.mark.parametrize("sense", [(1, 2), (2, 1)])
def test_a_post_off_plumb_keeps_its_section(lean, sense):
    for bearing in np.arange(8) * pi / 4:
        job = post(lean, bearing, sense)
        assert job.design.wireframe.y_axes[0] == pytest.approx([0, 1, 0], abs=0.011)
        assert not job.warnings
    assert job.cases["load"]["max_von_mises"] == pytest.approx(2e6 / (90 * 30**2 / 6), rel=1e-3)


def test_a_post_that_leans_more_is_doubted_until_it_has_a_rotation():
    jobs = post(80, 1), post(80, 1, rotation=0), post(80, 0), post(900, 1)
    assert [doubts(job.design and job.warnings) for job in jobs] == [{"leaning-post"}, *[set()] * 3]


def tee(stem, *more, members=((1, 2), (2, 3), (4, 5))):
    return frame([[0, 0, 0], [3000, 0, 0], [6000, 0, 0], stem, [3000, 2500, 0], *more], [*members])


@pytest.mark.parametrize("offset", [(0, 0.4, 0), (0, 0, -3), (2, 2, 2), (4, 0, 0.1), (0, 5, 0)])
def test_an_end_beside_a_joint_is_refused_by_number(offset):
    with pytest.raises(SpecError, match=r"[Nn]ode [24]"):
        _ = tee(np.add([3000, 0, 0], offset).tolist()).design


def test_an_end_beside_a_member_is_refused_by_number():
    with pytest.raises(SpecError, match=r"Node 4 .* 4 mm from member 1"):
        _ = tee([1200, 0, 4]).design


def test_wider_gaps_and_passing_braces_are_doubted_and_links_are_not():
    joined = ((1, 2), (2, 3), (4, 5))
    brace = tee([1200, 0, 4], [-600, -2500, 8], members=(*joined, (6, 4)))
    for job in (tee([3000, 15, 0]), tee([1200, 15, 0]), brace):
        assert doubts(job.design and job.warnings) == {"unjoined-nodes"}
    for job in (tee([3000, 0, 4], members=(*joined, (2, 4))), tee([3000, 60, 0])):
        assert job.design and not job.warnings


def test_a_member_that_is_listed_twice_is_doubted():
    job = tee([3000, 60, 0], members=((1, 2), (2, 3), (4, 5), (3, 2)))
    assert doubts(job.design and job.warnings) == {"duplicate-member"}


def test_a_gap_in_an_imported_frame_is_doubted():
    wireframe = tee([3000, 60, 0]).design.wireframe
    joints = wireframe.joints.copy()
    joints[3, 1] = 0
    with collecting_warnings() as warnings:
        check_near_misses(replace(wireframe, joints=joints), refuse=False)
    assert doubts(warnings) == {"unjoined-nodes"}


@pytest.mark.parametrize(
    ("kind", "low", "high", "doubted"),
    [
        ("members", [0, -1, 2999], [6000, 1, 3001], True),
        ("members", [0, -1, 2999], [4100, 1, 3001], True),
        ("members", [0, -1e4, 2999], [7999, 1e4, 1e4], True),
        ("members", [-100, -100, 2900], [4100, 100, 3100], False),
        ("members", [-500, -500, 2500], [9000, 500, 3500], False),
        ("members", [0, 0, 3000], [4000, 0, 3000], False),
        ("nodes", [0, 0, 3000], [7998, 0, 3000], True),
        ("nodes", [0, 0, 3000], [6000, 0, 3000], False),
    ],
)
def test_a_box_says_what_it_cuts_or_just_misses(kind, low, high, doubted):
    nodes = [[0, 0, 0], [0, 0, 3000], [4000, 0, 3000], [8000, 0, 3000]]
    job = frame(
        nodes, [(1, 2), (2, 3), (3, 4)], {"regions": {"deck": {kind: {"box": [low, high]}}}}
    )
    assert job.meshed and doubts(job.warnings) == ({"region-near-miss"} if doubted else set())


def pads(step):
    return box((200, 60, 10)).fuse(
        box((40, 40, 10), (10, 10, 10)), box((40, 40, 10 - step), (150, 10, 10))
    )


PIPE = cq.Workplane().circle(50).circle(49.5).extrude(40)


@pytest.mark.parametrize(
    ("shape", "faces", "doubted"),
    [
        (pads(0), [[0, 0, 19], [189.6, 60, 21]], True),
        (pads(0), [[0, 0, 19], [170, 60, 21]], True),
        (pads(0.05), [[0, 0, 20], [200, 60, 20]], True),
        (pads(0.05), ">Z", True),
        (pads(0), [[0, 0, 19], [100, 60, 21]], False),
        (pads(0), [[9, 9, 9], [51, 51, 21]], False),
        (pads(3), ">Z", False),
        (box((900, 900, 0.4)), ">Z", False),
        (PIPE, [[-49.6, -49.6, -1], [49.6, 49.6, 41]], False),
    ],
)
def test_a_region_of_faces_says_what_it_cuts_or_just_misses(shape, faces, doubted):
    regions = region_tables({"seat": {"faces": faces if faces == ">Z" else {"box": faces}}})
    with collecting_warnings() as warnings:
        with_regions([part("body", shape)], regions)
    assert doubts(warnings) == ({"region-near-miss"} if doubted else set())


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    """The doubts that some tables raise, on a plate with two round holes and a square one."""
    code = """
        plate = cq.Workplane().rect(160, 40).extrude(8).faces(">Z").workplane()
        result = plate.pushPoints([(-50, 0), (50, 0)]).hole(20).cut(cq.Workplane().box(16, 16, 40))
    """
    regions = {
        "bore": {"faces": {"box": [[-61, -11, -1], [-39, 11, 9]]}},
        "bores": {"faces": "%CYLINDER"},
        "square": {"faces": {"box": [[-9, -9, -1], [9, 9, 9]]}},
        "ends": {"faces": "<X or >X"},
        "end": {"faces": "<X"},
        "edge": {"edges": "<X and <Z"},
        "corner": {"vertices": "<X and <Y and <Z"},
        "mixed": {"faces": "<X", "vertices": ">X"},
    }
    mesh = {"size": 20, "curvature": 8}
    job = script_job(tmp_path_factory.mktemp("plate"), code, regions=regions, mesh=mesh)
    assert job.meshed and not doubts(job.warnings)

    def doubts_of(**tables):
        with collecting_warnings() as warnings:
            apply_conditions(job.meshed, job.design, job.variant(tables).spec)
        return doubts(warnings)

    return doubts_of


@pytest.mark.parametrize(
    ("region", "fix", "doubted"),
    [
        ("bore", "x y z rx ry", True),
        ("bore", "x y z", True),
        ("bore", "y", True),
        ("end", "x y z rx", True),
        ("edge", "x y z rx ry rz", True),
        ("edge", "x y z rx", True),
        ("corner", "x y z rz", True),
        ("bore", "x y z rx ry rz", False),
        ("bore", "z", False),
        ("bores", "x y z", False),
        ("end", "x y z", False),
        ("edge", "x y z rx rz", False),
        ("corner", "x y z", False),
    ],
)
def test_a_solid_restrains_the_rotations_that_are_fixed_or_says_so(plate, region, fix, doubted):
    found = plate(supports=[{"region": region, "fix": fix.split()}])
    assert found == ({"support-rotation"} if doubted else set())


@pytest.mark.parametrize(
    ("region", "force", "codes"),
    [
        ("bore", [1, 0, 0], {"force-on-bore"}),
        ("bores", [-1, 2, 5], {"force-on-bore"}),
        ("square", [0, -1, 0], {"force-on-bore"}),
        ("bore", [0, 0, 1], set()),
        ("ends", [1, 0, 0], set()),
        ("mixed", [1, 0, 0], {"mixed-region"}),
    ],
)
def test_a_force_that_a_region_spreads_wrongly_is_doubted(plate, region, force, codes):
    assert plate(loads=[{"region": region, "force": force}]) == codes


@pytest.mark.parametrize(
    ("analysis", "codes"),
    [
        ({"modes": 1, "second_order": True}, ["unloaded-modes"]),
        ({"modes": 1, "large_displacement": True}, ["unloaded-modes"]),
        ({"increments": 4}, ["unused-option"]),
        ({"modes": 1}, []),
    ],
)
def test_an_analysis_that_ignores_an_input_says_so(analysis, codes):
    job = job_of("beam", "native", analysis=analysis, loads=[{"self_weight": True}])
    assert job.model and [warning.code for warning in job.warnings] == codes


@pytest.mark.parametrize("supported", [False, True])
def test_a_displacement_that_props_the_other_cases_is_doubted(supported):
    loads = [
        {"case": "moved", "region": "nodes", "displacement": {"y": 1}},
        {"case": "pushed", "region": "nodes", "force": [0, 100, 0]},
    ]
    job = job_of("beam", "native", [{"region": "nodes", "fix": ["y"]}] * supported, loads=loads)
    assert doubts(job.model and job.warnings) == (
        set() if supported else {"prescribed-displacement"}
    )


def test_a_mass_that_nothing_accelerates_is_doubted():
    masses, loads = [{"region": "faces", "mass": 9}], [{"region": "faces", "pressure": 1}]
    job = job_of("solid", "native", masses=masses, loads=loads)
    assert job.model and doubts(job.warnings) == {"mass-without-weight"}


@pytest.mark.parametrize(("axis", "share"), [([0, 0, 1], 0.5), ([1, 0, 0], 1.0)])
def test_symmetry_halves_a_preload_only_where_it_halves_the_shank(axis, share):
    bolt = next(iter(job_of("half", "native").meshed.materials))
    preload = {"part": bolt, "point": [-4 * axis[0], 0, 300], "axis": axis, "force": 800}
    [found] = job_of("half", "native", preloads=[preload]).model.preloads
    assert (found.force, found.point) == (800 * share, (4 * axis[0], 0, 300))


@pytest.mark.parametrize("table", [{"fix": ["x", "y", "z"]}, {"stiffness": {"z": 1e5}}])
@pytest.mark.parametrize(("region", "doubted"), [("feet", {"overridden-input"}), ("base", set())])
def test_a_support_on_the_familys_nodes_under_another_name(table, region, doubted):
    regions = {"feet": {"nodes": {"box": [[-9e3, -9e3, -1], [9e3, 9e3, 1]]}}}
    job = tower(spec={"regions": regions, "supports": [{"region": region, **table}]})
    assert job.model.supports and doubts(job.warnings) == doubted


def test_a_spring_beside_a_fixed_support():
    supports = [{"region": "foot"}, {"region": "same", "stiffness": {"z": 1e5}}]
    regions = {"foot": {"nodes": [1]}, "same": {"nodes": [1]}}
    job = frame([[0, 0, 0], [0, 0, 3000]], [(1, 2)], {"regions": regions, "supports": supports})
    assert job.model.supports and doubts(job.warnings) == {"overridden-input"}


@pytest.mark.parametrize(
    ("displacement", "tables", "doubted"),
    [
        ({"x": 10}, {}, set()),
        ([10, 0, 0], {}, {"prescribed-displacement"}),
        ({"x": 10}, {"site": {}}, {"prescribed-displacement"}),
    ],
)
@pytest.mark.parametrize(
    "load", [{"region": "top", "force": [0, 0, -9e5]}, {"region": None, "self_weight": True}]
)
def test_a_prescribed_displacement_swallows_no_load(load, displacement, tables, doubted):
    top = {"case": "dead", "region": "top"}
    loads = [top | load, top | {"displacement": displacement}]
    spec = FOOT | {"regions": FOOT["regions"] | {"top": {"nodes": [2]}}, "loads": loads, **tables}
    job = frame([[0, 0, 0], [0, 0, 3000]], [(1, 2)], spec)
    assert job.model.cases and doubts(job.warnings) == doubted


@pytest.mark.parametrize("modes", [0, 1])
def test_a_displacement_that_props_the_modes_says_so(modes):
    loads = [{"region": "nodes", "displacement": {"y": 1}}]
    job = job_of("beam", "native", analysis={"modes": modes}, loads=loads)
    assert job.model and [w.code for w in job.warnings] == ["prescribed-displacement"] * modes
