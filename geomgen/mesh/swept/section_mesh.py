"""The plane mesh of a section. It always has mid-side nodes; a linear mesh leaves them out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from geomgen.errors import MeshError
from geomgen.mesh.isolation import run_isolated
from geomgen.mesh.swept.layout import Curve, Patch, Side, angle_between, coons_patch, cross, unit
from geomgen.mesh.swept.paving import Paving, pave
from geomgen.mesh.swept.plan import Plan
from geomgen.mesh.swept.section_spacing import SectionSpacing
from geomgen.model import Flags, Floats, Indices


@dataclass(eq=False)
class SectionMesh:
    points: Floats
    """The layout's own points come first."""
    axis_tolerance: float
    """Points with a smaller x are on the axis."""
    curves: dict[Curve, Indices] = field(default_factory=dict)
    """The corner and mid-side nodes of each curve, alternately."""
    cells: list[tuple[Patch, Indices]] = field(default_factory=list)
    """Blocks of quad8 or triangle6 cells, anticlockwise."""

    def add(self, points: Floats) -> Indices:
        self.points = np.vstack([self.points, points])
        return np.arange(len(self.points) - len(points), len(self.points))

    def along(self, side: Side) -> Indices:
        return self.curves[side.curve][:: 1 if side.forward else -1]

    def on_axis(self, nodes: Indices) -> Flags:
        return np.asarray(self.points[nodes, 0] < self.axis_tolerance)


def mesh_section(plan: Plan, spacing: SectionSpacing, time_limit: float) -> SectionMesh:
    mesh = SectionMesh(plan.layout.points, plan.tolerance if plan.sweep.revolved else -np.inf)
    fractions = {curve: density.nodes(count) for curve, (count, density) in spacing.curves.items()}
    for curve, own in fractions.items():
        first, last = curve.ends
        mesh.curves[curve] = np.concatenate([[first], mesh.add(curve.at(own[1:-1])), [last]])
    free = [patch for patch in plan.layout.patches if not patch.structured]
    for patch in plan.layout.patches:
        if patch.structured:
            u, v = (
                fractions[s.curve] if s.forward else 1 - fractions[s.curve][::-1]
                for s in patch.sides[:2]
            )
            mesh.cells.append((patch, _grid(mesh, patch, u, v)))
    if free:
        outlines = [_outline(mesh, patch) for patch in free]
        polygons = [
            ([mesh.points[loop] for loop in loops], spacing.patch_sizes[patch])
            for patch, (loops, _) in zip(free, outlines, strict=True)
        ]
        pavings = run_isolated(pave, polygons, subject=plan.subject, time_limit=time_limit)
        for patch, (loops, column), paving in zip(free, outlines, pavings, strict=True):
            blocks = _paved_cells(mesh, loops, column, paving)
            _check_cover(mesh, patch, blocks, plan.subject)
            mesh.cells += [(patch, cells) for cells in _with_middles(mesh, patch, blocks)]
    return mesh


def _grid(mesh: SectionMesh, patch: Patch, u: Floats, v: Floats) -> Indices:
    bottom, right, top, left = (mesh.along(side) for side in patch.sides)
    nodes = np.empty((len(u), len(v)), dtype=np.int64)
    nodes[:, 0], nodes[-1], nodes[:, -1], nodes[0] = bottom, right, top[::-1], left[::-1]
    at = mesh.points
    points = coons_patch(at[bottom], at[right], at[top[::-1]], at[left[::-1]], u, v)
    nodes[1:-1, 1:-1] = mesh.add(points[1:-1, 1:-1].reshape(-1, 2)).reshape(len(u) - 2, -1)
    offsets = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))
    return np.column_stack(
        [nodes[i : len(u) - 2 + i : 2, j : len(v) - 2 + j : 2].ravel() for i, j in offsets]
    )


def _outline(mesh: SectionMesh, patch: Patch) -> tuple[list[Indices], Indices]:
    """The corner nodes of each loop, set back from the axis by a column of quadrilaterals.

    Only a quadrilateral with one side on the axis sweeps into a wedge; others give pyramids.
    """
    loops = [np.concatenate([mesh.along(side)[:-1:2] for side in loop]) for loop in patch.loops]
    outer = np.roll(loops[0], -int(np.argmin(mesh.on_axis(loops[0]))))
    outer = np.append(outer, outer[0])
    changes = np.flatnonzero(np.diff(mesh.on_axis(outer))) + 1
    kept, quads = [outer[: changes[0]] if len(changes) else outer], []
    for (start, end), stop in zip(
        changes.reshape(-1, 2), [*changes[2::2], len(outer)], strict=False
    ):
        axis, before, after = outer[start:end], outer[start - 1], outer[end]
        heights = mesh.points[axis, 1]
        fractions = (heights[1:-1] - heights[0]) / (heights[-1] - heights[0] or 1)
        step = mesh.points[after] - mesh.points[before]
        inner = mesh.add(mesh.points[before] + np.outer(fractions, step))
        column = np.concatenate([[before], inner, [after]])
        if len(axis) == 1:
            inner = axis
        else:
            quads += np.column_stack([axis[:-1], axis[1:], column[1:], column[:-1]]).tolist()
        kept += [inner, outer[end:stop]]
    return [np.concatenate(kept)[:-1], *loops[1:]], np.array(quads, dtype=np.int64).reshape(-1, 4)


def _paved_cells(
    mesh: SectionMesh, loops: Sequence[Indices], column: Indices, paving: Paving
) -> list[Indices]:
    points, quads, triangles = paving
    nodes = np.concatenate([*loops, mesh.add(points)])
    quads, triangles = nodes[quads], nodes[triangles]
    for cells in (quads, triangles):
        backward = _areas(mesh, cells) < 0
        cells[backward] = cells[backward, ::-1]
    # A nearly straight corner may fold once its sides are curved, so split the cell there.
    leaving = unit(np.roll(mesh.points[quads], -1, axis=1) - mesh.points[quads])
    turning_angles = angle_between(np.roll(leaving, 1, axis=1), leaving)
    flat = turning_angles.min(axis=1) < np.radians(25)
    order = (turning_angles.argmin(axis=1)[flat, None] + np.array([0, 1, 2, 0, 2, 3])) % 4
    halves = np.take_along_axis(quads[flat], order, axis=1).reshape(-1, 3)
    blocks = [np.vstack([column, quads[~flat]]), np.vstack([triangles, halves])]
    return [cells for cells in blocks if len(cells)]


def _areas(mesh: SectionMesh, corners: Indices) -> Floats:
    points = mesh.points[corners] - mesh.points[corners[:, :1]]
    return np.asarray(cross(points, np.roll(points, -1, axis=1)).sum(axis=1) / 2)


def _check_cover(mesh: SectionMesh, patch: Patch, blocks: list[Indices], subject: str) -> None:
    loops = [np.concatenate([mesh.along(side)[:-1:2] for side in loop]) for loop in patch.loops]
    area = sum(_areas(mesh, loop[None])[0] for loop in loops)
    if abs(sum(np.abs(_areas(mesh, cells)).sum() for cells in blocks) - area) > 1e-6 * area:
        raise MeshError(f"The section of {subject} could not be filled. Use a smaller mesh.size.")


def _with_middles(mesh: SectionMesh, patch: Patch, blocks: list[Indices]) -> list[Indices]:
    middles: dict[frozenset[int], int] = {}
    for side in patch.sides:
        nodes = mesh.along(side).tolist()
        middles |= dict(zip(map(frozenset, pairwise(nodes[::2])), nodes[1::2], strict=True))
    sides = [
        [[frozenset(pair) for pair in pairwise(cell + cell[:1])] for cell in cells.tolist()]
        for cells in blocks
    ]
    inner = list(
        dict.fromkeys(s for own in sides for cell in own for s in cell if s not in middles)
    )
    ends = np.array([tuple(side) for side in inner], dtype=np.int64).reshape(-1, 2)
    middles |= dict(zip(inner, mesh.add(mesh.points[ends].mean(axis=1)).tolist(), strict=True))
    return [
        np.hstack([cells, [[middles[side] for side in cell] for cell in own]])
        for cells, own in zip(blocks, sides, strict=True)
    ]
