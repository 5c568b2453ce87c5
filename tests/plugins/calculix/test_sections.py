"""ccx's beams give the profile's answer, or none."""

import numpy as np
import pytest

from geomgen._support.events import collecting_warnings
from geomgen.errors import UnsupportedError
from geomgen.model import Displacement, Profile
from geomgen.model.sections.catalogue import profile_named
from geomgen_calculix import CalculixExporter
from tests.plugins.calculix.builders import DOWN, ccx, native
from tests.plugins.native.frame_builders import with_masses
from tests.support import require_program
from verification.calculix import CANTILEVERS, gap, tip_response
from verification.frame_models import CLAMP, PIN, STEEL, asking, column, frame, loaded

TUBE, ANGLE = profile_named("tube 133x5"), profile_named("L100x8")
GIRDER = Profile("girder", 5380, 8.36e7, 6.04e6, 2.01e5)
STRETCH = 1 / (STEEL.young * TUBE.area)
REFUSED = {
    ("tube 159x6", 320): {1, 2},
    ("rect 40x60", 120): {3},
    ("rect 10x60", 120): {3},
    ("rect 10x60", 400): {3},
}
"""Shear of a stubby tube, and torsion where the ends' restraint of warping reaches far."""


def post(heights, held, profile=TUBE, divisions=8):
    members = [[at, at + 1] for at in range(len(heights) - 1)]
    return frame([[0, 0, z] for z in heights], members, held, profile=profile, divisions=divisions)


def crank(profile):
    joints = [[0, 0, 0], [1500, 0, 0], [1500, 900, 0]]
    return frame(joints, [[0, 1], [1, 2]], {0: CLAMP}, profile=profile, divisions=4)


@pytest.mark.parametrize(
    ("name", "length"),
    [(name, length) for name, lengths in CANTILEVERS.items() for length in lengths]
    + [("girder", 600), ("girder", 9000)],
)
def test_each_action_matches_its_closed_form_or_is_refused(name, length):
    require_program("ccx")
    profile = GIRDER if name == "girder" else profile_named(name)
    refused = {3} if name in ("girder", "L125x8") else REFUSED.get((name, length), ())
    for action, within in enumerate([1e-4, 0.03, 0.03, 0.03, 1e-4, 1e-4]):
        if action in refused:
            with pytest.raises(UnsupportedError, match="torsion" if action == 3 else "shear"):
                tip_response(profile, length, action, 4)
        else:
            assert tip_response(profile, length, action, 4) == pytest.approx(1, abs=within), action


@pytest.mark.parametrize(("divisions", "large"), [(1, False), (24, False), (8, True)])
def test_a_short_post_shortens_alike_on_any_mesh(divisions, large):
    model = loaded(post([0, 400], {0: CLAMP}, divisions=divisions), {1: [0, 0, -5e4]}, name="end")
    model = loaded(model, None, {0: [0, 0, -30]}, name="along")
    model = loaded(model, None, {0: [0, 0, -0.1]}, gravity=DOWN, name="weight")
    cases, z = ccx(asking(model, large_displacement=large)).cases, model.nodes[:, 2]
    assert gap(cases["end"].displacement[:, 2], -5e4 * z * STRETCH) < 1e-3
    unit = -(400 * z - z**2 / 2) * STRETCH
    assert gap(cases["along"].displacement[:, 2], 30 * unit) < 1e-3
    weight = 0.1 + 9810e-12 * STEEL.density * TUBE.area
    assert gap(cases["weight"].displacement[:, 2], weight * unit) < 1e-3


@pytest.mark.parametrize("order", [{}, {"large_displacement": True}])
def test_a_force_between_two_supports_is_shared_by_the_lever_rule(order):
    model = post([0, 600, 3000], {0: PIN, 2: CLAMP})
    inner = np.flatnonzero(model.nodes[:, 2] == 1500)[0]
    model = loaded(loaded(model, {1: [0, 0, -5e4]}), {inner: [0, 0, -5e4]}, name="inner")
    cases = ccx(asking(model, **order)).cases
    assert cases["load"].reaction[[0, 2], 2] == pytest.approx([4e4, 1e4], rel=1e-3)
    assert cases["inner"].displacement[inner, 2] == pytest.approx(-5e4 * 750 * STRETCH, rel=1e-3)


def test_a_truss_bar_pulls_a_short_post_by_both_their_flexibilities():
    joints, held = [[0, 0, 0], [0, 0, 300], [0, 0, 500]], {0: CLAMP, 2: (0, 1)}
    model = frame(joints, [[0, 1], [1, 2]], held, profile=TUBE, divisions=6, pinned=[False, True])
    case = ccx(loaded(model, {2: [0, 0, 1e4]})).cases["load"]
    assert case.displacement[2, 2] == pytest.approx(1e4 * 500 * STRETCH, rel=1e-4)


def test_a_settlement_that_strains_nothing_is_not_refused():
    sinks = (Displacement(np.array([0]), 2, np.array([-5.0])),)
    case = ccx(loaded(crank(ANGLE), displacements=sinks)).cases["load"]
    assert case.displacement[:, 2] == pytest.approx(-5, rel=1e-5)


@pytest.mark.parametrize("profile", [ANGLE, GIRDER])
@pytest.mark.parametrize("order", [{}, {"large_displacement": True}])
def test_an_open_section_that_carries_a_torque_is_refused(profile, order):
    with pytest.raises(UnsupportedError, match=f"torsion for {profile.name}.*case 'load'"):
        ccx(asking(loaded(crank(profile), {2: [0, 0, -50]}), **order))


def test_the_same_crank_is_solved_in_its_plane_or_of_tubes():
    for model in (loaded(crank(ANGLE), {2: [50, 0, 0]}), loaded(crank(TUBE), {2: [0, 0, -50]})):
        assert (
            gap(ccx(model).cases["load"].displacement, native(model).cases["load"].displacement)
            < 0.01
        )


def test_modes_that_the_rectangle_governs_are_refused():
    with pytest.raises(UnsupportedError, match=r"torsion.*mode 1"):
        ccx(asking(crank(ANGLE), modes=1))
    with pytest.raises(UnsupportedError, match=r"shear area.*mode 1"):
        ccx(asking(with_masses(post([0, 250], {0: CLAMP}), {1: 500}), modes=1))


@pytest.mark.parametrize("analysis", [{"buckling": 1}, {"second_order": True}])
def test_lateral_torsional_buckling_of_an_open_section_is_refused(analysis):
    """Prandtl's load for this cantilever is 4.013 √(EI GJ) / L² = 16 kN."""
    model = frame([[0, 0, 0], [6000, 0, 0]], [[0, 1]], {0: CLAMP}, profile=GIRDER, divisions=6)
    with pytest.raises(UnsupportedError, match=r"twist and buckle from [12]\.\d"):
        ccx(asking(loaded(model, {1: [0, 0, -1e4]}), **analysis))


def test_flexural_buckling_of_an_open_section_is_solved():
    model, euler = column("clamped, free", profile=ANGLE)
    found = ccx(asking(loaded(model, {1: [0, 0, -euler / 2]}), buckling=1))
    assert found.buckling["load"].factors == pytest.approx([2], rel=5e-3)


@pytest.mark.parametrize(
    ("analysis", "divisions"), [("modes", 1), ("modes", 4), ("buckling", 2), ("buckling", 4)]
)
def test_a_propped_column_is_right_or_its_mesh_is_refused(analysis, divisions):
    model = post([0, 9000], {0: CLAMP, 1: (0, 1)}, divisions=divisions)
    model = asking(loaded(model, {1: [0, 0, -1e4]}), **{analysis: 1})
    rigidity, mass = STEEL.young * TUBE.iy / 9000**2, 1e-12 * STEEL.density * TUBE.area * 9000**2
    if divisions < 4:
        with pytest.raises(UnsupportedError, match=r"member 1 .*mesh\.divisions"):
            ccx(model)
    elif analysis == "modes":
        exact = 15.418 / (2 * np.pi) * (rigidity / mass) ** 0.5
        assert ccx(model).modes.frequencies == pytest.approx([exact], rel=0.01)
    else:
        assert ccx(model).buckling["load"].factors == pytest.approx([20.19e-4 * rigidity], rel=0.01)


def test_a_deck_that_would_be_wrong_says_so(tmp_path):
    for force, codes in (([0, 0, -50], ["equivalent-section"]), ([50, 0, 0], [])):
        model = loaded(crank(ANGLE), {2: force})
        with collecting_warnings() as notes:
            CalculixExporter().export(model, tmp_path / "crank.inp")
        assert [note.code for note in notes] == codes
        head = (tmp_path / "crank.inp").read_text(encoding="utf-8").split("*HEADING")[0]
        assert ("case 'load'" in head) == bool(codes)
