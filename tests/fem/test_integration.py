"""Quadrature, consistent loads and totals, against closed forms."""

from dataclasses import replace
from itertools import product
from math import factorial, prod

import numpy as np
import pytest

from geomgen.errors import SpecError
from geomgen.fem.quadrature import quadrature_rule
from geomgen.fem.resultants import applied_total
from geomgen.fem.surfaces import (
    boundary_faces,
    distribute,
    face_cells,
    node_weights,
    pressure_forces,
)
from geomgen.model import LoadCase, PointMasses, Pressure, SymmetryPlane
from verification.grids import SOLID_TYPES, bonded, grid, joined

every_type = pytest.mark.parametrize("kind", SOLID_TYPES)


@pytest.mark.parametrize("degree", range(1, 7))
@pytest.mark.parametrize(
    ("kind", "simplex", "lines"),
    [("line", 0, 1), ("quad", 0, 2), ("hexahedron", 0, 3)]  # noqa: RUF005
    + [("triangle", 2, 0), ("tetra", 3, 0), ("wedge", 2, 1)],
)
def test_rules_integrate_monomials_exactly(kind, simplex, lines, degree):
    points, weights = quadrature_rule(kind, degree)
    for powers in product(range(degree + 1), repeat=simplex + lines):
        if sum(powers) <= degree:
            inside, across = powers[:simplex], powers[simplex:]
            exact = prod(map(factorial, inside)) / factorial(sum(inside) + simplex)
            exact *= prod(0 if power % 2 else 2 / (power + 1) for power in across)
            assert weights @ np.prod(points**powers, axis=1) == pytest.approx(exact, abs=1e-14)


@every_type
def test_pressure_pushes_on_each_face_with_its_area(kind):
    model = grid(kind, (2, 3, 2), (2, 3, 5), distortion=0.2)
    for (axis, letter), side in product(enumerate("xyz"), (0, 1)):
        load = pressure_forces(model, Pressure(f"{letter}{side}", 2.0))
        expected = np.eye(6)[axis] * 2 * 30 / (2, 3, 5)[axis] * (1 - 2 * side)
        assert load.values.sum(axis=0) == pytest.approx(expected, abs=1e-11)
        assert list(load.nodes) == list(model.node_sets[f"{letter}{side}"])


@every_type
def test_pressure_on_a_curved_face_gives_its_projected_area(kind):
    def pipe(p):
        radius, angle = 10 + p[:, 0], p[:, 1] * np.pi / 2
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), p[:, 2]])

    model = grid(kind, (1, 3, 2), (2, 1, 4), mapping=pipe)
    case = LoadCase("inside", pressures=(Pressure("x0", 3.0),))
    assert applied_total(model, case) == pytest.approx([120, 120, 0], abs=1e-10)


@every_type
def test_a_distributed_load_has_exact_resultants_about_the_centroid(kind):
    model = grid(kind, (2, 3, 3), (2, 3, 5), distortion=0.25)
    for region, centroid in (("x1", (2, 1.5, 2.5)), ("body", (1, 1.5, 2.5))):
        load = distribute(model, region, (1, -2, 3), (40, 50, -60))
        forces = load.values[:, :3]
        assert forces.sum(axis=0) == pytest.approx([1, -2, 3])
        moments = np.cross(model.nodes[load.nodes] - centroid, forces)
        assert moments.sum(axis=0) == pytest.approx([40, 50, -60])
        assert not load.values[:, 3:].any()


def test_weights_are_the_textbook_shares_or_else_positive():
    model = grid("hexahedron20", (1, 1, 1), (2, 3, 5))
    assert sorted(node_weights(model, "z1")[1]) == pytest.approx([-0.5] * 4 + [2] * 4)
    positive = node_weights(model, "z1", positive=True)[1]
    assert positive.min() > 0
    assert positive.sum() == pytest.approx(6)
    edge = replace(model, edge_sets={"edge": model.blocks[0].nodes[:, [0, 1, 8]]})
    assert sorted(node_weights(edge, "edge")[1]) == pytest.approx([1 / 3, 1 / 3, 4 / 3])


@pytest.mark.parametrize("count", [1, 2])
def test_a_moment_that_a_point_or_a_line_cannot_carry_is_refused(count):
    model = grid("hexahedron", (1, 1, 1), mapping=lambda p: p + 0.1)
    model = replace(model, node_sets={"pin": np.arange(count)})
    with pytest.raises(SpecError, match="'pin' is a point or a straight line"):
        distribute(model, "pin", moment=(0, 0, 1))


def test_a_pressure_needs_faces():
    with pytest.raises(SpecError, match="needs faces"):
        pressure_forces(grid("tetra", (1, 1, 1)), Pressure("body", 1.0))


def test_the_boundary_of_mixed_cells_leaves_out_shared_faces():
    shifted = grid("wedge15", (1, 1, 1), mapping=lambda p: p + np.array([1, 0, 0]))
    model = bonded(joined(bricks=grid("hexahedron20", (1, 1, 1)), wedges=shifted))
    faces = face_cells(model, boundary_faces(model))
    assert {kind: len(cells) for kind, cells in faces.items()} == {"quad8": 8, "triangle6": 4}


@every_type
def test_weight_counts_the_material_and_point_masses(kind):
    model = grid(kind, (2, 2, 2), (100, 200, 50), distortion=0.2)
    model = replace(model, masses=(PointMasses("lamp", np.array([3, 3]), np.array([1.5, 0.5])),))
    total = applied_total(model, LoadCase("dead", gravity=(0, 0, -9810)))
    assert total == pytest.approx([0, 0, -98.1])


def _vee(points):
    return points + np.outer(np.abs(points[:, 0]), [0, 1, 0.5])


@pytest.mark.parametrize("region", ["z1", "x1", "x0", "body"])
def test_half_a_moment_is_the_traction_of_the_whole(region):
    """The traction of a moment about x is ω × r, whatever the half's products of inertia."""
    half = grid("hexahedron20", (2, 2, 2), (4, 3, 5), mapping=_vee)
    half = replace(half, symmetry=(SymmetryPlane(0),))
    load = distribute(half, region, moment=(50, 0, 0))
    assert load.values[:, 0] == pytest.approx(0, abs=1e-12)
    assert load.values.sum(axis=0) == pytest.approx(0, abs=1e-10)
    assert np.cross(half.nodes[load.nodes], load.values[:, :3])[:, 0].sum() == pytest.approx(50)
    if region in ("z1", "body"):
        whole = grid("hexahedron20", (4, 2, 2), (8, 3, 5), mapping=lambda p: _vee(p - [4, 0, 0]))
        full = distribute(whole, region, moment=(100, 0, 0))
        for point, values in zip(half.nodes[load.nodes], load.values, strict=True):
            twin = np.linalg.norm(whole.nodes[full.nodes] - point, axis=1).argmin()
            share = 1 if point[0] > 1e-9 else 0.5
            assert values == pytest.approx(share * full.values[twin], abs=1e-10)


@pytest.mark.parametrize(("axes", "moment"), [((0,), (0, 1, 0)), ((0, 1), (1, 0, 0))])
def test_a_moment_that_its_mirror_image_cancels_is_refused(axes, moment):
    model = replace(grid("hexahedron", (1, 1, 1)), symmetry=tuple(map(SymmetryPlane, axes)))
    with pytest.raises(SpecError, match="'z1' is not symmetric about the plane"):
        distribute(model, "z1", moment=moment)
