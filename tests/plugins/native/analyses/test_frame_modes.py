from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen.errors import MechanismError, SpecError
from geomgen.model import Profile
from geomgen.model.sections.catalogue import profile_named
from geomgen_native import NativeSolver
from geomgen_native.analyses import procedure
from tests.plugins.native.frame_builders import (
    EA,
    EIY,
    EIZ,
    GJ,
    MASS_PER_LENGTH,
    WEIGHTLESS,
    L,
    beam,
    releases,
    solve,
    solve_noting,
    with_masses,
)
from verification.frame_models import (
    BAR,
    CLAMP,
    PIN,
    STEEL,
    asking,
    frame,
    loaded,
    ringed_tower,
)


def hertz(root, rigidity, mass=MASS_PER_LENGTH):
    return root**2 / (2 * np.pi * L**2) * np.sqrt(rigidity / mass)


def modes_of(model, count):
    return solve(asking(model, modes=count)).modes


def test_cantilever_frequencies_shape_and_participation():
    model = beam(divisions=20)
    modes = modes_of(model, 4)
    expected = [hertz(root, ei) for root in (1.87510407, 4.69409113) for ei in (EIZ, EIY)]
    assert modes.frequencies == approx(expected, rel=5e-6)
    shares = [[0, 0.6131, 0], [0, 0, 0.6131], [0, 0.1883, 0], [0, 0, 0.1883]]
    assert modes.participation == approx(np.array(shares), abs=1e-4)
    x = 1.87510407 * model.nodes[:, 0] / L
    shape = np.cosh(x) - np.cos(x) - 0.7340955 * (np.sinh(x) - np.sin(x))
    assert modes.shapes[0] == approx(np.outer(shape / 2, [0, 1, 0]), abs=1e-5)


def test_frequencies_converge_at_the_fourth_order():
    errors = [
        modes_of(beam(divisions=n), 1).frequencies[0] / hertz(1.875104069, EIZ) - 1 for n in (4, 8)
    ]
    assert np.log2(errors[0] / errors[1]) == approx(4, abs=0.1)


def test_stretching_and_twisting():
    frequencies = modes_of(beam(divisions=60), 16).frequencies
    polar = STEEL.density * 1e-12 * (BAR.iy + BAR.iz)
    for speed in (np.sqrt(EA / MASS_PER_LENGTH), np.sqrt(GJ / polar)):
        assert np.abs(frequencies / (speed / (4 * L)) - 1).min() < 1e-4


def test_released_ends_vibrate_as_hinges():
    model = beam(end=CLAMP, divisions=16, releases=releases(1, {(0, 0): "mz", (0, 1): "mz"}))
    assert modes_of(model, 1).frequencies == approx([hertz(np.pi, EIZ)], rel=1e-5)


@pytest.mark.parametrize(("node", "arm"), [(1, L), (3, L / 2)])
def test_one_mass_on_a_weightless_beam_has_three_modes(node, arm):
    model = with_masses(beam(divisions=4, material=WEIGHTLESS), {node: 50})
    results, notes = solve_noting(asking(model, modes=6))
    springs = np.array([3 * EIZ / arm**3, 3 * EIY / arm**3, EA / arm])
    assert results.modes.frequencies == approx(np.sqrt(springs / 0.05) / (2 * np.pi))
    assert results.modes.participation.sum(axis=0) == approx([1, 1, 1])
    assert "only 3 natural modes, not 6" in notes


def test_a_free_beam():
    modes = modes_of(beam(start=(), divisions=20), 8)
    expected = [0] * 6 + [hertz(4.73004074, EIZ), hertz(4.73004074, EIY)]
    assert modes.frequencies == approx(expected, rel=1e-5)
    assert modes.participation == approx(np.eye(8, 3), abs=1e-9)
    assert modes.shapes[6, [0, 1, 11], 1] == approx([1, 1, -0.6078], abs=1e-4)
    assert modes_of(beam(start=(), divisions=4), 2).frequencies == approx([0, 0])


def test_a_free_truss():
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) * L / 8**0.5
    bars = [[a, b] for a in range(4) for b in range(a)]
    model = frame(corners, bars, {}, pinned=True, material=WEIGHTLESS)
    modes = modes_of(with_masses(model, dict.fromkeys(range(4), 1000)), 12)
    squares = (2 * np.pi * modes.frequencies) ** 2 / (EA / L)
    assert squares == approx([0] * 6 + [1, 1, 2, 2, 2, 4])


def test_supports_that_leave_rigid_motions_are_warned_of():
    results, notes = solve_noting(asking(beam(start=PIN, divisions=20), modes=4))
    assert results.modes.frequencies == approx([0, 0, 0, hertz(3.92660231, EIZ)], rel=1e-5)
    assert "3 rigid-body modes" in notes


def test_a_free_frame_is_still_refused_a_load():
    solver, model = NativeSolver(), asking(beam(start=(), divisions=2), modes=7)
    solver.solve(model)
    with pytest.raises(MechanismError):
        solver.solve(loaded(model, {1: [1, 0, 0]}))


def test_both_sway_modes_of_a_round_tower():
    modes = modes_of(ringed_tower(12, 8, divisions=2), 24)
    along_x, along_y = modes.participation[:, :2].argmax(axis=0)
    assert along_y == along_x + 1
    assert modes.frequencies[along_x] == approx(modes.frequencies[along_y], rel=1e-9)
    share = modes.participation[along_x, 0]
    assert modes.participation[[along_x, along_y], :2] == approx(share * np.eye(2), abs=1e-7)


def test_every_copy_of_a_mode_repeated_fourteen_times():
    tube = profile_named("tube 60x3.5")
    joints = [[x, 500 * post, 0] for post in range(7) for x in (0, L)]
    held = dict.fromkeys(range(0, 14, 2), CLAMP)
    model = frame(joints, np.arange(14).reshape(7, 2), held, profile=tube, divisions=12)
    mass, rigidity = STEEL.density * 1e-12 * tube.area, STEEL.young * tube.iy
    expected = [hertz(1.87510407, rigidity, mass)] * 14 + [hertz(4.69409113, rigidity, mass)] * 2
    assert modes_of(model, 16).frequencies == approx(expected, rel=1e-4)


def test_modes_need_mass():
    with pytest.raises(SpecError, match="need mass"):
        modes_of(beam(material=WEIGHTLESS), 1)


def test_a_frame_with_nothing_free_has_no_modes():
    model = beam(PIN, PIN, pinned=True, profile=Profile("bar", 1.0))
    assert modes_of(model, 2).shapes.shape == (0, 2, 3)


def test_modes_are_found_once_until_the_masses_change(monkeypatch):
    calls, find = [], procedure.find_modes
    monkeypatch.setattr(procedure, "find_modes", lambda *given: calls.append(1) or find(*given))
    solver, model = NativeSolver(), asking(beam(divisions=4), modes=3)
    first = solver.solve(model).modes.frequencies
    again = solver.solve(loaded(replace(model, nodes=model.nodes.copy()), {1: [0, 0, 1]}))
    assert again.modes.frequencies == approx(first) and len(calls) == 1
    assert solver.solve(with_masses(model, {1: 30})).modes.frequencies[0] < 0.6 * first[0]
