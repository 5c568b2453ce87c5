"""Chooses the number and spacing of the elements on each curve of a section."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geomgen._support.events import warn
from geomgen.mesh.swept.layout import SAMPLES, Curve, Patch, angle_between, distance_to
from geomgen.mesh.swept.plan import Plan
from geomgen.mesh.swept.sizing import (
    GROWTH,
    UNIFORM,
    Density,
    densest,
    graded,
    max_element_angle,
    min_layers,
)
from geomgen.mesh.swept.slabs import equivalent_rectangle
from geomgen.model import Floats
from geomgen.spec.tables.mesh import MeshTable

Row = dict[Curve, bool]
"""Opposite sides of structured patches, which need equal counts, each with its direction."""


@dataclass(frozen=True, eq=False)
class SectionSpacing:
    curves: Mapping[Curve, tuple[int, Density]]
    patch_sizes: Mapping[Patch, float]

    def cell_count(self, patch: Patch) -> float:
        """Exact for a grid, and an estimate otherwise."""
        counts = [self.curves[side.curve][0] for side in patch.sides]
        if patch.structured:
            return float(counts[0]) * counts[1]
        return float(patch.face.Area() / self.patch_sizes[patch] ** 2 + sum(counts))


def space_section(plan: Plan, settings: MeshTable, size: float) -> SectionSpacing:
    walled = [i for i in range(len(plan.slabs)) if _wall_lies_in_section(plan, i)]
    patch_sizes = _patch_sizes(plan, settings, size, walled)
    curve_sizes: dict[Curve, float] = {}
    for patch, limit in patch_sizes.items():
        for side in patch.sides:
            curve_sizes[side.curve] = min(limit, curve_sizes.get(side.curve, limit))
    sources = _refined_lines(plan, settings)
    rows = _rows(plan)
    walls, thinnest = _walls(plan, rows, walled)
    # A patch of two or three curves needs nodes between its corners.
    pointed = {s.curve for p in plan.layout.patches if len(p.sides) < 4 for s in p.sides}
    curves = {}
    for index, row in enumerate(rows):
        own = {c: _density(c, curve_sizes[c], sources, max_element_angle(settings)) for c in row}
        density = densest([d if row[curve] else d.reversed() for curve, d in own.items()])
        count = max(density.count, 2 if pointed & row.keys() else 1)
        if index in walls and settings.layers:
            count, density = settings.layers, UNIFORM
        elif index in walls | thinnest:
            count = max(count, min_layers(settings))
        for curve, forward in row.items():
            curves[curve] = (count, density if forward else density.reversed())
    return SectionSpacing(curves, patch_sizes)


def _wall_lies_in_section(plan: Plan, index: int) -> bool:
    """False for a plate, whose thickness lies along the extrusion."""
    slab = plan.slabs[index]
    own = [other for other in plan.slabs if other.part == slab.part]
    return plan.sweep.revolved or slab.sides()[0] <= 1.001 * (own[-1].end - own[0].start)


def _patch_sizes(
    plan: Plan, settings: MeshTable, size: float, walled: list[int]
) -> dict[Patch, float]:
    sizes = dict.fromkeys(plan.layout.patches, size)
    for regions in plan.regions.values():
        for name, local in settings.refine.items():
            for trace in regions.get(name, ()):
                if isinstance(trace.source, Patch):
                    sizes[trace.source] = min(sizes[trace.source], local)
    for patch in plan.layout.patches:
        for slab in patch.slabs:
            sizes[patch] = min(sizes[patch], settings.refine.get(plan.slabs[slab].part, size))
        short, long = equivalent_rectangle(
            patch.face.Area(), sum(side.curve.length for side in patch.sides)
        )
        if not patch.structured and long > 8 * short and patch.slabs.intersection(walled):
            sizes[patch] = min(sizes[patch], short / min_layers(settings))
            if settings.layers:
                warn(
                    f"A wall of part {plan.slabs[min(patch.slabs)].part!r} has no four-sided "
                    f"outline, so it has about {settings.layers} layers, not exactly that many.",
                    "adjusted-mesh",
                )
    return sizes


def _refined_lines(plan: Plan, settings: MeshTable) -> list[tuple[Floats, float]]:
    lines = []
    for regions in plan.regions.values():
        for name, size in settings.refine.items():
            for source in dict.fromkeys(trace.source for trace in regions.get(name, ())):
                if isinstance(source, Patch):
                    lines += [(side.polyline, size) for side in source.sides]
                elif isinstance(source, Curve):
                    lines.append((source.polyline, size))
                else:
                    lines.append((plan.layout.points[[source, source]], size))
    return lines


def _density(
    curve: Curve, size: float, sources: list[tuple[Floats, float]], angle: float
) -> Density:
    def local_size(fractions: Floats) -> Floats:
        points = np.column_stack([np.interp(fractions, SAMPLES, x) for x in curve.polyline.T])
        sizes = [local + GROWTH * distance_to(points, line) for line, local in sources]
        return np.asarray(np.min([np.full(len(fractions), np.inf), *sizes], axis=0))

    steps = np.diff(curve.polyline, axis=0)
    bends = np.abs(angle_between(steps[:-1], steps[1:]))
    by_curvature = Density(SAMPLES, np.pad(bends, 1, "edge") * len(steps) / angle)
    return densest([graded(curve.length, size, local_size), by_curvature])


def _rows(plan: Plan) -> list[Row]:
    facing = defaultdict(list)
    for patch in plan.layout.patches:
        if patch.structured:
            for i, side in enumerate(patch.sides):
                opposite = patch.sides[i - 2]
                facing[side.curve].append((opposite.curve, side.forward != opposite.forward))
    rows: list[Row] = []
    for first in plan.layout.curves:
        if any(first in row for row in rows):
            continue
        row, waiting = {first: True}, [first]
        while waiting:
            curve = waiting.pop()
            for other, same_direction in facing[curve]:
                if other not in row:
                    row[other] = row[curve] == same_direction
                    waiting.append(other)
        rows.append(row)
    return rows


def _walls(plan: Plan, rows: list[Row], walled: list[int]) -> tuple[set[int], set[int]]:
    """The rows that cross a wall, and the shortest rows of the parts that have no wall.

    A wall is a strip of patches between two of a part's surfaces, at least twice as long as thick.
    """
    row_of = {curve: index for index, row in enumerate(rows) for curve in row}
    radii = {
        row_of[patch.sides[i - 1].curve]
        for patch in plan.layout.patches
        for i, side in enumerate(patch.sides)
        if plan.sweep.revolved and side.polyline[:, 0].max() < plan.tolerance
        if patch.structured and side.curve.length > patch.sides[i - 1].curve.length
    }
    walls: set[int] = set()
    thinnest: set[int] = set()
    for slab in walled:
        patches = plan.patches_of(slab)
        curves = [side.curve for patch in patches for side in patch.sides]
        lengths: dict[int, float] = defaultdict(float)
        widths: dict[int, float] = {}
        for patch in filter(lambda patch: patch.structured, patches):
            for i in (0, 1):
                across, along = patch.sides[i::2], patch.sides[1 - i :: 2]
                if all(curves.count(side.curve) == 1 for side in along):
                    row = row_of[across[0].curve]
                    lengths[row] += sum(side.curve.length for side in along) / 2
                    widths[row] = max(widths.get(row, 0), *(s.curve.length for s in across))
        found = {row for row, width in widths.items() if lengths[row] >= 1.999 * width} - radii
        walls |= found
        if not found:
            thinnest |= {r for r, width in widths.items() if width <= 1.001 * min(widths.values())}
    return walls, thinnest
