"""Partitions a section into four-sided patches, by cuts across its walls."""

from collections.abc import Iterator
from dataclasses import dataclass

import cadquery as cq
import numpy as np

from geomgen.mesh.swept.layout import (
    CORNER,
    SAMPLES,
    Layout,
    Patch,
    cross,
    distance_to,
    fragment,
    tangents,
    turning_angles,
    unit,
)
from geomgen.model import Floats

_MITRE = np.radians(75)
"""A wall that bends less is cut once, on the bisector; otherwise normal to each leg."""
_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class _Cut:
    start: Floats
    end: Floats
    miss: float
    """The distance that the end was snapped to a vertex, relative to the length; 1 if none."""
    single: bool
    """Whether this is the only cut that its start point needs."""

    def edge(self) -> cq.Edge:
        return cq.Edge.makeLine(cq.Vector(*self.start), cq.Vector(*self.end))


def cut_walls(layout: Layout, tolerance: float) -> Layout:
    """A cut that ends on a neighbour's side gives it a new vertex, so this takes some rounds."""
    for _ in range(_ROUNDS):
        cuts = [
            cut for p in layout.patches if not p.structured for cut in _useful_cuts(p, tolerance)
        ]
        if not cuts:
            break
        faces = [(patch.face, patch.slabs) for patch in layout.patches]
        layout = fragment(faces, [cut.edge() for cut in cuts], tolerance)
    return layout


def _useful_cuts(patch: Patch, tolerance: float) -> list[_Cut]:
    """The candidate cuts that bound a four-cornered patch."""
    cuts: list[_Cut] = []
    for cut in sorted(_candidates(patch, tolerance), key=lambda cut: cut.miss):
        if not any(_clash(cut, other, 10 * tolerance) for other in cuts):
            cuts.append(cut)
    if not cuts:
        return []
    pieces = fragment([(patch.face, patch.slabs)], [cut.edge() for cut in cuts], tolerance).patches
    sides = [side for piece in pieces if piece.four_cornered for side in piece.sides]
    if len(pieces) == 1 or not sides:
        return []
    middles = np.array([side.polyline[len(SAMPLES) // 2] for side in sides])
    return [c for c in cuts if distance_to(middles, np.array([c.start, c.end])).min() < tolerance]


def _clash(cut: _Cut, other: _Cut, tolerance: float) -> bool:
    ends, others = np.array([cut.start, cut.end]), np.array([other.start, other.end])
    shared = np.linalg.norm(ends[:, None] - others, axis=2) < tolerance
    return bool(shared.sum() == 2 or (shared.any() and cut.single and other.single))


def _candidates(patch: Patch, tolerance: float) -> Iterator[_Cut]:
    perimeter = sum(side.curve.length for side in patch.sides)
    longest = np.inf if patch.four_cornered else perimeter / 6
    targets = np.array([side.polyline[0] for side in patch.sides])
    targets = targets[np.concatenate([turning_angles(loop) for loop in patch.loops]) < _MITRE]
    for loop in patch.loops:
        if len(loop) == 1:
            line, reach = loop[0].polyline, loop[0].curve.length / 6
            rays = [(line[i], line[i + 1] - line[:-1][i - 1]) for i in range(0, 64, 16)]
            ring = [
                _cast_ray(patch, at, unit(direction), targets, reach, tolerance)
                for at, direction in rays
            ]
            if all(ring) and loop is not patch.loops[0]:
                yield from filter(None, ring)
            continue
        for side, arriving, leaving, angle in zip(
            loop, *tangents(loop), turning_angles(loop), strict=True
        ):
            if angle > CORNER:
                continue
            single = bool(angle > -_MITRE)
            for direction in [unit(arriving + leaving)] if single else [arriving, leaving]:
                if cut := _cast_ray(
                    patch, side.polyline[0], direction, targets, longest, tolerance, single
                ):
                    yield cut


def _cast_ray(
    patch: Patch,
    start: Floats,
    tangent: Floats,
    targets: Floats,
    longest: float,
    tolerance: float,
    single: bool = True,
) -> _Cut | None:
    """A cut from `start`, normal to the outline, to the opposite side if that faces it."""
    ray = np.array([-tangent[1], tangent[0]])
    lines = np.array([side.polyline for side in patch.sides])
    steps, offsets = np.diff(lines, axis=1), lines[:, :-1] - start
    facing = cross(ray, steps)
    with np.errstate(divide="ignore", invalid="ignore"):
        reach, crossing = cross(offsets, steps) / facing, cross(offsets, ray) / facing
    met = (facing > 0) & (reach > 100 * tolerance) & (crossing > -1e-6) & (crossing < 1 + 1e-6)
    if not met.any():
        return None
    index, step = np.unravel_index(np.argmin(np.where(met, reach, np.inf)), met.shape)
    length = float(reach[index, step])
    if length > longest or cross(ray, unit(steps[index, step])) < 0.6:
        return None
    side = patch.sides[index]
    fraction = np.clip((step + crossing[index, step]) / (len(SAMPLES) - 1), 0, 1)
    end = side.curve.at(np.array([fraction if side.forward else 1 - fraction]))[0]
    misses = np.linalg.norm(targets - end, axis=1) / length
    if len(misses) and misses.min() < 0.35:
        return _Cut(start, targets[np.argmin(misses)], float(misses.min()), single)
    return _Cut(start, end, 1.0, single)
