"""Members and solids in one model, and constraint equations."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen._support.events import collecting_warnings
from geomgen.errors import MechanismError, SpecError, UnsupportedError
from geomgen.fem.surfaces import node_weights
from geomgen.model import (
    CellBlock,
    Constraint,
    Displacement,
    Load,
    LoadCase,
    MemberGroup,
    Spectrum,
    Support,
)
from geomgen_native import NativeSolver
from tests.plugins.native.frame_builders import EA, EIY, EIZ, MASS_PER_LENGTH, L, beam
from verification.frame_models import BAR, CLAMP, PIN, STEEL, asking, frame, loaded
from verification.grids import grid

NO_POISSON = replace(STEEL, poisson=0.0)
HALF = L / 2


def solve(model, method="auto"):
    with collecting_warnings():
        return NativeSolver().solve(model, NativeSolver.Options(solid_method=method))


def equation(*terms):
    """From (node, dof, weight)."""
    return Constraint(*(np.array([column]) for column in zip(*terms, strict=True)))


def with_solid(members):
    """Adds a clamped solid of the bar's section, along x from 0 to L/2. Shares coincident nodes."""
    size, corner = (HALF, 40, 60), np.array([0, 20, 30])
    solid = grid("hexahedron20", (12, 2, 2), size, mapping=lambda p: p - corner)
    same = np.linalg.norm(solid.nodes[:, None] - members.nodes, axis=2) < 1e-6
    own = ~same.any(axis=1)
    new = np.where(own, len(members.nodes) + np.cumsum(own) - 1, same.argmax(axis=1))
    return replace(
        members,
        nodes=np.vstack([members.nodes, solid.nodes[own]]),
        blocks=(*members.blocks, CellBlock("hexahedron20", new[solid.blocks[0].nodes], "body")),
        materials={"body": NO_POISSON},
        node_sets={**members.node_sets, **{name: new[n] for name, n in solid.node_sets.items()}},
        face_sets={"x1": solid.face_sets["x1"] + [members.element_count, 0]},
        supports=(*members.supports, Support("x0", CLAMP)),
    )


def spliced():
    """A cantilever whose root half is solid. Its end face stays plane, and moves with the beam."""
    model = with_solid(frame([[HALF, 0, 0], [L, 0, 0]], [[0, 1]], {}, divisions=8))
    rows = []
    for node in np.setdiff1d(model.node_sets["x1"], 0):
        _, y, z = model.nodes[node]
        rows.append(equation((node, 0, 1), (0, 0, -1), (0, 4, -z), (0, 5, y)))
        rows.append(equation((node, 1, 1), (0, 1, -1), (0, 3, z)))
        rows.append(equation((node, 2, 1), (0, 2, -1), (0, 3, -y)))
    return replace(model, constraints=tuple(rows))


@pytest.mark.parametrize("method", ["direct", "iterative"])
def test_a_spliced_cantilever_in_tension_and_pure_bending_is_exact(method):
    force, moment = 1e4, 2e5
    case = solve(loaded(spliced(), {1: [force, 0, 0, 0, moment, 0]}), method).cases["load"]
    assert case.displacement[1] == approx([force * L / EA, 0, -moment * L**2 / (2 * EIY)], abs=1e-8)
    assert case.rotation[1, 1] == approx(moment * L / EIY)
    assert case.section_forces[:, :, 4] == approx(moment)
    assert case.stress[:, 0].max() == approx(force / BAR.area + moment * 30 / BAR.iy)
    assert case.strain_energy == approx((force**2 / EA + moment**2 / EIY) * L / 2)
    assert case.reaction.sum(axis=0) == approx([-force, 0, 0], abs=1e-5)


@pytest.mark.parametrize("method", ["direct", "iterative"])
def test_its_self_weight_modes_and_buckling(method):
    model = loaded(loaded(spliced(), {1: [-1, 0, 0]}), name="weight", gravity=(0, 0, -9810))
    model = replace(model, combinations={"twice": {"load": 2}})
    results = solve(asking(model, modes=2, buckling=1, buckling_cases=("twice",)), method)
    q = 9810 * MASS_PER_LENGTH
    assert results.cases["weight"].displacement[1, 2] == approx(-q * L**4 / (8 * EIY), rel=2e-3)
    hertz = 1.875104**2 / (2 * np.pi * L**2) * np.sqrt(np.array([EIZ, EIY]) / MASS_PER_LENGTH)
    assert results.modes.frequencies == approx(hertz, rel=1e-3)
    assert results.buckling["twice"].factors == approx([np.pi**2 * EIZ / (8 * L**2)], rel=1e-3)


def propped(cap=None):
    """A wire from the middle of the solid's end face, which is a shared node."""
    groups = (MemberGroup("wire", replace(BAR, area=2.0), STEEL, force_cap=cap),)
    ends = [[HALF, 0, 0], [HALF, 0, 1000]]
    model = with_solid(frame(ends, [[0, 1]], {1: PIN}, pinned=True, groups=groups))
    nodes, areas = node_weights(model, "x1")
    return loaded(
        model, {n: [0, 0, -1000 * a / BAR.area] for n, a in zip(nodes, areas, strict=True)}
    )


def test_a_bar_props_a_solid_at_a_shared_node():
    wire, cantilever = STEEL.young * 2 / 1000, 3 * EIY / HALF**3
    case = solve(propped()).cases["load"]
    assert case.section_forces[0, :, 0] == approx(1000 * wire / (wire + cantilever), rel=2e-3)
    capped = solve(propped(cap=100.0)).cases["load"]
    assert capped.section_forces[0, :, 0] == approx(100)
    assert capped.displacement[0, 2] == approx(-900 / cantilever, rel=3e-3)


def test_a_beam_on_one_node_of_a_solid_is_a_mechanism():
    with pytest.raises(MechanismError):
        solve(loaded(replace(spliced(), constraints=()), {1: [1, 0, 0]}))


def test_a_clamp_on_one_node_of_a_solid_is_a_ball_joint():
    model = spliced()
    model = replace(model, node_sets={"x0": model.node_sets["x0"][:1]})
    with pytest.raises(MechanismError):
        solve(loaded(model, {1: [1, 0, 0]}))


def test_what_solids_cannot_do_is_refused_by_name():
    model = loaded(spliced(), {1: [1, 0, 0]})
    with pytest.raises(UnsupportedError, match=r"second-order statics .* solid"):
        solve(asking(model, second_order=True))
    spectrum = Spectrum("quake", (1, 0, 0), np.array([0, 9.0]), np.ones(2))
    with pytest.raises(UnsupportedError, match=r"response spectrum .* solid"):
        solve(asking(model, spectra=(spectrum,)))


def test_an_unknown_kind_of_load_is_refused():
    with pytest.raises(UnsupportedError, match="has a Load"):
        solve(replace(beam(), cases={"odd": LoadCase("odd", further=(Load(),))}))


def cantilevers(*constraints):
    """Three side by side. The tips are nodes 1, 3 and 5, and node 7 is half-way along the first."""
    joints = [[x, y, 0] for y in (0, 500, 1000) for x in (0, L)]
    model = frame(joints, [[0, 1], [2, 3], [4, 5]], dict.fromkeys((0, 2, 4), CLAMP), divisions=4)
    return replace(model, constraints=constraints)


def test_chained_equations_share_a_load_and_a_lever_divides_it():
    flexibility = L**3 / (3 * EIY)
    chain = equation((1, 2, 1), (3, 2, -1)), equation((3, 2, 2), (5, 2, -2))
    case = solve(loaded(cantilevers(*chain), {1: [0, 0, 300]})).cases["load"]
    assert case.displacement[[1, 3, 5], 2] == approx(100 * flexibility)
    lever = solve(loaded(cantilevers(equation((1, 2, 1), (3, 2, -2))), {1: [0, 0, 500]}))
    assert lever.cases["load"].displacement[[1, 3], 2] == approx(np.array([400, 200]) * flexibility)


def test_an_equation_carries_a_support_movement_to_a_node_inside_a_member():
    moved = (Displacement(np.array([4]), 2, np.ones(1)),)
    model = loaded(cantilevers(equation((7, 2, 1), (4, 2, -1))), displacements=moved)
    case = solve(model).cases["load"]
    assert case.displacement[[7, 1], 2] == approx([1, 2.5])
    assert case.reaction[[0, 4], 2] == approx(np.array([-3, 3]) * EIY / HALF**3)


def test_a_solver_that_is_used_again_sees_a_changed_equation():
    solver = NativeSolver()
    for other in (3, 5):
        model = loaded(cantilevers(equation((1, 2, 1), (other, 2, -1))), {1: [0, 0, 2]})
        assert solver.solve(model).cases["load"].displacement[other, 2] == approx(L**3 / (3 * EIY))


@pytest.mark.parametrize(
    ("terms", "fault"),
    [
        ([[(0, 2, 1), (3, 2, -1)]], "supported"),
        ([[(1, 2, 0), (3, 2, -1)]], "weights"),
        ([[(1, 2, 1), (3, 2, -1)], [(1, 2, 1), (5, 2, -1)]], "same term"),
        ([[(1, 2, 1), (3, 2, -1)], [(3, 2, 1), (1, 2, -1)]], "circle"),
    ],
)
def test_faulty_equations_are_refused(terms, fault):
    with pytest.raises(SpecError, match=fault):
        solve(loaded(cantilevers(*(equation(*each) for each in terms)), {1: [0, 0, 1]}))
