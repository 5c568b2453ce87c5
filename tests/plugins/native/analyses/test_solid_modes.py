from dataclasses import replace

import numpy as np
import pytest

from geomgen._support.events import collecting_warnings
from geomgen.errors import SolverError, SpecError
from geomgen.fem.surfaces import node_weights
from geomgen.model import PointMasses
from tests.plugins.native.solid_builders import (
    ALL,
    NO_POISSON,
    SECOND_ORDER,
    E,
    asking,
    cantilever,
    held,
    shifted,
    solve,
    with_sets,
)
from verification.grids import SOLID_TYPES, STEEL, grid, joined

both_methods = pytest.mark.parametrize("method", ["direct", "iterative"])


def beam_frequencies(*roots):
    """Euler-Bernoulli, for 1000 × 20 × 20 mm; each comes twice, once in each plane."""
    return np.repeat(roots, 2) ** 2 / (2 * np.pi * 1000**2) * np.sqrt(E * 20**2 / 12 / 8e-9)


def on_bottom_edges(model):
    def edges(x, y, z):
        return (z == 0) & ((x % 10_000 == 0) | (y % 10_000 == 0))

    return held(with_sets(model, edges=edges), edges=(2,))


@pytest.mark.parametrize("kind", SECOND_ORDER)
def test_cantilever_frequencies_and_effective_masses(kind):
    modes = solve(asking(cantilever(kind, (30, 1, 1), material=NO_POISSON), modes=4)).modes
    assert modes.frequencies == pytest.approx(beam_frequencies(1.8751, 4.6941), rel=0.005)
    assert modes.participation[:2].sum(axis=0) == pytest.approx([0, 0.6131, 0.6131], abs=0.002)


@pytest.mark.parametrize("kind", SOLID_TYPES)
def test_axial_frequency_of_every_element(kind):
    model = held(grid(kind, (20, 1, 1), (1000, 20, 20), material=NO_POISSON), x0=ALL, body=(1, 2))
    with collecting_warnings():
        modes = solve(asking(model, modes=1)).modes
    assert modes.frequencies == pytest.approx([np.sqrt(E / 8e-9) / 4000], rel=5e-4)
    quarter_wave = np.sin(model.nodes[:, 0] * np.pi / 2000)
    assert modes.shapes[0, :, 0] == pytest.approx(quarter_wave, abs=2e-3)


@both_methods
def test_free_beam_has_six_rigid_modes_first(method):
    model = asking(grid("hexahedron20", (24, 1, 1), (1000, 20, 20)), modes=10)
    modes = solve(model, method).modes
    assert not modes.frequencies[:6].any()
    assert modes.frequencies[6:] == pytest.approx(beam_frequencies(4.7300, 7.8532), rel=0.005)
    assert modes.participation[:6].sum(axis=0) == pytest.approx([1, 1, 1])
    assert modes.participation[6:].max() < 1e-12
    assert solve(asking(model, modes=2), method).modes.shapes.shape == (2, len(model.nodes), 3)


@both_methods
def test_nafems_fv52_thick_plate(method):
    model = on_bottom_edges(grid("hexahedron20", (4, 4, 1), (10_000, 10_000, 1000)))
    published = [0, 0, 0, 44.762, 110.52, 110.52, 169.08, 193.93, 206.64, 206.64]
    frequencies = solve(asking(model, modes=10), method).modes.frequencies
    assert frequencies == pytest.approx(published, rel=1e-3)
    calculix = [44.79627, 110.5427, 110.5427, 169.0954, 193.9247, 206.6378, 206.6378]
    assert frequencies[3:] == pytest.approx(calculix, rel=1e-6)


def test_thin_plate_does_not_lock():
    model = on_bottom_edges(grid("hexahedron20", (24, 24, 1), (10_000, 10_000, 50)))
    published = [0, 0, 0, 2.377, 5.942, 5.942, 9.507, 11.884, 11.884]
    assert solve(asking(model, modes=9)).modes.frequencies == pytest.approx(published, rel=0.005)


@both_methods
def test_every_copy_of_a_repeated_mode_is_found(method):
    bars = {
        f"bar{i}": cantilever(counts=(16, 1, 1), mapping=shifted(0, 50 * i, 0)) for i in range(5)
    }
    model = held(joined(**bars), **{f"{name}_x0": ALL for name in bars})
    modes = solve(asking(model, modes=11), method).modes
    first, second = solve(asking(bars["bar0"], modes=3)).modes.frequencies[1:]
    assert modes.frequencies == pytest.approx([first] * 10 + [second], rel=1e-6)
    assert np.linalg.matrix_rank(modes.shapes.reshape(11, -1), tol=1e-3) == 11


def test_a_point_mass_on_a_weightless_bar():
    model = cantilever(counts=(30, 1, 1), material=replace(NO_POISSON, density=0.0))
    nodes, areas = node_weights(model, "x1", positive=True)
    with pytest.raises(SpecError, match="need mass"):
        solve(asking(model, modes=2))
    model = replace(model, masses=(PointMasses("tip", nodes, 50 * areas / 400),))
    expected = np.sqrt(3 * E * 20**4 / 12 / 1000**3 / 0.05) / (2 * np.pi)
    assert solve(asking(model, modes=2)).modes.frequencies == pytest.approx([expected] * 2, 0.002)
    model = replace(model, masses=(PointMasses("tip", nodes[:1], np.ones(1)),))
    with pytest.raises(SpecError, match="only 3 natural modes"):
        solve(asking(model, modes=5))


def test_too_many_modes_are_refused():
    model = held(grid("hexahedron20", (1, 1, 1), material=STEEL), x0=ALL)
    with pytest.raises(SpecError, match="only 36 natural modes"):
        solve(asking(model, modes=37))
    with pytest.raises(SpecError, match="solid_memory_gb"):
        solve(asking(model, modes=10**9))


def test_unconverged_modes_are_an_error():
    with pytest.raises(SolverError, match="did not converge in 2 steps"):
        solve(asking(cantilever(), modes=2), "iterative", solid_max_iterations=2)
