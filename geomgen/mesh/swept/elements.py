"""Sweeps section cells into elements.

A node is known by a key, made of its section node and its level. Corners lie on even levels.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geomgen.errors import MeshError
from geomgen.mesh.swept.layout import Curve, Patch
from geomgen.mesh.swept.matching import Trace
from geomgen.mesh.swept.plan import Plan
from geomgen.mesh.swept.section_mesh import SectionMesh
from geomgen.mesh.swept.sweep_spacing import SweepSpacing
from geomgen.model import Floats, Indices

# A hexahedron with side 3 on the axis collapses to a wedge. These map its nodes and faces.
_AXIS_WEDGE_NODES = [0, 5, 1, 3, 6, 2, 12, 17, 8, 14, 18, 10, 11, 13, 9]
_AXIS_WEDGE_FACES = (4, 2, 0, 3, 1, -1)
_TYPES = {6: "wedge", 8: "hexahedron", 15: "wedge15", 20: "hexahedron20"}


@dataclass(frozen=True, eq=False)
class Batch:
    """Section cells of one kind, swept through some steps. Elements run by step, then by cell."""

    part: str
    patch: Patch
    cells: Indices
    steps: Indices
    keys: Indices
    faces: tuple[int, ...]
    """The element's face at the step's start, at its end, and along each side of the cell."""

    @property
    def type(self) -> str:
        return _TYPES[self.keys.shape[1]]


@dataclass(frozen=True, eq=False)
class SweptSection:
    plan: Plan
    section: SectionMesh
    spacing: SweepSpacing
    order: int

    @property
    def _step_count(self) -> int:
        return int(self.spacing.break_steps[-1])

    def keys(self, nodes: Indices, levels: Indices) -> Indices:
        if self.plan.sweep.revolved:
            levels = np.where(self.section.on_axis(nodes), 0, levels % (2 * self._step_count))
        return np.asarray(levels * len(self.section.points) + nodes)

    def positions(self, keys: Indices) -> Floats:
        levels, nodes = np.divmod(keys, len(self.section.points))
        points = self.section.points[nodes]
        points[self.section.on_axis(nodes), 0] = 0.0
        return self.plan.sweep.place(points, self.spacing.stations()[levels])

    def batches(self) -> Iterator[Batch]:
        for index, slab in enumerate(self.plan.slabs):
            steps = np.flatnonzero(np.repeat(self.plan.intervals_of(index), self.spacing.counts))
            for patch, cells in self.section.cells:
                if index in patch.slabs:
                    yield from self._batches(slab.part, patch, cells, steps)

    def _batches(self, part: str, patch: Patch, cells: Indices, steps: Indices) -> Iterator[Batch]:
        sides = cells.shape[1] // 2
        if self.plan.sweep.revolved:
            # Radius, axis and angle make a left-handed frame.
            cells = cells[:, [0, *range(sides - 1, 0, -1), *range(2 * sides - 1, sides - 1, -1)]]
        on_axis = self.section.on_axis(cells)
        at_axis = on_axis.any(axis=1)
        if not at_axis.all():
            plain = cells[~at_axis]
            keys = self._swept(plain, steps)[:, : None if self.order == 2 else 2 * sides]
            yield Batch(part, patch, plain, steps, keys, tuple(range(sides + 2)))
        if at_axis.any():
            flags = on_axis[at_axis]
            if sides != 4 or (flags.sum(axis=1) != 3).any() or not flags[:, 4:].any(axis=1).all():
                raise MeshError(
                    f"Part {part!r} meets its axis in a sharp point, which hexahedra and "
                    'wedges cannot fill. Use mesh.method = "tetrahedra".'
                )
            rotated = (flags[:, 4:].argmax(axis=1)[:, None] + np.arange(1, 5)) % 4
            axial = np.take_along_axis(cells[at_axis], np.hstack([rotated, rotated + 4]), axis=1)
            keys = self._swept(axial, steps)[:, _AXIS_WEDGE_NODES[: 15 if self.order == 2 else 6]]
            yield Batch(part, patch, axial, steps, keys, _AXIS_WEDGE_FACES)

    def _swept(self, cells: Indices, steps: Indices) -> Indices:
        corners, middles = np.hsplit(cells, 2)
        nodes = np.hstack([corners, corners, middles, middles, corners])
        levels = 2 * steps[:, None, None] + np.repeat([0, 2, 0, 2, 1], corners.shape[1])
        return self.keys(nodes, levels).reshape(-1, nodes.shape[1])

    def faces(self, batch: Batch, trace: Trace) -> Indices:
        """The batch's element faces on a trace, as (element of the batch, face)."""
        start, end = self.spacing.break_steps[[trace.first, trace.first + trace.swept]]
        elements = np.arange(len(batch.keys)).reshape(len(batch.steps), -1)
        found = []
        if isinstance(trace.source, Curve):
            middles = np.hsplit(batch.cells, 2)[1]
            cells, sides = np.nonzero(np.isin(middles, self.section.curves[trace.source]))
            rows = elements[(batch.steps >= start) & (batch.steps < end)][:, cells]
            found.append((rows, np.array(batch.faces)[sides + 2]))
        elif trace.source is batch.patch:
            before = (start - 1) % self._step_count if self.plan.sweep.revolved else start - 1
            for step, face in ((start, batch.faces[0]), (before, batch.faces[1])):
                found.append((elements[batch.steps == step], np.array(face)))
        pairs = [np.stack(np.broadcast_arrays(*pair), axis=-1).reshape(-1, 2) for pair in found]
        return np.vstack([np.empty((0, 2), dtype=np.int64), *pairs])

    def line_keys(self, trace: Trace) -> Indices:
        """The keys of a point, or of an edge's corner and mid-side nodes alternately."""
        start, end = 2 * self.spacing.break_steps[[trace.first, trace.first + trace.swept]]
        source = trace.source
        nodes = self.section.curves[source] if isinstance(source, Curve) else np.array([source])
        return self.keys(nodes, np.arange(start, end + 1))
