"""Grounded springs, against closed forms and OpenSeesPy."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from geomgen._support.events import collecting_warnings
from geomgen.errors import MechanismError, SpecError
from geomgen.fem.surfaces import node_weights
from geomgen.model import Displacement, Spectrum
from geomgen_native import NativeSolver
from tests.plugins.native import solid_builders as solids
from tests.plugins.native.frame_builders import (
    EA,
    EIY,
    EIZ,
    WEIGHTLESS,
    L,
    beam,
    releases,
    result,
    skew_frame,
    solve,
    with_masses,
    with_springs,
)
from verification.frame_models import CLAMP, PIN, asking, loaded
from verification.frame_peer import OpenSeesFrame, gap
from verification.grids import grid

K = 3 * EIY / L**3
ALONG_Z = [0, 0, K, 0, 0, 0]


def test_a_spring_inside_a_member_props_it():
    model = loaded(with_springs(beam(divisions=2), {2: ALONG_Z}), {2: [0, 0, -900]})
    case = result(model)
    assert case.displacement[2, 2] == approx(-100 / K)
    assert case.reaction[:, 2] == approx([800, 0, 100])


def test_springs_on_one_node_add_up_and_give_a_reaction_moment():
    model = with_springs(beam(start=(*PIN, 3, 5)), {0: [0, 0, 0, 0, 1e8, 0]})
    case = result(loaded(with_springs(model, {0: [0, 0, 0, 0, 3e8, 0]}), {1: [0, 0, -10]}))
    assert case.rotation[0, 1] == approx(10 * L / 4e8)
    assert case.reaction_moment[0] == approx([0, -10 * L, 0], abs=1e-6)


def test_a_moved_support_strains_a_spring_in_series_but_not_one_beside_it():
    moved = (Displacement(np.array([0]), 2, np.full(1, 2.0)),)
    model = with_springs(beam(), {0: ALONG_Z, 1: ALONG_Z})
    case = result(loaded(model, displacements=moved))
    assert case.displacement[:, 2] == approx([2, 1])
    assert case.reaction[:, 2] == approx([K, -K])


def test_springs_stop_only_the_mechanisms_that_strain_them():
    hinged = beam(start=(*PIN, 3, 5))
    assert result(loaded(with_springs(hinged, {1: ALONG_Z}), {1: [0, 0, K]})).displacement[
        1, 2
    ] == approx(1)
    with pytest.raises(MechanismError):
        solve(loaded(with_springs(hinged, {1: [K, K, 0, K, 0, K]}), {1: [1, 0, 0]}))


def test_a_spring_takes_the_moment_on_a_hinge():
    hinge = beam(end=PIN, releases=releases(1, {(0, 1): "my mz"}))
    model = with_springs(hinge, {1: [0, 0, 0, 0, 1e6, 0]})
    assert result(loaded(model, {1: [0, 0, 0, 0, 1e3, 0]})).rotation[1] == approx([0, 1e-3, 0])
    with pytest.raises(MechanismError):
        solve(loaded(model, {1: [0, 0, 0, 0, 0, 1e3]}))


def test_a_column_on_a_rotational_spring_buckles_where_kl_tan_kl_is_its_stiffness():
    model = with_springs(beam(start=CLAMP[:5], divisions=8), {0: [0, 0, 0, 0, 0, 2 * EIZ / L]})
    kL = brentq(lambda x: x * np.tan(x) - 2, 0, 1.5)
    found = solve(asking(loaded(model, {1: [-1, 0, 0]}), buckling=1)).buckling["load"]
    assert found.factors == approx([kL**2 * EIZ / L**2], rel=1e-5)


def test_a_bar_on_a_spring_buckles_at_kl_and_sways_twice_as_far_at_half_of_it():
    bar = with_springs(beam(PIN, (1,), pinned=True), {1: ALONG_Z})
    model = loaded(bar, {1: [-K * L / 2, 0, K]})
    results = solve(asking(model, buckling=1, second_order=True))
    assert results.buckling["load"].factors == approx([2])
    assert results.cases["load"].displacement[1, 2] == approx(2)
    assert results.cases["load"].reaction[:, 2] == approx([K, -2 * K])


@pytest.mark.parametrize(("share", "warned"), [(0.05, False), (0.5, True)])
def test_the_snap_through_estimate_counts_the_springs(share, warned):
    bar = with_springs(beam(PIN, (1,), pinned=True), {1: ALONG_Z})
    with collecting_warnings() as notes:
        NativeSolver().solve(loaded(bar, {1: [-share * K * L, 0, 50 * K]}))
    assert ("snap-through" in {note.code for note in notes}) == warned


def test_a_mass_on_a_beam_and_a_spring_shares_its_seismic_force():
    model = with_springs(with_masses(beam(material=WEIGHTLESS), {1: 500}), {1: ALONG_Z})
    flat = Spectrum("quake", (0, 0, 1), np.array([0, 9.0]), np.full(2, 1e3))
    results = solve(asking(model, modes=3, spectra=(flat,)))
    assert results.modes.frequencies[1] == approx(np.sqrt(2 * K / 0.5) / (2 * np.pi))
    assert results.cases["quake"].reaction[:, 2] == approx([250, 250])


def test_a_free_bar_on_one_spring_keeps_its_other_rigid_body_modes():
    model = with_springs(beam(start=(), divisions=4), {0: [EA / L, 0, 0, 0, 0, 0]})
    assert (solve(asking(model, modes=7)).modes.frequencies == 0).sum() == 5


def test_a_skew_frame_on_springs_agrees_with_opensees():
    random = np.random.default_rng(0)
    springs = {n: random.uniform(1, 5, 6) * np.repeat([1e3, 1e9], 3) for n in (0, 1, 2, 14)}
    model = skew_frame(3, hinges=False)
    model = with_springs(replace(model, supports=model.supports[3:]), springs)
    results = solve(asking(model, modes=8))
    case, (moved, forces) = results.cases["load"], OpenSeesFrame(model).solve(model.cases["load"])
    beams = ~model.frame.pinned[model.element_members]
    assert gap(case.displacement, moved[:, :3]) < 1e-9
    assert gap(case.section_forces[beams], forces[beams]) < 1e-9
    for node, k in springs.items():
        assert np.append(case.reaction[node], case.reaction_moment[node]) == approx(
            -k * moved[node]
        )
    # OpenSees takes J for the polar inertia, which for an angle leaves out nearly all of it.
    assert results.modes.frequencies == approx(OpenSeesFrame(model).frequencies(8), rel=1e-3)


def on_a_bed(stiffness):
    """A post along x, on rollers at its sides."""
    post = grid("tetra10", (10, 1, 1), (1000, 20, 20), material=solids.NO_POISSON)
    nodes, areas = node_weights(post, "x0")
    shares = np.outer(areas.clip(0) / 400, stiffness)
    return with_springs(solids.held(post, y0=(1,), z0=(2,)), dict(zip(nodes, shares, strict=True)))


@pytest.mark.parametrize("method", ["direct", "iterative"])
def test_a_solid_on_a_bed_settles_and_vibrates_as_a_rod_does(method):
    k = solids.E * 400 / 1000
    model = solids.loaded(on_a_bed([k, 0, 0, 0, 0, 0]), "x1", (-k, 0, 0))
    results = solids.solve(asking(model, modes=1), method)
    assert results.cases["load"].displacement[:, 0] == approx(-1 - model.nodes[:, 0] / 1000)
    assert results.cases["load"].reaction.sum(axis=0) == approx([k, 0, 0], abs=1e-6 * k)
    speed = np.sqrt(solids.E / (solids.STEEL.density * 1e-12))
    kL = brentq(lambda x: x * np.tan(x) - 1, 0, 1.5)
    assert results.modes.frequencies == approx([kL * speed / (2 * np.pi * 1000)], rel=1e-5)


def test_springs_at_its_top_raise_the_buckling_load_of_a_solid_column():
    """k·L³/EI = x³/(x − tan x), with x = L·√(P/EI). At x = π that is π²."""
    post, EI = solids.cantilever(material=solids.NO_POISSON), solids.E * 20**4 / 12
    nodes, k = post.node_sets["x1"], np.pi**2 * EI / 1000**3
    post = with_springs(post, dict.fromkeys(nodes, np.array([0, k, k, 0, 0, 0]) / len(nodes)))
    found = solids.solve(asking(solids.loaded(post, "x1", (-1, 0, 0)), buckling=1)).buckling
    assert found["load"].factors == approx([1000 * k], rel=5e-3)


@pytest.mark.parametrize("stiffness", [[1, 0, 0, 1, 0, 0], [-1, 0, 0, 0, 0, 0], [np.nan] * 6])
def test_a_spring_that_cannot_act_on_a_solid_is_refused(stiffness):
    with pytest.raises(SpecError, match="springs"):
        solids.solve(solids.loaded(on_a_bed(stiffness), "x1", (1, 0, 0)))
