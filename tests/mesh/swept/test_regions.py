import cadquery as cq
import numpy as np
import pytest

from geomgen.errors import MeshError, SpecError
from geomgen.fem.surfaces import node_weights
from geomgen.model import Pressure, boundary_faces, pressure_forces
from tests.mesh.swept.builders import (
    SHAPES,
    area,
    box,
    corner_levels,
    least_jacobian,
    part,
    revolve,
    skin_area,
    sweep,
    volume,
)


def nodes_of(model, name):
    return np.unique(np.concatenate([b.nodes.ravel() for b in model.blocks if b.part == name]))


@pytest.mark.parametrize(
    "name", ["half ball", "eighth of a shell", "skew shaft", "skew sector", "pocket", "i-beam"]
)
def test_every_face_edge_and_vertex_can_be_a_region(name):
    shape = SHAPES[name]()
    faces = {f"face {i}": [face] for i, face in enumerate(shape.Faces())}
    edges = {f"edge {i}": [e] for i, e in enumerate(shape.Edges()) if e.Length() > 1e-6}
    vertices = {f"vertex {i}": [vertex] for i, vertex in enumerate(shape.Vertices())}
    model = sweep(part(shape, **faces, **edges, **vertices))
    for key, (face,) in faces.items():
        assert area(model, model.face_sets[key]) == pytest.approx(face.Area(), rel=3e-4)
        nodes, weights = node_weights(model, key)
        assert np.array_equal(nodes, model.node_sets[key])
        centre = weights @ model.nodes[nodes] / weights.sum()
        assert centre == pytest.approx(face.Center().toTuple(), abs=0.01)
    for key, (edge,) in edges.items():
        assert node_weights(model, key)[1].sum() == pytest.approx(edge.Length(), rel=3e-4)
    for key, (vertex,) in vertices.items():
        assert model.nodes[model.node_sets[key]] == pytest.approx(np.array([vertex.toTuple()]))
    assert sum(map(len, model.face_sets.values())) == len(boundary_faces(model))


@pytest.mark.parametrize("order", [1, 2])
def test_pressure_pushes_on_faces_at_the_axis(order):
    model = sweep(
        part(revolve([(0, 0), (9, 0), (9, 5), (0, 5)], 180), top=">Z", cut="<Y"), order=order
    )
    top, cut = (
        pressure_forces(model, Pressure(name, 2)).values.sum(axis=0)[:3] for name in ("top", "cut")
    )
    assert top == pytest.approx([0, 0, -81 * np.pi], rel=4e-3, abs=1e-9)
    assert cut == pytest.approx([0, 180, 0], abs=1e-9)


def test_a_strip_that_covers_part_of_the_turn_gets_its_own_nodes():
    strip = revolve([(12, 11), (14, 11), (14, 23), (12, 23)], 50).rotate((0, 0, 0), (0, 0, 1), -17)
    outside = max(strip.Faces(), key=cq.Face.Area)
    tube = SHAPES["tube"]().split(outside).Solids()[0]
    faces = [f for f in tube.Faces() if f.Area() < 200 and f.geomType() != "PLANE"]
    model = sweep(part(tube, strip=faces), size=6)
    assert area(model, model.face_sets["strip"]) == pytest.approx(
        14 * np.radians(50) * 12, rel=1e-4
    )
    assert volume(model) == pytest.approx(tube.Volume(), rel=1e-4)


def test_a_patch_on_a_plate_is_imprinted():
    disc = cq.Face.makeFromWires(cq.Wire.makeCircle(6, (20, 15, 4), (0, 0, 1)))
    plate = box(50, 30, 4).split(disc).Solids()[0]
    model = sweep(part(plate, pad=[min(plate.faces(">Z").Faces(), key=cq.Face.Area)]))
    assert area(model, model.face_sets["pad"]) == pytest.approx(36 * np.pi, rel=2e-4)


def test_a_region_that_runs_askew_is_refused():
    disc = cq.Face.makeFromWires(cq.Wire.makeCircle(1, (20, 0, 2), (0, 1, 0)))
    plate = box(50, 30, 4).split(disc).Solids()[0]
    with pytest.raises(MeshError, match=r"'spot'.*does not follow the sweep"):
        sweep(part(plate, spot=[min(plate.Faces(), key=cq.Face.Area)]))


def test_refinement_grows_away_from_a_ring_and_spares_the_turn():
    coarse = sweep(part(SHAPES["tube"](), top=">Z"), size=8, layers=1)
    model = sweep(part(SHAPES["tube"](), top=">Z"), size=8, layers=1, refine={"top": 0.2})
    steps = np.diff(corner_levels(model, model.nodes[:, 2]))
    assert steps[-1] < 0.25 and 5 < steps[0] <= 8
    assert (steps[:-1] / steps[1:]).max() < 1.4
    assert len(model.face_sets["top"]) == len(coarse.face_sets["top"])


def test_refinement_acts_along_an_extrusion_and_in_a_paved_section():
    beam = sweep(part(SHAPES["i-beam"](), root="<X"), size=80, layers=1, refine={"root": 10})
    steps = np.diff(corner_levels(beam, beam.nodes[:, 0]))
    assert steps[0] < 12 and steps[-1] > 60
    plate = sweep(
        part(SHAPES["plate with holes"](), holes="%CYLINDER"), layers=1, refine={"holes": 1}
    )
    assert len(plate.face_sets["holes"]) == 2 * 44


def test_a_whole_part_can_be_refined():
    parts = part(box(40, 10, 10), "a"), part(box(30, 10, 10, (50, 0, 0)), "b")
    model = sweep(*parts, size=5, refine={"b": 2.5})
    assert [len(model.element_sets[name]) for name in "ab"] == [8 * 2 * 2, 12 * 4 * 4]


def test_fineness_scales_what_was_left_to_the_mesher():
    coarse, fine = (sweep(SHAPES["tube"](), fineness=f).element_count for f in (1, 2))
    assert fine / coarse == pytest.approx(8, rel=0.15)


@pytest.mark.parametrize("offset", [(40.02, 0, 0), (0, 0, 2.02)])
def test_parts_within_the_gap_are_bonded(offset):
    parts = part(box(40, 10, 2), "a"), part(box(40, 10, 2, offset), "b")
    for gap, shared in ((1e-4, False), (0.05, True)):
        model = sweep(*parts, size=5, gap=gap)
        assert bool(np.intersect1d(nodes_of(model, "a"), nodes_of(model, "b")).size) == shared


PAIRS = {
    "end to end": lambda: (box(40, 10, 10), box(30, 10, 10, (40, 0, 0)), 100),
    "block on a plate": lambda: (box(40, 30, 4), box(9, 7, 12, (5, 6, 4)), 63),
    "collar": lambda: (
        SHAPES["tube"](),
        revolve([(14, 9), (25, 9), (25, 12), (14, 12)]),
        28 * np.pi * 3,
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_touching_parts_share_nodes_unless_separate(name):
    a, b, common = PAIRS[name]()
    parts = part(a, "a"), part(b, "b")
    bonded, apart = sweep(*parts, size=5), sweep(*parts, size=5, separate=[("a", "b")])
    assert skin_area(bonded) == pytest.approx(a.Area() + b.Area() - 2 * common, rel=1e-4)
    assert skin_area(apart) == pytest.approx(a.Area() + b.Area(), rel=1e-4)
    assert not np.intersect1d(nodes_of(apart, "a"), nodes_of(apart, "b")).size
    assert least_jacobian(bonded) > 0
    assert sum(map(len, bonded.element_sets.values())) == bonded.element_count


def test_separate_parts_may_have_different_sweeps_but_bonded_ones_may_not():
    parts = part(box(40, 40, 4, (-20, -20, -4)), "base"), part(SHAPES["cone"](), "cone")
    model = sweep(*parts, size=6, separate=[("base", "cone")])
    assert volume(model) == pytest.approx(6400 + np.pi * 2500 / 3, rel=1e-4)
    with pytest.raises(SpecError, match=r"share no axis.*tied"):
        sweep(*parts)


def test_overlapping_parts_are_refused():
    with pytest.raises(SpecError, match="'a' and 'b' overlap"):
        sweep(part(box(10, 10, 2), "a"), part(box(10, 10, 2, (5, 5, 1)), "b"))
