"""A member that passes must not hide a failure that no check covers."""

import pytest

from geomgen.job import Job
from tests.codes.builders import column, frame, load

IPE_200 = {"area": 2850, "iy": 1943e4, "iz": 142e4, "j": 7e4}
OUTLINE = {"width": 100, "depth": 200}


def beam(line_load, span=6000, profile=IPE_200 | OUTLINE, **member):
    return frame(
        [[0, 0, 0], [span, 0, 0]],
        [{"nodes": [1, 2], **member}],
        {1: "xyzX", 2: "yzX"},
        profile="I",
        profiles={"I": profile},
        regions={"deck": {"members": [1]}},
        loads=[{"case": "load", "region": "deck", "line_load": line_load}],
    )


def warnings_on_passing(spec):
    job = Job(spec)
    assert all(check.utilisation <= 1 for check in job.findings.checks)
    return " ".join(job.warnings)


@pytest.mark.parametrize("pinned", [False, True])
def test_an_unbraced_beam_may_tip_over(pinned):
    # q·L²/8 = 40.5 kN·m, and π/6000·√(206000·142e4·79231·7e4) = 21.1 kN·m.
    loose = {"checks": {"slenderness_limit": 300}}
    text = warnings_on_passing(beam([0, 0, -9], pinned=pinned) | loose)
    assert "lateral-torsional" in text and "40.5 kN·m" in text and "21.1 kN·m" in text


def test_the_strong_axis_may_be_z():
    turned = IPE_200 | {"iy": 142e4, "iz": 1943e4, "width": 200, "depth": 100}
    assert "21.1 kN·m" in warnings_on_passing(beam([0, 9, 0], profile=turned))


@pytest.mark.parametrize(
    "spec",
    [beam([0, 0, -9], buckling_length=[6000, 400]), beam([0, 0, -2]), beam([0, 1, 0])],
    ids=["held sideways", "lightly loaded", "bent about its weak axis"],
)
def test_a_beam_that_cannot_tip_draws_no_warning(spec):
    assert not warnings_on_passing(spec)


def test_a_thin_web_in_shear():
    # 170 kN on a web of 5.6 × 183 mm is 287 MPa by von Mises, where 2·Q/A gives 207.
    assert "check the web" in warnings_on_passing(beam([0, 0, -680], span=500))


@pytest.mark.parametrize(("profile", "thin"), [("tube 1000x4", True), ("tube 1000x12", False)])
def test_a_thin_tube(profile, thin):
    spec = column(3000, profile=profile, loads=[load(2, [0, 0, -2e6])])
    assert ("buckle locally" in warnings_on_passing(spec)) == thin


@pytest.mark.parametrize("tables", [{}, {"material": {}}, {"checks": {"enabled": False}}])
def test_a_bent_profile_of_unknown_shape_warns_with_or_without_checks(tables):
    assert "width and depth" in warnings_on_passing(beam([0, 1, 0], profile=IPE_200) | tables)


def test_the_shape_does_not_matter_without_bending():
    spec = column(2000, profile="I", profiles={"I": IPE_200}, loads=[load(2, [0, 0, -1e4])])
    assert not warnings_on_passing(spec)
