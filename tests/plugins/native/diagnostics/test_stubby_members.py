"""Euler-Bernoulli beams do not deform in shear, which a stubby one must be warned of."""

import pytest

from tests.plugins.native.frame_builders import solve_noting
from verification.frame_models import CLAMP, PIN, frame, loaded

DEPTH = 60


def notes(length, held, divisions, **loads):
    model = frame([[0, 0, 0], [length, 0, 0]], [[0, 1]], held, divisions=divisions)
    return solve_noting(loaded(model, **loads))[1]


@pytest.mark.parametrize("divisions", [1, 4])
def test_the_warning_gives_timoshenkos_share(divisions):
    """For a rectangle with ν = 0.3 it is 0.78 (h/L)² in a cantilever, and 2.6 (h/L)² in a span."""
    tip = notes(2.5 * DEPTH, {0: CLAMP}, divisions, nodal={1: [0, 0, -100]})
    assert "add about 12% to the displacements" in tip
    span = notes(4 * DEPTH, {0: (*PIN, 3), 1: PIN}, divisions, spread={0: [0, 0, -1]})
    assert "add about 16% to the displacements" in span


def test_a_slender_beam_draws_no_warning():
    assert not notes(10 * DEPTH, {0: (*PIN, 3), 1: PIN}, 1, spread={0: [0, 0, -1]})
