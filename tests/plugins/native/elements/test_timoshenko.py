"""The Timoshenko beam, against closed forms and OpenSeesPy."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen.errors import SpecError
from geomgen.model import MemberGroup, Profile, Spectrum, rectangle, tube
from tests.plugins.native.frame_builders import (
    WEIGHTLESS,
    E,
    G,
    releases,
    skew_frame,
    solve,
    with_masses,
)
from verification.frame_models import CLAMP, PIN, STEEL, asking, frame, loaded
from verification.frame_peer import OpenSeesFrame, gap

L, DEEP = 600.0, rectangle(100, 200)
EIY, EIZ, GAS = E * DEEP.iy, E * DEEP.iz, 13 / 15.3 * G * DEEP.area
SIMPLE = (*PIN, 3), (1, 2)


def deep(start=CLAMP, end=(), profile=DEEP, **options):
    return frame([[0, 0, 0], [L, 0, 0]], [[0, 1]], {0: start, 1: end}, profile=profile, **options)


def sheared(model, **analysis):
    return solve(asking(model, shear_deformation=True, **analysis))


@pytest.mark.parametrize("divisions", [1, 4, 500])
def test_a_cantilever_is_exact_at_every_node(divisions):
    model = loaded(deep(divisions=divisions), {1: [0, 1e3, 0]}, {0: [0, 0, 5]})
    case, x = sheared(model).cases["load"], model.nodes[:, 0]
    assert case.displacement[:, 1] == approx(1e3 * (x**2 * (3 * L - x) / (6 * EIZ) + x / GAS))
    bending = x**2 * (6 * L**2 - 4 * L * x + x**2) / (24 * EIY)
    assert case.displacement[:, 2] == approx(5 * (bending + x * (L - x / 2) / GAS))
    assert case.rotation[:, 2] == approx(1e3 * x * (L - x / 2) / EIZ)


@pytest.mark.parametrize("divisions", [1, 3])
@pytest.mark.parametrize("released", [False, True])
def test_shear_moves_load_to_the_prop(divisions, released):
    hinge = {"end": CLAMP, "releases": releases(1, {(0, 1): "my"})} if released else {"end": PIN}
    case = sheared(loaded(deep(divisions=divisions, **hinge), spread={0: [0, 0, -1]})).cases["load"]
    prop = (L**4 / (8 * EIY) + L**2 / (2 * GAS)) / (L**3 / (3 * EIY) + L / GAS)
    assert case.reaction[1, 2] == approx(prop)
    assert case.section_forces[0, 0, 4] == approx(L**2 / 2 - prop * L)


def test_a_slender_beam_does_not_lock():
    wire = rectangle(0.01, 0.01)
    case = sheared(loaded(deep(profile=wire, divisions=2), {1: [0, 0, 1e-12]})).cases["load"]
    assert case.displacement[1, 2] == approx(1e-12 * L**3 / (3 * E * wire.iy))


def test_frequencies_converge_to_timoshenkos_with_rotary_inertia():
    """The lower root of (GAs·k² − ρA·ω²)(EI·k² + GAs − ρI·ω²) = (GAs·k)², with k = π/L."""
    k, rho = np.pi / L, STEEL.density * 1e-12
    m, j = rho * DEEP.area, rho * DEEP.iz
    roots = np.roots([m * j, -m * (EIZ * k**2 + GAS) - j * GAS * k**2, GAS * EIZ * k**4])
    hertz = np.sqrt(roots.min()) / (2 * np.pi)
    coarse, fine = (
        sheared(deep(*SIMPLE, divisions=n), modes=1).modes.frequencies[0] / hertz - 1
        for n in (8, 16)
    )
    assert 0 < fine < 2e-4
    assert coarse / fine == approx(4, rel=0.1)


@pytest.mark.parametrize(("ends", "factor"), [((CLAMP, ()), 2), (SIMPLE, 1)])
def test_a_column_buckles_at_engessers_load(ends, factor):
    euler = np.pi**2 * EIZ / (factor * L) ** 2
    found = sheared(loaded(deep(*ends, divisions=32), {1: [-1, 0, 0]}), buckling=1).buckling
    assert found["load"].factors == approx([euler / (1 + euler / GAS)], rel=1e-4)


def test_released_ends_buckle_as_hinges():
    hinges = releases(1, {(0, 0): "my mz", (0, 1): "my mz"})
    model = loaded(deep(end=CLAMP[1:], releases=hinges, divisions=32), {1: [-1, 0, 0]})
    engesser = 1 / (L**2 / (np.pi**2 * EIZ) + 1 / GAS)
    assert sheared(model, buckling=1).buckling["load"].factors == approx([engesser], rel=1e-4)


def test_second_order_forces_of_a_beam_column():
    """M = H·sin k(L − x) / (r·k·cos kL), with r = 1 − P/GAs and k² = P/(r·EI)."""
    P, H = 0.5 / (4 * L**2 / (np.pi**2 * EIZ) + 1 / GAS), 1e3
    r = 1 - P / GAS
    k = np.sqrt(P / (r * EIZ))
    model = loaded(deep(divisions=32), {1: [-P, H, 0]})
    case = sheared(model, second_order=True).cases["load"]
    arm = k * (L - model.nodes[model.blocks[0].nodes, 0])
    assert gap(case.section_forces[..., 5], H * np.sin(arm) / (r * k * np.cos(k * L))) < 2e-5
    assert gap(case.section_forces[..., 1], H * np.cos(arm) / (r * np.cos(k * L))) < 2e-5
    assert case.displacement[1, 1] == approx(H * (np.tan(k * L) / (r * k) - L) / P, rel=2e-5)


def test_a_spectrum_acts_at_the_period_that_shear_lengthens():
    model = with_masses(deep(material=WEIGHTLESS, divisions=3), {1: 2000})
    flexibility = L**3 / (3 * EIY) + L / GAS
    force = 2 * 1e5 * 2 * np.pi * np.sqrt(2 * flexibility)
    rising = Spectrum("quake", (0, 0, 1), np.array([0, 1.0]), np.array([0, 1e5]))
    case = sheared(model, spectra=(rising,)).cases["quake"]
    assert case.displacement[1, 2] == approx(force * flexibility)
    assert case.section_forces[0, 0, [2, 4]] == approx([force, force * L])


def test_a_spectrum_leaves_a_free_end_without_force():
    flat = Spectrum("quake", (0, 0, 1), np.array([0, 1.0]), np.full(2, 1e3))
    case = sheared(deep(divisions=4), spectra=(flat,)).cases["quake"]
    assert case.section_forces[-1, 1] == approx(0, abs=1e-6 * case.section_forces.max())


def test_a_profile_of_unknown_shape_is_refused_unless_it_is_a_bar():
    model = loaded(deep(profile=Profile("odd", 1e3, 1e6, 1e6, 1e6)), {1: [0, 0, 1]})
    with pytest.raises(SpecError, match="'odd'"):
        sheared(model)
    bar = loaded(deep(PIN, (1, 2), Profile("odd", 1e3), pinned=True), {1: [1e3, 0, 0]})
    assert sheared(bar).cases["load"].displacement[1, 0] == approx(L / E)


def stocky(seed, divisions, **options):
    """Of tubes, as OpenSees takes J for the polar inertia."""
    model = skew_frame(seed, divisions, **options)
    groups = tuple(MemberGroup(str(d), tube(d, 12), STEEL) for d in (600, 450, 48))
    return replace(model, frame=replace(model.frame, groups=groups))


@pytest.mark.parametrize(("seed", "divisions"), [(0, 1), (1, 3)])
def test_statics_with_line_loads_and_releases_agree_with_opensees(seed, divisions):
    model = asking(skew_frame(seed, divisions), shear_deformation=True)
    case, beams = solve(model).cases["load"], ~model.frame.pinned[model.element_members]
    moved, forces = OpenSeesFrame(model).solve(model.cases["load"])
    assert gap(solve(asking(model)).cases["load"].displacement, moved[:, :3]) > 1e-3
    assert gap(case.displacement, moved[:, :3]) < 1e-6
    assert gap(case.rotation, moved[:, 3:]) < 1e-6
    for force in range(6):
        assert gap(case.section_forces[beams, :, force], forces[beams, :, force]) < 1e-6


def test_modes_agree_with_opensees():
    model = asking(stocky(3, 3, hinges=False), shear_deformation=True, modes=10)
    assert solve(model).modes.frequencies == approx(OpenSeesFrame(model).frequencies(10), rel=1e-6)
