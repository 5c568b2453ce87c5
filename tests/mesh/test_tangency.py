"""A ball at, just inside and just outside its seat, where booleans are fragile."""

from math import pi

import cadquery as cq
import pytest
from pytest import approx

from geomgen import SpecError
from tests.mesh.builders import box, mesh, part, parts_of, script_job, shared_nodes, volume
from tests.support import codes

BALL = part("ball", cq.Workplane().sphere(10))
BALL_VOLUME = 4000 * pi / 3


def socket(radius):
    shape = box((30, 30, 15), (-15, -15, -15)).cut(cq.Workplane().sphere(radius).val())
    return part("seat", shape), 13_500 - 2 * pi / 3 * radius**3


def bore(radius):
    shape = box((30, 30, 10), (-15, -15, -5)).cut(cq.Solid.makeCylinder(radius, 10, (0, 0, -5)))
    return part("seat", shape), 9000 - pi * radius**2 * 10


@pytest.mark.parametrize("symmetry", [[], ["x"]])
@pytest.mark.parametrize("clearance", [-1e-6, 0, 1e-3])
@pytest.mark.parametrize("make", [socket, bore])
def test_a_ball_in_its_seat_is_bonded_or_said_to_be_loose(make, clearance, symmetry):
    seat, seat_volume = make(10 + clearance)
    model, warnings = mesh([BALL, seat], size=10, curvature=8, symmetry=symmetry)
    assert volume(model) * 2 ** len(symmetry) == approx(BALL_VOLUME + seat_volume, rel=5e-3)
    bonded = make is socket and clearance <= 0
    assert bool(len(shared_nodes(model, "ball", "seat"))) == bonded
    assert ("unjoined-parts" in codes(warnings)) != bonded


@pytest.mark.parametrize("clearance", [-0.5, -1e-3])
@pytest.mark.parametrize("make", [socket, bore])
def test_a_ball_too_large_for_its_seat_is_refused(make, clearance):
    with pytest.raises(SpecError, match="'ball' and 'seat' overlap"):
        mesh([BALL, make(10 + clearance)[0]])


@pytest.mark.parametrize("radius", [9.5, 9.999, 10, 10.001, 10.5])
def test_a_strut_as_wide_as_its_ball_has_its_volume(tmp_path, radius):
    code = f"result = cq.Workplane().sphere(10) + cq.Workplane('XZ').circle({radius}).extrude(30)"
    job = script_job(tmp_path, code)
    buried = 2 * pi / 3 * (1000 - max(100 - radius**2, 0) ** 1.5)
    assert parts_of(job)["shape"].shape.isValid()
    assert job.geometry["volume"] == approx(BALL_VOLUME + pi * radius**2 * 30 - buried, rel=1e-5)
