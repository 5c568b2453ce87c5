import numpy as np
import pytest

from geomgen.errors import SpecError
from geomgen.fem.point_location import interpolate
from geomgen.model import CELL_TYPES
from verification.grids import SOLID_TYPES, grid


@pytest.mark.parametrize("kind", SOLID_TYPES)
def test_a_point_is_found_in_distorted_cells_and_on_their_boundary(kind):
    model = grid(kind, (3, 3, 3), distortion=0.25)
    points = np.vstack([np.random.default_rng(1).random((12, 3)), [[0, 0, 0], [1, 0.3, 1]]])
    assert interpolate(model, points, model.nodes) == pytest.approx(points, abs=1e-10)


@pytest.mark.parametrize("kind", [kind for kind in SOLID_TYPES if CELL_TYPES[kind].order == 2])
def test_second_order_cells_return_a_quadratic_field(kind):
    model = grid(kind, (2, 2, 2))
    field = model.nodes[:, 0] ** 2 - model.nodes[:, 1] * model.nodes[:, 2]
    assert interpolate(model, np.array([[0.3, 0.6, 0.9]]), field) == pytest.approx([0.09 - 0.54])


@pytest.mark.parametrize("kind", SOLID_TYPES)
def test_a_point_on_a_curved_surface_is_accepted_and_one_in_the_hole_is_not(kind):
    def pipe(p):
        return np.column_stack([(8 + p[:, 0]) * f(p[:, 1]) for f in (np.cos, np.sin)] + [p[:, 2]])

    model = grid(kind, (1, 4, 1), (2, 1.5, 3), mapping=pipe)
    on_surface = np.array([[10 * np.cos(0.53), 10 * np.sin(0.53), 1]])
    gap = 0.2 if CELL_TYPES[kind].order == 1 else 0.002
    assert interpolate(model, on_surface, model.nodes) == pytest.approx(on_surface, abs=gap)
    with pytest.raises(SpecError, match=r"\(7, 0.1, 1\) lies outside .* nearest node is at \(8, "):
        interpolate(model, np.array([[7, 0.1, 1]]), model.nodes)
