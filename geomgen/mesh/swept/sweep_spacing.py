"""The number and spacing of the elements in each interval of a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from geomgen.mesh.swept.plan import Plan
from geomgen.mesh.swept.sizing import (
    GROWTH,
    UNIFORM,
    Density,
    graded,
    max_element_angle,
    min_layers,
)
from geomgen.mesh.swept.sweep import FULL_CIRCLE
from geomgen.model import Floats, Indices
from geomgen.spec.tables.mesh import MeshTable


@dataclass(frozen=True, eq=False)
class SweepSpacing:
    breaks: Floats
    counts: Sequence[int]
    densities: Sequence[Density]

    @property
    def break_steps(self) -> Indices:
        """How many elements come before each break."""
        return np.cumsum([0, *self.counts])

    def stations(self) -> Floats:
        """The stations of the corner and mid-side nodes, alternately."""
        intervals = zip(pairwise(self.breaks), self.counts, self.densities, strict=True)
        inner = [a + (b - a) * density.nodes(count)[1:] for (a, b), count, density in intervals]
        return np.concatenate([self.breaks[:1], *inner])


def space_sweep(plan: Plan, settings: MeshTable, size: float, radius: float) -> SweepSpacing:
    """`radius` is the largest about this axis in any part, so that all get the same angles."""
    spans = np.diff(plan.breaks)
    if settings.divisions:
        return SweepSpacing(
            plan.breaks, _apportion(settings.divisions, spans), [UNIFORM] * len(spans)
        )
    if plan.sweep.revolved:
        quarter = max(
            np.ceil(FULL_CIRCLE / 4 * radius / size), FULL_CIRCLE / 4 / max_element_angle(settings)
        )
        size = FULL_CIRCLE / 4 / quarter
    sources = _refined_intervals(plan, settings)
    densities = [
        graded(end - start, size, partial(_local_size, start, end, sources, plan.sweep.revolved))
        for start, end in pairwise(plan.breaks)
    ]
    counts = [density.count for density in densities]
    for intervals, is_wall in [] if plan.sweep.revolved else _plates(plan):
        layers = _apportion(min_layers(settings), spans[intervals])
        for index, count in zip(intervals, layers, strict=True):
            if is_wall and settings.layers:
                counts[index], densities[index] = count, UNIFORM
            else:
                counts[index] = max(counts[index], count)
    return SweepSpacing(plan.breaks, counts, densities)


def _apportion(total: int, spans: Floats) -> list[int]:
    """`total` elements over the spans, as evenly as may be, and at least one each."""
    counts = np.maximum(1, np.floor(total * spans / spans.sum() + 1e-6)).astype(int)
    while counts.sum() < total:
        counts[np.argmax(spans / counts)] += 1
    return list(counts.tolist())


def _plates(plan: Plan) -> list[tuple[Indices, bool]]:
    """The intervals of each slab that is thinnest along the sweep, and whether it is a wall.

    The thinnest come last, so that they keep their layers where slabs share an interval.
    """
    plates = []
    for index, slab in sorted(enumerate(plan.slabs), key=lambda s: s[1].start - s[1].end):
        short, long = slab.sides()
        length = slab.end - slab.start
        if length <= 1.001 * short:
            plates.append((np.flatnonzero(plan.intervals_of(index)), long >= 1.999 * length))
    return plates


def _refined_intervals(plan: Plan, settings: MeshTable) -> list[tuple[float, float, float]]:
    """(start, end, size), all as stations. A ring about the axis refines the section alone."""
    filled = np.any([plan.intervals_of(i) for i in range(len(plan.slabs))], axis=0)
    sources = [
        (slab.start, slab.end, settings.refine[slab.part])
        for slab in plan.slabs
        if slab.part in settings.refine and not plan.sweep.revolved
    ]
    for regions in plan.regions.values():
        for name, size in settings.refine.items():
            traces = regions.get(name, ())
            if plan.sweep.revolved and len({t.first for t in traces if t.swept}) >= filled.sum():
                continue
            for trace in traces:
                radius = plan.sweep.locate(trace.point[None])[0][0, 0] if plan.sweep.revolved else 1
                if not plan.sweep.revolved or radius > plan.tolerance:
                    start, end = plan.breaks[[trace.first, trace.first + trace.swept]]
                    sources.append((start, end, size / radius))
    return sources


def _local_size(
    start: float,
    end: float,
    sources: list[tuple[float, float, float]],
    revolved: bool,
    fractions: Floats,
) -> Floats:
    sizes = np.full(len(fractions), np.inf)
    for shift in (-FULL_CIRCLE, 0, FULL_CIRCLE) if revolved else (0,):
        stations = start + fractions * (end - start) + shift
        for low, high, size in sources:
            sizes = np.minimum(sizes, size + GROWTH * np.abs(stations - stations.clip(low, high)))
    return sizes
