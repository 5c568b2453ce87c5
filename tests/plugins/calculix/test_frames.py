from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import geomgen
from geomgen._support.events import collecting_warnings
from geomgen.errors import MechanismError, SpecError, UnsupportedError
from geomgen.model import Analysis, Displacement, member_stress
from geomgen.model.sections.catalogue import profile_named
from geomgen.model.wireframe import default_y_axes, rotated_y_axes
from geomgen.workflow.job import Job
from geomgen.workflow.plugin_calls import choose_solver
from geomgen_calculix import CalculixExporter
from tests.plugins.calculix.builders import (
    DOWN,
    ccx,
    ccx_noting,
    exported,
    imbalance,
    native,
    run_deck,
)
from tests.plugins.native.frame_builders import (
    WEIGHTLESS,
    L,
    beam,
    releases,
    skew_frame,
    with_masses,
)
from verification.calculix import axial, gap
from verification.frame_models import (
    BAR,
    CLAMP,
    COLUMN_ENDS,
    PIN,
    STEEL,
    asking,
    column,
    frame,
    loaded,
    ringed_tower,
    star_dome,
    tower_of_25_bars,
)

FIELDS = ("displacement", "rotation", "reaction", "reaction_moment")


def closed(model):
    """With every section as stiff in torsion as a solid one."""
    profiles = [
        replace(p, j=4 / (1 / p.iy + 1 / p.iz)) for p in (g.profile for g in model.frame.groups)
    ]
    groups = tuple(replace(g, profile=p) for g, p in zip(model.frame.groups, profiles, strict=True))
    return replace(model, frame=replace(model.frame, groups=groups))


def assert_agree(found, expected, within):
    for field in FIELDS:
        assert gap(getattr(found, field), getattr(expected, field)) < within, field
    for kind in (slice(0, 3), slice(3, 6)):
        assert gap(found.section_forces[..., kind], expected.section_forces[..., kind]) < within


@pytest.mark.parametrize("name", ["rect 40x60", "rect 10x60", "tube 48x3"])
def test_skew_clamped_cantilever_with_every_load(name):
    profile = profile_named(name)
    model = frame(
        [[0, 0, 0], [1000, 1200, 900]], [[0, 1]], {0: CLAMP}, divisions=4, profile=profile
    )
    model = loaded(model, {1: [10, 20, -30, 1e4, 2e4, 3e4]}, {0: [0.01, 0.02, 0.03]}, gravity=DOWN)
    model = asking(model, modes=2)
    (found, notes), expected = ccx_noting(model), native(model)
    assert_agree(found.cases["load"], expected.cases["load"], 0.01)
    assert found.modes.frequencies == pytest.approx(expected.modes.frequencies, rel=2e-3)
    assert found.modes.participation.sum(0) == pytest.approx(
        expected.modes.participation.sum(0), abs=0.01
    )
    assert not notes


@pytest.mark.parametrize("name", ["rect 40x60", "tube 48x3", "L 50x5", None])
@pytest.mark.parametrize("order", [{}, {"second_order": True}, {"large_displacement": True}])
def test_every_section_in_every_analysis(name, order):
    """None stands for a section of given properties, which ccx itself does not have."""
    profile = profile_named(name) if name else BAR
    rigidity = STEEL.young * min(profile.iy, profile.iz)
    push = 0.25 * np.pi**2 * rigidity / (2 * L) ** 2
    model = loaded(beam(divisions=6, profile=profile), {1: [-push, 0, 0]})
    found = ccx(asking(model, modes=1, buckling=1, **order))
    shortening = push * L / (STEEL.young * profile.area)
    sway = 1.8751**2 * (rigidity / (STEEL.density * 1e-12 * profile.area * L**4)) ** 0.5
    assert found.cases["load"].displacement[1, 0] == pytest.approx(-shortening, rel=0.01)
    assert found.modes.frequencies == pytest.approx([sway / (2 * np.pi)], rel=0.01)
    assert found.buckling["load"].factors == pytest.approx([4], rel=0.01)


def test_beams_bars_and_masses_together_and_turned():
    turn = Rotation.from_rotvec([0.4, -1.1, 0.7]).as_matrix()
    model = asking(closed(skew_frame(1, hinges=False)), modes=3)
    found, expected = ccx(model), native(model)
    assert_agree(found.cases["load"], expected.cases["load"], 0.02)
    assert found.modes.frequencies == pytest.approx(expected.modes.frequencies, rel=0.01)
    assert imbalance(found.cases["load"]) < 2e-4
    turned = ccx(closed(skew_frame(1, turn=turn, hinges=False))).cases["load"]
    assert gap(turned.displacement @ turn, found.cases["load"].displacement) < 1e-3


def test_sections_that_meet_at_a_small_angle_keep_their_axes():
    joints, members = np.array([[0, 0, 0], [1e3, 0, 0], [2e3, 0, 0]]), np.array([[0, 1], [1, 2]])
    y_axes = rotated_y_axes(joints, members, default_y_axes(joints, members), np.radians([0, 15]))
    model = frame(joints, members, {0: CLAMP}, profile=profile_named("rect 20x60"), y_axes=y_axes)
    model = loaded(model, {2: [0, 0, -100]})
    assert_agree(ccx(model).cases["load"], native(model).cases["load"], 2e-3)


def test_a_tied_cantilever_matches_the_hand_result():
    joints = [[0, 0, 0], [2000, 0, 0], [2000, 0, 300_000]]
    model = frame(joints, [[0, 1], [1, 2]], {0: CLAMP, 2: PIN}, divisions=2, pinned=[False, True])
    stiffness = STEEL.young * (3 * BAR.iy / 2000**3 + BAR.area / 300_000)
    case = ccx(loaded(model, {1: [0, 0, -1000]})).cases["load"]
    assert case.displacement[1, 2] == pytest.approx(-1000 / stiffness, rel=2e-3)


def test_a_bar_stretches_by_fl_over_ea():
    case = ccx(loaded(beam(CLAMP, (1, 2), pinned=True), {1: [5000, 0, 0]})).cases["load"]
    assert case.displacement[1, 0] == pytest.approx(
        5000 * 2000 / (STEEL.young * BAR.area), rel=1e-5
    )


def test_published_trusses():
    dome = asking(star_dome(), modes=3)
    found = ccx(dome)
    assert found.cases["load"].displacement[0, 2] == pytest.approx(-0.20641, rel=1e-4)
    assert found.modes.frequencies == pytest.approx(native(dome).modes.frequencies, rel=1e-5)
    case = ccx(tower_of_25_bars()).cases["load"]
    assert case.displacement[0] == pytest.approx([0.04025305, 0.76034433, -0.04204631], rel=1e-5)
    assert axial(case)[8] == pytest.approx(-19046.98, rel=1e-5)


def test_settlement_does_not_linger_in_the_next_case():
    moves = tuple(Displacement(np.array([1]), d, np.array([by])) for d, by in ((2, 1.0), (5, 1e-3)))
    model = loaded(beam(end=CLAMP, divisions=4), displacements=moves, name="settled")
    model = loaded(model, {0: [0, 0, -500]}, gravity=DOWN)
    found, expected = ccx(model).cases, native(model).cases
    assert_agree(found["settled"], expected["settled"], 0.01)
    assert not found["load"].displacement[1].round(9).any() and imbalance(found["load"]) < 1e-4


@pytest.mark.parametrize(("ends", "times"), list(zip(COLUMN_ENDS, (10, 0.01, 2, 1), strict=True)))
def test_euler_columns_under_any_load(ends, times, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    model, euler = column(ends)
    found = ccx(asking(loaded(model, {1: [0, 0, -times * euler]}), buckling=1)).buckling["load"]
    assert found.factors * times == pytest.approx([1], rel=5e-3)


def test_lateral_torsional_buckling_of_a_cantilever():
    model = asking(loaded(beam(divisions=8), {1: [0, 0, -1000]}), buckling=1)
    critical = 4.013 * (STEEL.young * BAR.iz * STEEL.shear_modulus * BAR.j) ** 0.5 / 2000**2
    assert ccx(model).buckling["load"].factors[0] * 1000 == pytest.approx(critical, rel=0.02)


@pytest.mark.slow
def test_a_small_tower_agrees_with_native():
    model = Job(geomgen.load_spec("hyperboloid", {"geometry.generators": 8})).model
    model = replace(model, analysis=Analysis())
    found, expected = ccx(model).cases, native(model).cases
    for name in model.loadings():
        assert gap(found[name].displacement, expected[name].displacement) < 0.02
        assert gap(axial(found[name]), axial(expected[name])) < 0.02


def test_a_braced_tower_of_true_angles_agrees_with_native():
    model = ringed_tower(6, 2)
    model = replace(model, cases={name: model.cases[name] for name in ("wind", "torque")})
    found, expected = ccx(model), native(model)
    for name, case in expected.cases.items():
        assert gap(found.cases[name].displacement, case.displacement) < 0.02
        assert gap(axial(found.cases[name]), axial(case)) < 0.02
        assert gap(member_stress(model, found.cases[name]), member_stress(model, case)) < 0.02
        assert gap(found.cases[name].section_forces[..., 3], case.section_forces[..., 3]) < 0.02


def test_the_exported_deck_runs_every_step(tmp_path):
    model = frame([[0, 0, 0], [300, 200, 2000]], [[0, 1]], {0: CLAMP}, divisions=4)
    model = loaded(loaded(model, {1: [0, 0, -900]}, gravity=DOWN, name="dead"), {1: [20, 0, 0]})
    model = replace(model, combinations={"both": {"dead": 1.1, "load": 1.4}})
    model = asking(model, modes=2, buckling=1, buckling_cases=("both",))
    exported(model, tmp_path)
    printed, expected = run_deck(tmp_path / "model.inp"), native(model)
    tips = [line.split()[1:] for line in printed.splitlines() if line.startswith(f"{2:10} ")]
    for tip, case in zip(tips, expected.cases.values(), strict=False):
        assert gap(np.array(tip, dtype=float), case.displacement[1]) < 5e-3
    assert len(tips) == 3 + 2 + 2
    lowest = printed.split("F A C T O R   O U T P U T")[1].split()
    factor = float(lowest[lowest.index("1") + 1])
    assert factor == pytest.approx(ccx(model).buckling["both"].factors[0], rel=1e-3)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (beam(()), "no supports"),
        (beam(PIN, PIN), "about x"),
        (beam(PIN, (0, 1), pinned=True), "node 2 .* move along z"),
        (
            frame([[0, 0, 0], [9, 0, 0], [0, 5, 0], [9, 5, 0]], [[0, 1], [2, 3]], {0: CLAMP}),
            "node [34]",
        ),
    ],
)
def test_a_mechanism_gives_no_numbers(model, words):
    with pytest.raises(MechanismError, match=f"mechanism.*{words}"):
        ccx(loaded(model, gravity=DOWN))


def test_the_pinned_tower_is_a_mechanism():
    with pytest.raises(MechanismError):
        ccx(ringed_tower(40, 25, pinned=True))


def test_what_ccx_would_get_wrong_is_refused_by_name(tmp_path):
    truss = asking(star_dome(), buckling=1)
    with pytest.raises(UnsupportedError, match="buckling with truss bars"):
        ccx(truss)
    deck, notes = exported(truss, tmp_path)
    assert "*BUCKLE" not in deck and "feature-left-out" in notes.codes
    with pytest.raises(UnsupportedError, match="plasticity"):
        ccx(asking(loaded(beam(), gravity=DOWN), plasticity=True))
    hinged = loaded(beam(end=CLAMP, releases=releases(1, {(0, 1): "my"})), gravity=DOWN)
    with pytest.raises(UnsupportedError, match="end releases"):
        choose_solver("calculix", geomgen.load_spec("hyperboloid")).solve(hinged)
    with pytest.raises(UnsupportedError, match="end releases"):
        exported(hinged, tmp_path)


def test_a_truss_case_does_not_feel_the_one_before():
    model = ringed_tower(9, 3, pinned=True)
    found = ccx(model).cases
    for name, case in native(model).cases.items():
        assert gap(found[name].displacement, case.displacement) < 1e-5
        assert gap(axial(found[name]), axial(case)) < 1e-5


def test_large_displacement_of_a_shallow_truss():
    joints, rise, drop = [[-1000, 0, 0], [0, 0, 100], [1000, 0, 0]], 100, 30
    model = frame(joints, [[0, 1], [2, 1]], {0: PIN, 1: (1,), 2: PIN}, pinned=True)
    before, after = np.hypot(1000, rise), np.hypot(1000, rise - drop)
    thrust = STEEL.young * BAR.area * (1 - after / before)
    model = loaded(model, {1: [0, 0, -2 * thrust * (rise - drop) / after]})
    case = ccx(asking(model, large_displacement=True, increments=4)).cases["load"]
    assert case.displacement[1, 2] == pytest.approx(-drop, rel=2e-3)
    assert axial(case) == pytest.approx(-thrust, rel=2e-3)


def test_exporting_a_mechanism_is_warned_of(tmp_path):
    assert "mechanism" in exported(loaded(beam(PIN, PIN), gravity=DOWN), tmp_path)[1].codes


def test_more_modes_than_the_mesh_has():
    weightless = asking(beam(material=WEIGHTLESS, divisions=4), modes=5)
    found, notes = ccx_noting(with_masses(weightless, {1: 10}))
    sway = (3 * STEEL.young * BAR.iz / 2000**3 / 0.01) ** 0.5 / (2 * np.pi)
    assert "fewer-modes" in notes.codes and found.modes.frequencies[0] == pytest.approx(
        sway, rel=1e-3
    )
    with pytest.raises(SpecError, match="need mass"):
        ccx(weightless)
    with pytest.raises(UnsupportedError, match="five degrees of freedom"):
        ccx(asking(beam(CLAMP, (1, 2), pinned=True), modes=3))


def test_a_deck_leaves_out_the_modes_that_ccx_cannot_find(tmp_path):
    bar = loaded(beam(CLAMP, (1, 2), pinned=True), {1: [1e3, 0, 0]})
    with collecting_warnings() as notes:
        CalculixExporter().export(asking(bar, modes=3), tmp_path / "bar.inp")
    assert [note.code for note in notes] == ["feature-left-out"]
    assert "E I G E N" not in run_deck(tmp_path / "bar.inp")


def test_a_truss_is_asked_for_fewer_modes_than_its_degrees_of_freedom(tmp_path):
    dome = asking(star_dome(), modes=30)
    found, notes = ccx_noting(dome)
    lowest = native(dome).modes.frequencies[:4]
    assert "fewer-modes" in notes.codes and found.modes.frequencies == pytest.approx(
        lowest, rel=1e-5
    )
    exported(dome, tmp_path)
    assert "E I G E N V A L U E" in run_deck(tmp_path / "model.inp")
