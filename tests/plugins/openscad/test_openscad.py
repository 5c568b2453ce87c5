"""Rendered by the real OpenSCAD, and measured from its STL."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from geomgen.model import Material, SymmetryPlane
from geomgen.model.sections.catalogue import profile_named
from geomgen.model.wireframe import JointBall
from geomgen.testing import sample_model
from geomgen.workflow.job import Job
from tests.plugins.builders import exported
from tests.support import require_program
from verification.grids import SOLID_TYPES, bonded, grid, joined


def rendered(model, folder, **options):
    """The volume, which is negative if the faces look inward, and the bounds."""
    program = require_program("openscad")
    path, _ = exported("openscad", model, folder, **options)
    stl = folder / "rendered.stl"
    done = subprocess.run([program, "-o", stl, path], capture_output=True, text=True, check=True)
    assert not re.search("WARNING|ERROR", done.stderr), done.stderr
    points = np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", stl.read_text()), dtype=float)
    volume = np.linalg.det((points - points.mean(axis=0)).reshape(-1, 3, 3)).sum() / 6
    return volume, np.array([points.min(axis=0), points.max(axis=0)])


def lattice(nodes, members, **spec):
    return Job({"geometry": {"family": "frame", "nodes": nodes, "members": members}, **spec})


@pytest.mark.parametrize(
    ("profile", "within"), [("rect 40x90", 1e-4), ("tube 80x5", 3e-3), ("L100x8", 1e-2)]
)
def test_a_skew_member_has_its_volume_and_bounds(profile, within, tmp_path):
    """Curves are drawn as chords: 48 round a tube, and two across each fillet of an angle."""
    member = {"nodes": [1, 2], "profile": profile, "rotation": 25}
    job = lattice([[10, 20, 30], [310, -380, 1230]], [member])
    volume, bounds = rendered(job.model, tmp_path)
    assert volume == pytest.approx(1300 * profile_named(profile).area, rel=within)
    frame = job.model.frame
    corners = frame.joints[:, None] + np.array(profile_named(profile).outline) @ frame.axes[0, 1:]
    assert bounds == pytest.approx(np.array([corners.min((0, 1)), corners.max((0, 1))]), abs=0.4)


def test_members_of_two_groups_fuse_where_they_meet(tmp_path):
    members = [
        {"nodes": [1, 2], "profile": "rect 40x60", "group": "module"},
        {"nodes": [2, 3], "profile": "rect 40x60", "group": "MODULE 2"},
    ]
    model = lattice([[0, 0, 0], [0, 0, 1000], [500, 0, 1000]], members).model
    volume, bounds = rendered(model, tmp_path)
    assert volume == pytest.approx(40 * (60 * 1500 - 30 * 30))
    assert bounds.tolist() == [[-30, -20, 0], [500, 20, 1030]]


def test_joints_get_their_balls(tmp_path):
    model = lattice([[0, 0, 0], [0, 0, 1000]], [{"nodes": [1, 2], "profile": "rect 4x4"}]).model
    model = replace(model, frame=replace(model.frame, ball=JointBall(100, 10, Material())))
    _, bounds = rendered(model, tmp_path, sides=8)
    assert bounds[:, 2] == pytest.approx(
        [-50 * np.cos(np.pi / 8), 1000 + 50 * np.cos(np.pi / 8)], abs=0.01
    )


def test_a_profile_with_no_shape_is_a_round_bar_of_its_area(tmp_path):
    members = [{"nodes": [1, 2], "profile": "tie", "pinned": True}]
    model = lattice([[0, 0, 0], [900, 0, 0]], members, profiles={"tie": {"area": 300}}).model
    assert rendered(model, tmp_path)[0] == pytest.approx(900 * 300, rel=3e-3)
    assert "equivalent-section" in exported("openscad", model, tmp_path)[1].codes


@pytest.mark.parametrize("cell_type", SOLID_TYPES)
def test_a_solid_is_closed_and_faces_outward(cell_type, tmp_path):
    volume, bounds = rendered(grid(cell_type, (2, 2, 2), (30, 20, 10), distortion=0.2), tmp_path)
    assert volume == pytest.approx(6000)
    assert bounds.tolist() == [[0, 0, 0], [30, 20, 10]]


def test_a_curved_solid_keeps_its_mid_side_nodes(tmp_path):
    def bent(points):
        radius, angle, z = (points + np.array([40, 0, 0])).T
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])

    model = grid("hexahedron20", (1, 6, 1), (10, np.pi / 2, 5), mapping=bent)
    assert rendered(model, tmp_path)[0] == pytest.approx(np.pi / 4 * 900 * 5, rel=4e-3)


def test_bonded_parts_fuse_and_a_half_model_is_made_whole(tmp_path):
    left = grid("hexahedron", (1, 1, 1), (10, 10, 10))
    right = grid("hexahedron", (2, 1, 1), (20, 10, 10), mapping=lambda p: p + np.array([10, 0, 0]))
    model = replace(bonded(joined(left=left, right=right)), symmetry=(SymmetryPlane(1, 10.0),))
    volume, bounds = rendered(model, tmp_path)
    assert volume == pytest.approx(6000)
    assert bounds.tolist() == [[0, 0, 0], [30, 20, 10]]


@pytest.mark.parametrize(("sample", "volume"), [("awkward-frame", 4.8e6), ("awkward-solid", 6000)])
def test_awkward_names_do_not_break_the_program(sample, volume, tmp_path):
    assert rendered(sample_model(sample), tmp_path)[0] == pytest.approx(volume)


@pytest.mark.slow
def test_a_meshed_part_matches_its_cad(tmp_path):
    job = Job("bracket")
    volume, bounds = rendered(job.meshed, tmp_path)
    assert volume == pytest.approx(job.geometry["volume"], rel=2e-3)
    assert bounds == pytest.approx(np.array(job.geometry["bounds"]), abs=0.05)
