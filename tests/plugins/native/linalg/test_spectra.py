"""The eigensolver, against dense LAPACK."""

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import eigh

from geomgen.errors import SolverError
from geomgen_native.linalg.spectra import lowest_factors, lowest_modes
from geomgen_native.linalg.workload import Workload
from tests.plugins.native.linalg.systems import equations_of, laplacian, random_matrix

METHODS = ["exact", "direct", "iterative"]


def modes(K, points, masses, count, method, **options):
    equations = equations_of(K, points, method, **options)
    return lowest_modes(equations, lambda: equations.pencil(lambda x: masses[:, None] * x), count)


def factors(K, points, diagonal, count, method, ceiling=np.inf, shifts=None):
    equations, B = equations_of(K, points, method), sparse.diags_array(diagonal).tobsr((3, 3))

    def shifted(shift):
        pencil = equations.refactorised(K - shift * B).pencil(B.dot)
        if shifts is not None:
            shifts.append(shift)
        return pencil

    return lowest_factors(equations, equations.pencil(B.dot), shifted, count, ceiling)


def dense(K, diagonal):
    """The positive λ of K·x = λ·B·x, rising."""
    mu = eigh(np.diag(diagonal), K.toarray(), eigvals_only=True)[::-1]
    return 1 / mu[mu > 1e-12 * np.abs(mu).max()]


@pytest.mark.parametrize("method", METHODS)
def test_modes_with_massless_rows(method):
    K, points = random_matrix(4)
    masses = np.random.default_rng(0).random(450) * (np.arange(450) % 2)
    squares, X = modes(K, points, masses, 7, method)
    assert squares == pytest.approx(dense(K, masses)[:7], rel=1e-10 if method == "exact" else 1e-6)
    assert X.T @ (masses[:, None] * X) == pytest.approx(np.eye(7), abs=1e-8)
    assert np.abs(K @ X - masses[:, None] * X * squares).max() < 1e-3 * np.abs(K @ X).max()


@pytest.mark.parametrize("method", METHODS)
def test_every_copy_of_a_ninefold_mode_is_found(method):
    K, points = laplacian(5, 5, 5)
    squares, _ = modes(K, points, np.ones(375), 14, method)
    assert squares[:14] == pytest.approx(dense(K, np.ones(375))[:14], rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("blocks", "massive"), [(1, 1), (1, 3), (2, 6), (60, 2), (60, 0)])
def test_asking_for_more_modes_than_exist_gives_those_that_do(method, blocks, massive):
    K, points = laplacian(blocks)
    masses = np.where(np.arange(3 * blocks) < massive, np.arange(1.0, 3 * blocks + 1), 0)
    squares, X = modes(K, points, masses, 8, method)
    assert squares == pytest.approx(dense(K, masses), rel=1e-6)
    assert X.shape == (3 * blocks, massive)


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_a_system_of_no_equations_has_no_modes(method):
    K = sparse.bsr_array((0, 0), blocksize=(3, 3))
    assert modes(K, np.zeros((0, 3)), np.zeros(0), 2, method)[1].shape == (0, 0)


def test_slow_iteration_for_modes_turns_to_the_direct_method(monkeypatch):
    monkeypatch.setattr("geomgen_native.linalg.equations._ITERATIVE_FROM", 0)
    monkeypatch.setattr(Workload, "break_even", lambda *_: 16)
    K, points = laplacian(12, 12)
    equations = equations_of(K, points, "auto")
    assert not equations.is_direct
    equations.budget = 2
    squares, _ = lowest_modes(equations, lambda: equations.pencil(np.copy), 5)
    assert equations.is_direct
    assert squares[:5] == pytest.approx(dense(K, np.ones(432))[:5], rel=1e-6)


def test_unconverged_modes_are_an_error():
    K, points = laplacian(12, 12)
    with pytest.raises(SolverError, match="did not converge in 2 steps"):
        modes(K, points, np.ones(432), 5, "iterative", solid_max_iterations=2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("load", [1e-9, 1.0, 1e9])
def test_factors_of_an_indefinite_load_of_any_size(method, load):
    K, points = random_matrix(5)
    diagonal = load * np.random.default_rng(1).normal(size=450)
    ceiling = np.inf if method == "exact" else 1e4 / load
    found, X = factors(K, points, diagonal, 4, method, ceiling)
    assert found == pytest.approx(dense(K, diagonal)[:4], rel=1e-6, abs=0)
    assert np.abs(K @ X - diagonal[:, None] * X * found).max() < 1e-2 * np.abs(K @ X).max()


@pytest.mark.parametrize(("method", "ceiling"), [("exact", np.inf), ("direct", 1e9)])
@pytest.mark.parametrize("compressed", [2, 40])
def test_slight_compression_beside_great_tension_is_found_by_shifting(method, ceiling, compressed):
    K, points = laplacian(8, 8)
    diagonal = -1e4 * np.random.default_rng(2).random(192) ** 4
    diagonal[100 : 100 + compressed] = np.linspace(1e-3, 2e-3, compressed)
    expected, shifts = dense(K, diagonal), []
    found, _ = factors(K, points, diagonal, 3, method, ceiling, shifts)
    assert found == pytest.approx(expected[:3], rel=1e-6)
    assert 0 < max(shifts) < expected[0]


@pytest.mark.parametrize("method", METHODS)
def test_no_factor_is_given_above_the_ceiling(method):
    K, points = random_matrix(5)
    diagonal = np.random.default_rng(1).normal(size=450)
    expected = dense(K, diagonal)
    assert factors(K, points, diagonal, 4, method, expected[1:3].mean())[0] == pytest.approx(
        expected[:2], rel=1e-6
    )
    assert not len(factors(K, points, diagonal, 4, method, expected[0] / 2)[0])


@pytest.mark.parametrize(("method", "ceiling"), [("exact", np.inf), ("direct", 1e6)])
def test_tension_alone_has_no_factor(method, ceiling):
    K, points = laplacian(6, 6)
    assert not len(factors(K, points, -np.linspace(0, 1, 108), 2, method, ceiling)[0])
