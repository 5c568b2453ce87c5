"""A spring is no rigid restraint, and shear deformation counts once."""

from math import pi

import numpy as np
import pytest
from scipy.optimize import brentq

from geomgen.model import rectangle, tube
from geomgen.workflow.job import Job
from tests.checks.builders import check, column, frame, load, sheet

YOUNG, HEIGHT = 206e3, 3000
EI = YOUNG * tube(114, 5).iy
NO_LIMIT = {"code": "EN1993"}


def sprung(spec, node, fix, **stiffness):
    others = [each for each in spec["supports"] if each["region"] != f"n{node}"]
    return spec | {
        "supports": [*others, {"region": f"n{node}", "fix": fix, "stiffness": stiffness}]
    }


def buckling_length(job):
    return sheet(job.findings, "Member checks")[0]["Buckling length y, mm"]


@pytest.mark.parametrize("ratio", [0.3, 2, 50])
def test_a_cantilever_on_a_rotational_spring_has_its_exact_buckling_length(ratio):
    """kL·tan kL = c·L/EI."""
    spec = column(HEIGHT, supports={1: "all"}, loads=[load(2, [0, 0, -100])])
    spring = ratio * EI / HEIGHT
    job = Job(sprung(spec, 1, ["x", "y", "z", "rz"], rx=spring, ry=spring))
    root = brentq(lambda x: x * np.tan(x) - ratio, 0, pi / 2 - 1e-9)
    assert buckling_length(job) == pytest.approx(pi / root * HEIGHT, rel=0.02)


def test_a_soft_spring_does_not_brace_a_column():
    """The column leans over as a rigid body at P = k·L, far below its Euler load."""
    spec = column(HEIGHT, loads=[load(2, [0, 0, -10e3])], checks=NO_LIMIT)
    assert Job(spec).verdict == "pass"
    assert Job(sprung(spec, 2, ["y"], x=3.0)).verdict == "fail"


def test_a_spring_is_a_foundation():
    spec = column(HEIGHT, loads=[load(2, [0, 0, 10e3])], checks={"foundation_uplift": 9e3})
    job = Job(sprung(spec, 1, ["x", "y", "rz"], z=1e4))
    assert check(job, "Foundation uplift").demand == pytest.approx(10e3) and job.verdict == "fail"


@pytest.mark.parametrize(
    ("given", "verdict"), [({}, "incomplete"), ({"buckling_length": 1000}, "pass")]
)
def test_a_torsional_spring_is_no_fork(given, verdict):
    spec = frame(
        [[0, 0, 0], [1000, 0, 0]],
        [{"nodes": [1, 2], **given}],
        {1: "xyzX", 2: "yz"},
        "rect 20x100",
        regions={"deck": {"members": [1]}},
        loads=[{"region": "deck", "line_load": [0, 0, -10]}],
        checks=NO_LIMIT,
    )
    assert Job(spec).verdict == "pass"
    assert Job(sprung(spec, 1, ["x", "y", "z"], rx=1e3)).verdict == verdict


@pytest.mark.parametrize(
    ("timoshenko", "margin", "verdict"),
    [
        (True, 1.005, "pass"),
        (True, 0.995, "fail"),
        (False, 1.005, "pass"),
        (False, 0.995, "incomplete"),
    ],
)
def test_shear_deformation_counts_once(timoshenko, margin, verdict):
    section, span, force = rectangle(100, 100), 400, 10e3
    shear = force * span / (YOUNG / 2.6 * section.area * 5 / 6)
    tip = force * span**3 / (3 * YOUNG * section.iy) + shear
    assert shear > 0.04 * tip
    spec = frame(
        [[0, 0, 0], [span, 0, 0]],
        [[1, 2]],
        {1: "all"},
        "rect 100x100",
        material={"yield_strength": 300, "young": YOUNG, "poisson": 0.3},
        loads=[load(2, [0, 0, -force])],
        analysis={"shear_deformation": timoshenko},
        checks={"sag_limit": margin * tip},
    )
    assert Job(spec).verdict == verdict


def test_a_mass_spreads_over_a_member_that_stands_on_a_spring():
    tables = {"regions": {"post": {"members": [1]}}, "masses": [{"region": "post", "mass": 100}]}
    spec = sprung(column(HEIGHT, 1, {1: "all"}, **tables), 1, ["x", "y", "z", "rx", "rz"], ry=1e9)
    model = Job(spec | {"analysis": {"modes": 1}}).model
    assert model.point_masses().sum() == pytest.approx(100)
    assert model.point_masses() @ model.nodes[:, 2] == pytest.approx(100 * HEIGHT / 2)
