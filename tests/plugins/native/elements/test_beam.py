"""Linear statics against closed forms and published trusses."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from geomgen.errors import SolverError, SpecError
from geomgen.fem.member_results import member_forces
from geomgen.model import Displacement, MemberGroup, Profile, Support
from geomgen_native import NativeSolver
from tests.plugins.native.frame_builders import (
    DOWN,
    EA,
    EIY,
    EIZ,
    GJ,
    MASS_PER_LENGTH,
    E,
    L,
    beam,
    releases,
    result,
    skew_frame,
    solve,
    solve_noting,
    with_masses,
)
from verification.frame_models import (
    BAR,
    CLAMP,
    PIN,
    STEEL,
    frame,
    loaded,
    star_dome,
    tower_of_25_bars,
)
from verification.frame_peer import gap


@pytest.mark.parametrize("divisions", [1, 2, 7, 450])
def test_cantilever_under_end_loads(divisions):
    fx, fy, fz, torque = 5000, 30, -70, 2e4
    case = result(loaded(beam(divisions=divisions), {1: [fx, fy, fz, torque, 0, 0]}))
    tip = [fx * L / EA, fy * L**3 / (3 * EIZ), fz * L**3 / (3 * EIY)]
    assert case.displacement[1] == approx(tip, rel=1e-10)
    turned = [torque * L / GJ, -fz * L**2 / (2 * EIY), fy * L**2 / (2 * EIZ)]
    assert case.rotation[1] == approx(turned, rel=1e-10)
    assert case.section_forces[0, 0] == approx([fx, fy, fz, torque, -fz * L, fy * L], rel=1e-10)
    assert case.section_forces[-1, 1] == approx([fx, fy, fz, torque, 0, 0], abs=1e-6)
    assert case.reaction[0] == approx([-fx, -fy, -fz])
    assert case.reaction_moment[0] == approx([-torque, fz * L, -fy * L])
    assert not case.reaction[1:].any()


def test_clamped_beam_under_a_line_load():
    model = loaded(beam(end=CLAMP, divisions=4), spread={0: [3, 0, -2]})
    case = result(model)
    x = model.nodes[:, 0]
    assert case.displacement[:, 2] == approx(-2 * x**2 * (L - x) ** 2 / (24 * EIY))
    assert case.displacement[:, 0] == approx(3 * x * (L - x) / (2 * EA))
    assert case.section_forces[0, 0, [0, 2, 4]] == approx([3 * L / 2, -L, 2 * L**2 / 12])
    assert case.section_forces[2, 0, 4] == approx(-2 * L**2 / 24)


def test_force_and_moment_inside_a_member():
    model = beam((0, 1, 2, 3), (1, 2), divisions=4)
    a, b = L / 4, 3 * L / 4
    case = result(loaded(model, {2: [0, 0, -900, 0, 0, 4e4]}))
    assert case.displacement[2, 2] == approx(-900 * a**2 * b**2 / (3 * EIY * L))
    assert case.reaction[:2, 1:] == approx(np.array([[20, 675], [-20, 225]]))
    assert case.section_forces[0, 1, 5] - case.section_forces[1, 0, 5] == approx(4e4)


def test_support_inside_a_member_makes_two_spans():
    model = beam((0, 1, 2, 3), (1, 2), divisions=6)
    model = replace(
        model,
        node_sets={**model.node_sets, "middle": np.array([4])},
        supports=(*model.supports, Support("middle", (2,))),
    )
    case = result(loaded(model, spread={0: [0, 0, -1]}))
    assert case.reaction[[0, 4, 1], 2] == approx(np.array([3, 10, 3]) * L / 16)


def test_self_weight_counts_point_masses_and_those_on_supports():
    model = with_masses(beam(divisions=2), {0: 40, 1: 10})
    case = result(loaded(model, gravity=DOWN))
    own = MASS_PER_LENGTH * 9810
    assert case.displacement[1, 2] == approx(-own * L**4 / (8 * EIY) - 98.1 * L**3 / (3 * EIY))
    assert case.reaction[0, 2] == approx(own * L + 50 * 9.81)
    assert case.applied == approx(-case.reaction.sum(axis=0))


def test_prescribed_displacement_and_rotation():
    moves = [Displacement(np.array([1]), dof, np.array([v])) for dof, v in ((2, -3.0), (5, 0.002))]
    model = loaded(beam(end=CLAMP, divisions=2), displacements=tuple(moves))
    results = solve(replace(model, combinations={"twice": {"load": 2.0}}))
    case = results.cases["load"]
    assert case.displacement[[1, 2], 2] == approx([-3, -1.5])
    assert case.reaction[1, 2] == approx(-36 * EIY / L**3)
    assert case.reaction_moment[:2, 2] == approx(np.array([2, 4]) * EIZ * 0.002 / L)
    assert results.cases["twice"].reaction == approx(2 * case.reaction)


def test_settlement_of_a_determinate_beam_strains_nothing():
    move = Displacement(np.array([1]), 2, np.array([-5.0]))
    case = result(loaded(beam((0, 1, 2, 3), (1, 2), divisions=2), displacements=(move,)))
    assert case.displacement[2, 2] == approx(-2.5)
    assert np.abs(case.section_forces).max() < 1e-6


@pytest.mark.parametrize("divisions", [1, 4])
@pytest.mark.parametrize(
    ("loose", "shears", "moments"),
    [
        ({(0, 1): "my"}, (5 / 8, 3 / 8), (1 / 8, 0)),
        ({(0, 0): "my"}, (3 / 8, 5 / 8), (0, 1 / 8)),
        ({(0, 0): "my", (0, 1): "my"}, (1 / 2, 1 / 2), (0, 0)),
        ({(0, 1): "qz"}, (1, 0), (1 / 3, -1 / 6)),
        ({(0, 1): "n qy qz t my mz"}, (1, 0), (1 / 2, 0)),
        ({(0, 1): "mz"}, (1 / 2, 1 / 2), (1 / 12, 1 / 12)),
    ],
)
def test_end_releases(loose, shears, moments, divisions):
    model = beam(end=CLAMP, divisions=divisions, releases=releases(1, loose))
    case = result(loaded(model, spread={0: [0, 0, -1]}))
    assert case.reaction[:2, 2] / L == approx(shears, abs=1e-12)
    assert case.section_forces[[0, -1], [0, 1], 4] / L**2 == approx(moments, abs=1e-12)


def test_released_beam_sags_as_a_simple_span():
    loose = releases(1, {(0, 0): "my n", (0, 1): "my"})
    case = result(loaded(beam(end=CLAMP, divisions=2, releases=loose), spread={0: [2, 0, -1]}))
    assert case.displacement[2, 2] == approx(-5 * L**4 / (384 * EIY))
    assert case.reaction[:2, 0] == approx([0, -2 * L])


def test_cantilever_hung_from_a_bar():
    joints = [[0, 0, 0], [L, 0, 0], [L, 0, 3000]]
    groups = (MemberGroup("beam", BAR, STEEL), MemberGroup("tie", Profile("wire", 2.0), STEEL))
    model = frame(
        joints,
        [[0, 1], [1, 2]],
        {0: CLAMP, 2: PIN},
        pinned=[False, True],
        groups=groups,
        group_index=np.arange(2),
        divisions=3,
    )
    case = result(loaded(model, {1: [0, 0, -1000]}))
    tie, bending = E * 2 / 3000, 3 * EIY / L**3
    assert case.displacement[1, 2] == approx(-1000 / (tie + bending))
    assert case.section_forces[-1, 0] == approx([1000 * tie / (tie + bending), 0, 0, 0, 0, 0])


def test_star_dome():
    assert result(star_dome()).displacement[0, 2] == approx(-0.20641, rel=1e-4)


def test_tower_of_25_bars():
    model = tower_of_25_bars()
    case = result(model)
    assert case.displacement[0] == approx([0.04025305, 0.76034433, -0.04204631], abs=1e-8)
    assert member_forces(model, case)[8, 0] == approx(-19046.98, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_results_turn_with_the_frame(seed):
    turn = Rotation.random(random_state=seed).as_matrix()
    plain, turned = result(skew_frame(seed)), result(skew_frame(seed, turn=turn))
    for field in ("displacement", "rotation", "reaction", "reaction_moment"):
        assert gap(getattr(turned, field), getattr(plain, field) @ turn.T) < 1e-10
    assert gap(turned.section_forces, plain.section_forces) < 1e-10


def test_reactions_balance_the_moments_of_the_loads():
    model = skew_frame(4)
    case, loads, wires = result(model), model.cases["load"], model.frame
    middles, gravity = wires.joints[wires.members].mean(axis=1), np.array(DOWN) / 1000
    total = np.cross(model.nodes, case.reaction).sum(axis=0) + case.reaction_moment.sum(axis=0)
    total += np.cross(wires.masses @ middles, gravity)
    total += np.cross(model.masses[0].masses @ model.nodes[model.masses[0].nodes], gravity)
    for load in loads.nodal:
        total += np.cross(model.nodes[load.nodes[0]], load.values[0, :3]) + load.values[0, 3:]
    for load in loads.member_loads:
        total += np.cross(middles[load.members[0]], load.values[0] * wires.lengths[load.members[0]])
    assert np.abs(total).max() < 1e-3


def test_a_solver_that_is_used_again_sees_every_change():
    solver, model = NativeSolver(), loaded(beam(), {1: [0, 0, -10]})
    first = solver.solve(model).cases["load"].displacement[1, 2]
    thick = loaded(beam(profile=replace(BAR, iy=2 * BAR.iy)), {1: [0, 0, -10]})
    assert solver.solve(thick).cases["load"].displacement[1, 2] == approx(first / 2)
    held = replace(thick, supports=(*thick.supports, Support("joint 1", (4,))))
    assert solver.solve(held).cases["load"].displacement[1, 2] == approx(first / 8)


def test_a_solver_that_is_used_again_sees_a_prop_move():
    """The same mesh and the same count of equations. The overhang's closed form gives the tip."""
    solver = NativeSolver()
    for prop in (1, 3):
        joints, held = [[n * L, 0, 0] for n in range(5)], {0: CLAMP, prop: (2,)}
        model = loaded(frame(joints, [[n, n + 1] for n in range(4)], held), {4: [0, 0, -10]})
        span, overhang = prop * L, (4 - prop) * L
        tip = 10 * overhang**2 * (span / 4 + overhang / 3) / (STEEL.young * BAR.iy)
        assert solver.solve(model).cases["load"].displacement[4, 2] == approx(-tip)


def test_large_displacements_are_warned_of():
    assert solve_noting(loaded(beam(divisions=4), {1: [0, 0, -1000]}))[1] == ""
    notes = solve_noting(loaded(beam(divisions=4), {1: [0, 0, -30_000]}))[1]
    assert "too large for linear theory" in notes and "node 2 at (2000, 0, 0) mm" in notes


def test_bending_that_a_pinned_bar_leaves_out_is_warned_of():
    results, notes = solve_noting(loaded(beam(PIN, PIN, pinned=True), spread={0: [0, 0, -6]}))
    assert results.cases["load"].reaction[:, 2] == approx([3 * L, 3 * L])
    assert "member 1 would also bend it, by 125 MPa" in notes


def test_a_beam_needs_its_inertias():
    with pytest.raises(SpecError, match="'wire' has no iy, iz, j"):
        solve(loaded(beam(profile=Profile("wire", 5.0)), {1: [1, 0, 0]}))


def test_a_result_is_named_by_its_key_among_the_cases():
    model = loaded(beam(), {1: [EA / L, 0, 0]}, name="other")
    case = result(replace(model, cases={"load": model.cases["other"]}))
    assert case.displacement[1] == approx([1, 0, 0])


def test_a_load_must_be_finite():
    with pytest.raises(SpecError, match="not a finite number"):
        solve(loaded(beam(), {1: [np.nan, 0, 0]}))


def test_only_a_held_node_can_be_moved():
    with pytest.raises(SpecError, match=r"moves node 2 .* no support restrains"):
        solve(loaded(beam(), displacements=(Displacement(np.array([1]), 2, np.ones(1)),)))


@pytest.mark.parametrize("stub", [10.0, 1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-6])
def test_a_very_short_member_gives_the_right_answer_or_none(stub):
    joints = [[0, 0, 0], [L, 0, 0], [L + stub, 0, 0], [2 * L, 0, 0]]
    model = loaded(frame(joints, [[0, 1], [1, 2], [2, 3]], {0: CLAMP}), {3: [0, 0, -10]})
    try:
        case = result(model)
    except SolverError as error:
        assert stub < 1 and "member 2" in str(error)
    else:
        assert case.displacement[3, 2] == approx(-10 * (2 * L) ** 3 / (3 * EIY), rel=1e-6)
        assert case.section_forces[:, :, 2] == approx(-10, rel=1e-2)


def test_one_solver_sees_a_support_move_along_a_member():
    solver, model = NativeSolver(), loaded(beam(divisions=4), {1: [0, 0, -1000]})
    for node in (2, 4):
        prop = model.nodes[node, 0]
        propped = replace(
            model,
            node_sets={**model.node_sets, "prop": np.array([node])},
            supports=(*model.supports, Support("prop", (2,))),
        )
        tip = solver.solve(propped).cases["load"].displacement[1, 2]
        assert tip == approx(-1000 * (L - prop) ** 2 * (prop / 4 + (L - prop) / 3) / EIY)
