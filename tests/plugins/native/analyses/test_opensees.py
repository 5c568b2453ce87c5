"""The native solver beside OpenSeesPy."""

import pytest
from pytest import approx

from geomgen.workflow.job import Job
from tests.plugins.native.frame_builders import result, skew_frame, solve
from verification.frame_models import asking, ringed_tower, swaying_tower
from verification.frame_peer import OpenSeesFrame, gap


def assert_agree(case, peer, tolerance, elements=slice(None)):
    moved, forces = peer
    assert gap(case.displacement, moved[:, :3]) < tolerance
    assert gap(case.rotation, moved[:, 3:]) < tolerance
    for force in range(6):
        assert gap(case.section_forces[elements, :, force], forces[elements, :, force]) < tolerance


@pytest.mark.parametrize(("seed", "divisions"), [(0, 1), (1, 2), (2, 5)])
def test_beams_hinges_and_bars_under_every_load(seed, divisions):
    model = skew_frame(seed, divisions)
    beams = ~model.frame.pinned[model.element_members]
    assert_agree(result(model), OpenSeesFrame(model).solve(model.cases["load"]), 1e-9, beams)


def test_the_whole_tower():
    model = asking(Job("tower").model)
    results, peer = solve(model), OpenSeesFrame(model)
    loadings = model.loadings()
    for name in ("dead", "summer"):
        assert_agree(results.cases[name], peer.solve(loadings[name]), 1e-6)


@pytest.mark.parametrize("name", ["skew frame", "round tower", "truss"])
def test_modes(name):
    model = {
        "skew frame": lambda: skew_frame(3, hinges=False),
        "round tower": lambda: ringed_tower(12, 6, divisions=2),
        "truss": lambda: ringed_tower(9, 4, pinned=True),
    }[name]()
    ours = solve(asking(model, modes=10)).modes.frequencies
    # OpenSees takes J for the polar inertia, which for an angle leaves out nearly all of it.
    assert ours == approx(OpenSeesFrame(model).frequencies(10), rel=1e-3)


def test_second_order_statics_of_a_tower():
    model = swaying_tower()
    linear, case = result(model), result(asking(model, second_order=True))
    moved, forces = OpenSeesFrame(model, second_order=True).solve(model.cases["load"])
    assert gap(linear.section_forces[..., 4:], forces[..., 4:]) > 0.05
    assert gap(case.displacement, moved[:, :3]) < 0.01
    assert gap(case.section_forces[..., 0], forces[..., 0]) < 0.01
    assert gap(case.section_forces[..., 4:], forces[..., 4:]) < 0.01
