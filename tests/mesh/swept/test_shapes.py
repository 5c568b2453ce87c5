import cadquery as cq
import numpy as np
import pytest

from geomgen._support.events import collecting_warnings
from geomgen.errors import MeshError, SpecError
from geomgen.model import CELL_TYPES
from tests.mesh.swept.builders import (
    SHAPES,
    box,
    corner_levels,
    least_jacobian,
    part,
    revolve,
    skin_area,
    sphere,
    sweep,
    volume,
)


def radii(model):
    return np.hypot(model.nodes[:, 0], model.nodes[:, 1])


@pytest.mark.parametrize("name", SHAPES)
def test_the_mesh_fills_the_part_without_cracks_or_folds(name):
    shape = SHAPES[name]()
    with collecting_warnings() as warnings:
        model = sweep(shape, layers=2)
    assert volume(model) == pytest.approx(shape.Volume(), rel=2e-4)
    assert skin_area(model) == pytest.approx(shape.Area(), rel=2e-4)
    assert least_jacobian(model) > 0
    used = np.unique(np.concatenate([block.nodes.ravel() for block in model.blocks]))
    assert len(used) == len(model.nodes) == len(np.unique(model.nodes.round(6), axis=0))
    assert not warnings


def test_first_order_has_corners_only():
    model = sweep(SHAPES["rod"](), order=1, divisions=12, size=5)
    assert {block.type for block in model.blocks} == {"hexahedron", "wedge"}
    assert volume(model) == pytest.approx(40 * 6 * 100 * np.sin(np.pi / 6))
    assert least_jacobian(model) > 0
    assert len(model.nodes) == 9 * (1 + 4 * 12)


def test_mid_side_nodes_bisect_straight_edges():
    wedge = cq.Workplane().polyline([(0, 0), (30, 0), (0, 21)]).close().extrude(4).val()
    model = sweep(wedge, size=8)
    assert {block.type for block in model.blocks} == {"hexahedron20", "wedge15"}
    for block in model.blocks:
        cell, points = CELL_TYPES[block.type], model.nodes[block.nodes]
        halves = points[:, np.array(cell.edges)].mean(axis=2)
        assert points[:, len(cell.corners) :] == pytest.approx(halves)


@pytest.mark.parametrize("axes", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
def test_the_nafems_plate_gets_four_by_four_by_one(axes):
    sides = np.array([10_000, 10_000, 1000])[list(axes)]
    model = sweep(box(*sides.tolist()), size=2500, layers=1)
    assert (model.element_count, len(model.nodes)) == (16, 155)
    levels = [len(corner_levels(model, x)) - 1 for x in model.nodes.T]
    assert levels == [[4, 4, 1][axis] for axis in axes]


@pytest.mark.parametrize("layers", [1, 3, 10])
def test_layers_are_exact_whatever_the_size(layers):
    shell = sweep(SHAPES["eighth of a shell"](), layers=layers, size=4, divisions=8)
    distances = np.linalg.norm(shell.nodes, axis=1)
    assert corner_levels(shell, distances) == pytest.approx(np.linspace(70, 80, layers + 1))
    plate = sweep(SHAPES["plate with holes"](), layers=layers, size=4)
    assert len(corner_levels(plate, plate.nodes[:, 2])) == layers + 1


def test_each_wall_of_a_profile_gets_the_layers():
    model = sweep(SHAPES["i-beam"](), layers=3, size=50)
    y, z = (corner_levels(model, model.nodes[:, axis]) for axis in (1, 2))
    assert y[np.abs(y) <= 3] == pytest.approx([-3, -1, 1, 3])
    assert z[z <= 10] == pytest.approx(np.linspace(0, 10, 4), abs=1e-4)
    assert len(corner_levels(model, model.nodes[:, 0])) == 13


def test_a_solid_rod_is_no_wall():
    model = sweep(SHAPES["rod"](), layers=2, size=2, divisions=4)
    assert len(corner_levels(model, radii(model))) == 6


def test_a_wall_with_no_four_sides_says_that_its_layers_are_approximate():
    blade = revolve([(50, 0), (53, 0), (50, 100)])
    with collecting_warnings() as warnings:
        model = sweep(blade, layers=2, divisions=8)
    assert warnings[0].code == "adjusted-mesh"
    assert least_jacobian(model) > 0


@pytest.mark.parametrize("angle", [360, 180, 90])
def test_divisions_count_around_a_full_turn(angle):
    tube = revolve([(10, 0), (12, 0), (12, 10), (10, 10)], angle)
    assert sweep(tube, size=10, layers=1, divisions=24).element_count == 24 * angle / 360


def test_divisions_count_along_an_extrusion():
    model = sweep(SHAPES["i-beam"](), size=50, divisions=5)
    assert corner_levels(model, model.nodes[:, 0]) == pytest.approx(np.linspace(0, 600, 6))


def test_given_patches_are_followed_even_after_a_symmetry_cut():
    def patch(low, high):
        return cq.Face.makeFromWires(
            cq.Wire.makePolygon(
                [(10, 0, low), (14, 0, low), (14, 0, high), (10, 0, high)], close=True
            )
        )

    half = SHAPES["tube"]().intersect(box(20, 40, 30, (-20, -20, 0)))
    model = sweep(part(half, section=[patch(0, 7), patch(7, 40)]), size=100, layers=1)
    assert corner_levels(model, model.nodes[:, 2]) == pytest.approx([0, 7, 30])


def test_a_part_from_a_step_file_is_recognised(tmp_path):
    path = str(tmp_path / "shaft.step")
    SHAPES["skew shaft"]().toNURBS().exportStep(path)
    model = sweep(cq.importers.importStep(path).val(), size=8)
    assert volume(model) == pytest.approx(np.pi * (64 * 30 + 196 * 20), rel=2e-4)


def test_the_same_input_gives_the_same_mesh():
    first, second = (sweep(SHAPES["pocket"]()) for _ in range(2))
    assert np.array_equal(first.nodes, second.nodes)
    assert np.array_equal(first.blocks[0].nodes, second.blocks[0].nodes)


@pytest.mark.parametrize(
    "shape",
    [
        lambda: SHAPES["tube"]().cut(cq.Solid.makeCylinder(0.5, 40, (0, 0, 20), (1, 0, 0))),
        lambda: cq.Workplane().rect(20, 10).extrude(10, taper=1).val(),
        lambda: box(10, 10, 10).cut(sphere(2)),
    ],
)
def test_other_shapes_are_refused_by_name(shape):
    with pytest.raises(SpecError, match=r"'odd' is neither revolved nor extruded.*tetrahedra"):
        sweep(part(shape(), "odd"))


def test_a_section_that_meets_the_axis_in_a_point_is_refused():
    with pytest.raises(MeshError, match="sharp point"):
        sweep(revolve([(0, 0), (10, 5), (10, 12)]), size=3)


@pytest.mark.parametrize("name", ["tube", "plate with holes"])
def test_too_many_elements_are_refused_before_any_is_made(name):
    with pytest.raises(SpecError, match="max_elements is 2,000,000"):
        sweep(SHAPES[name](), size=1e-7)


def test_the_limit_is_exact_for_a_grid():
    assert sweep(box(4, 4, 1), size=1, layers=1, max_elements=16).element_count == 16
    with pytest.raises(SpecError, match="about 16 elements"):
        sweep(box(4, 4, 1), size=1, layers=1, max_elements=15)


def test_too_few_divisions_are_refused():
    with pytest.raises(SpecError, match="4 or more"):
        sweep(SHAPES["tube"](), divisions=2)
