"""Follows tagged faces, edges and vertices to the finished solid.

A CadQuery tag holds the shapes as they were when it was set. Later steps may move them, cut holes
in them, or split them, so each is traced along the workplane's chain.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from cadquery import Compound, Face, Shape, Vector, Vertex, Workplane

from geomgen.cad.shapes import (
    bounds_of,
    dimension_of,
    elementary,
    moments_of,
    point_within,
    subshapes,
)
from geomgen.errors import SpecError
from geomgen.events import warn

_NEAR = 1e-4
"""mm."""


class _MergedError(Exception):
    """A tagged shape has become part of a larger one."""


def solids_on(workplane: Workplane) -> Shape | None:
    shapes = [item for item in workplane.objects if isinstance(item, Shape) and item.Solids()]
    if len(shapes) > 1:
        return Compound.makeCompound(shapes)
    return shapes[0] if shapes else None


def tagged_regions(last: Workplane, tags: Mapping[str, Workplane]) -> dict[str, list[Shape]]:
    """The tags, as subshapes of the solid on `last`. One that is lost draws a warning."""
    tagged = {
        name: shapes
        for name, workplane in tags.items()
        if (shapes := elementary(item for item in workplane.objects if isinstance(item, Shape)))
    }
    if not tagged:
        return {}
    history = _History(last)
    regions = {}
    for name, shapes in tagged.items():
        if not name.strip():
            raise SpecError("The script has a tag with an empty name.")
        try:
            found = history.trace(tags[name], shapes)
        except _MergedError:
            warn(f"Tag {name!r} is no region: it was merged into a larger face or edge.")
            continue
        if found:
            regions[name.strip()] = found
        else:
            warn(f"Tag {name!r} is no region: it is not on the finished part. Tag it last.")
    return regions


class _History:
    """The solids that led to the last one, and the steps that only moved them."""

    def __init__(self, last: Workplane) -> None:
        steps = [(id(step), solids) for step in _chain(last) if (solids := solids_on(step))][::-1]
        self.stage = {step: index for index, (step, _) in enumerate(steps)}
        self.solids = [solids for _, solids in steps]
        self.moves = [i for i, pair in enumerate(pairwise(self.solids)) if _is_moved_copy(*pair)]

    def trace(self, tagged: Workplane, shapes: list[Shape]) -> list[Shape]:
        base = next((step for step in _chain(tagged) if solids_on(step)), None)
        if id(base) in self.stage:
            return self._from(self.stage[id(base)], shapes)
        # Tagged on another solid, which joined this one at an unknown step.
        starts = [0, *(move + 1 for move in self.moves)]
        outcomes = {tuple(found) for start in starts if (found := self._from(start, shapes))}
        return list(outcomes.pop()) if len(outcomes) == 1 else []

    def _from(self, start: int, shapes: list[Shape]) -> list[Shape]:
        for move in (move for move in self.moves if move >= start):
            before, after = self.solids[move : move + 2]
            copies = {
                old: new
                for dimension in {dimension_of(shape) for shape in shapes}
                for old, new in zip(
                    subshapes(before, dimension), subshapes(after, dimension), strict=True
                )
            }
            shapes = [copies[shape] for shape in _remains(shapes, before)]
        return _remains(shapes, self.solids[-1])


def _chain(workplane: Workplane) -> list[Workplane]:
    chain = [workplane]
    while chain[-1].parent is not None:
        chain.append(chain[-1].parent)
    return chain


def _is_moved_copy(before: Shape, after: Shape) -> bool:
    """The kernel keeps the order of subshapes in a copy. Their sizes and spacing must agree."""
    old, new = before.Faces(), after.Faces()
    counts = [(len(s.Edges()), len(s.Vertices())) for s in (before, after)]
    if len(old) != len(new) or counts[0] != counts[1] or set(old) & set(new):
        return False

    def outline(shape: Shape) -> list[float]:
        moments = [moments_of(piece) for d in range(3) for piece in subshapes(shape, d)]
        spacing = [float(np.linalg.norm(a[1] - b[1])) for a, b in pairwise(moments)]
        return [size for size, _, _ in moments] + spacing

    first, second = outline(before), outline(after)
    return len(first) == len(second) and bool(np.allclose(first, second, rtol=1e-6, atol=_NEAR))


def _remains(shapes: Sequence[Shape], solid: Shape) -> list[Shape]:
    """The subshapes of `solid` that lie on these shapes."""
    found: list[Shape] = []
    for dimension in sorted({dimension_of(shape) for shape in shapes}):
        wanted = [shape for shape in shapes if dimension_of(shape) == dimension]
        candidates = subshapes(solid, dimension)
        present = set(candidates)
        found += [shape for shape in wanted if shape in present]
        if changed := [shape for shape in wanted if shape not in present]:
            boxes = np.array([bounds_of(candidate) for candidate in candidates])
            whole = Compound.makeCompound(wanted)
            for shape in changed:
                low, high = bounds_of(shape)
                near = ((boxes[:, 0] <= high + _NEAR) & (boxes[:, 1] >= low - _NEAR)).all(axis=1)
                found += [
                    candidates[i]
                    for i in np.flatnonzero(near)
                    if _lies_on(candidates[i], shape, whole)
                ]
    return list(dict.fromkeys(found))


def _lies_on(candidate: Shape, shape: Shape, whole: Shape) -> bool:
    """Whether `candidate` overlaps `shape`. It must then stay within `whole`."""
    inside = point_within(candidate)
    if not _touches(inside, shape):
        # A larger neighbour may have swallowed the shape without its own test point on it.
        if dimension_of(shape) == 0 or not _touches(inside := point_within(shape), candidate):
            return False
        if any(_touches(inside, rim) for rim in subshapes(candidate, dimension_of(shape) - 1)):
            return False
    if isinstance(candidate, Face) and isinstance(shape, Face):
        alignment = abs(candidate.normalAt(inside).dot(shape.normalAt(inside)))
        if alignment < 0.999:
            return False
    rim = [point_within(piece) for d in (0, 1) for piece in subshapes(candidate, d)]
    if not all(_touches(point, whole) for point in rim):
        raise _MergedError
    return True


def _touches(point: Vector, shape: Shape) -> bool:
    return shape.distance(Vertex.makeVertex(*point.toTuple())) < _NEAR
