"""CAD of the ball itself: whole for analysis, or as hemispheres, weld and backing ring."""

from collections.abc import Callable, Sequence

import cadquery as cq
import numpy as np

from geomgen.families.ball_node.node import Node, directions_about, even_directions
from geomgen.families.ball_node.profile import Point, Profile, placed
from geomgen.families.ball_node.weld import bolts_on_ring
from geomgen.model import Floats
from geomgen.plugin import SpecError


def on_sphere(radius: float, height: float) -> Point:
    return float(np.sqrt(radius**2 - height**2)), height


def outside(node: Node) -> cq.Shape:
    """The solid that the outer surface encloses."""
    return placed(_whole(node, hollow=False), node.normal, _clear_seams(node, node.normal)[0])


def whole_ball(node: Node) -> cq.Shape:
    """The drilled ball as one solid."""
    axes = np.array([bolt.axis for bolt in node.bolts]).reshape(-1, 3)
    if node.offset or not node.bolts:
        pole = node.normal
    elif np.abs(axes @ axes[0]).min() > 1 - 1e-12:
        pole = axes[0]
    else:
        pole = max(
            even_directions(60)[:30],
            key=lambda direction: _seam_clearances(node, direction)[1].max(),
        )
    return _drilled(node, pole, lambda: [_whole(node, hollow=True)])[0]


def welded_halves(node: Node) -> list[cq.Shape]:
    """The upper and the lower hemisphere and the weld, drilled."""

    def blanks() -> list[cq.Shape]:
        upper = _hemisphere(node)
        return [upper, upper.rotate((0, 0, 0), (1, 0, 0), 180), _weld(node)]

    return _drilled(node, node.normal, blanks)


def backing_ring(node: Node) -> cq.Shape | None:
    """The ring with cut-outs for the washers, or None if they leave nothing of it."""
    half, radius = node.parameters.ring_width / 2, node.inner_radius
    top, bottom = on_sphere(radius, half), on_sphere(radius, -half)
    bore = on_sphere(radius - node.parameters.ring_thickness, half)[0]
    band = Profile(top).arc_to(bottom).line_to((bore, -half)).arc_to((bore, half)).revolved()
    ring = placed(band, node.normal, _clear_seams(node, node.normal)[0])
    for bolt in bolts_on_ring(node):
        if ring.Solids():
            ring = ring.cut(_drill(node, bolt.axis, bolt.washer_radius + 1, 0.0))
    return _solids_of(ring) if ring.Solids() else None


def _whole(node: Node, hollow: bool) -> cq.Shape:
    pole, inner = node.pole_radius, node.inner_radius
    profile = _outer_arcs(node, Profile((0, pole)), (0, -pole))
    if hollow:
        profile.line_to((0, -inner)).arc_to((0, inner))
    return profile.revolved()


def _outer_arcs(node: Node, profile: Profile, end: Point) -> Profile:
    """Continue a profile along the outer surface, from above the equator to below it."""
    if node.offset:
        profile.arc_to((node.radius, 0), -node.offset)
    return profile.arc_to(end, node.offset)


def _groove(node: Node) -> list[Point]:
    """The upper hemisphere's edge: its root, the top of its root face, and its outer lip."""
    root = on_sphere(node.inner_radius, node.parameters.root_gap / 2)
    land = np.array([root[0] + node.root_face, root[1]])
    bevel = np.radians(node.parameters.bevel)
    direction, start = np.array([np.cos(bevel), np.sin(bevel)]), land + np.array([0, node.offset])
    reach = np.sqrt((start @ direction) ** 2 - start @ start + node.radius**2 + node.offset**2)
    lip = land + (reach - start @ direction) * direction
    return [root, (land[0], land[1]), (lip[0], lip[1])]


def _hemisphere(node: Node) -> cq.Shape:
    root, land, lip = _groove(node)
    profile = Profile(root, land, lip).arc_to((0, node.pole_radius), -node.offset)
    return profile.line_to((0, node.inner_radius)).arc_to(root).revolved()


def _weld(node: Node) -> cq.Shape:
    """The weld is ground flush, so that a washer can seat on it."""
    upper = _groove(node)
    lower = [(r, -z) for r, z in reversed(upper)]
    profile = _outer_arcs(node, Profile(*upper), lower[0])
    return profile.line_to(*lower[1:]).arc_to(upper[0]).revolved()


def _drill(node: Node, axis: Floats, radius: float, start: float, azimuth: float = 0.0) -> cq.Shape:
    seam = directions_about(axis, np.array(np.pi / 2), np.array(azimuth))
    cylinder = cq.Solid.makeCylinder(radius, 1.1 * node.radius - start, (0, 0, start))
    return placed(cylinder, axis, seam)


def _drilled(node: Node, pole: Floats, blanks: Callable[[], Sequence[cq.Shape]]) -> list[cq.Shape]:
    """The kernel can fail silently where a hole grazes a seam, so check the volume and retry."""
    holes = [node.hole_volume(bolt) for bolt in node.bolts]
    for attempt, seam in enumerate(_clear_seams(node, pole)):
        shapes = [placed(blank, pole, seam) for blank in blanks()]
        if not holes:
            return shapes
        drills = [
            _drill(node, b.axis, b.hole_radius, node.inner_seat(b), 0.7 * attempt)
            for b in node.bolts
        ]
        shapes = [shape.cut(*drills) for shape in shapes]
        miss = sum(shape.Volume(1e-6) for shape in shapes) + sum(holes) - node.shell_volume()
        if abs(miss) < 0.01 * min(holes) and all(shape.isValid() for shape in shapes):
            return [_solids_of(shape) for shape in shapes]
    raise SpecError(
        "The CAD kernel could not drill this ball, as a hole only grazes an edge. "
        "Rotate geometry.weld_normal by a degree."
    )


def _solids_of(shape: cq.Shape) -> cq.Shape:
    solids = shape.Solids()
    return solids[0] if len(solids) == 1 else cq.Compound.makeCompound(solids)


def _seam_clearances(node: Node, pole: Floats) -> tuple[Floats, Floats]:
    """Directions for a revolved ball's seam, and the angle by which each misses the washers."""
    azimuths = np.radians(np.arange(0, 360, 15.0))
    meridians = directions_about(pole, np.linspace(0, np.pi, 37), azimuths[:, None])
    clearances = np.full(len(azimuths), np.pi)
    for bolt in node.bolts:
        if abs(bolt.axis @ pole) < 1 - 1e-12:
            nearest = np.arccos(np.minimum((meridians @ bolt.axis).max(axis=1), 1))
            washer = np.arcsin(bolt.washer_radius / node.inner_radius)
            clearances = np.minimum(clearances, nearest - washer)
    return meridians[:, 18], clearances


def _clear_seams(node: Node, pole: Floats) -> Floats:
    seams, clearances = _seam_clearances(node, pole)
    return seams[np.argsort(-clearances, kind="stable")[:6]]
