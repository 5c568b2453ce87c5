"""Fills polygons with quadrilaterals and a few triangles. Runs in gmsh's own process."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geomgen.model import Floats, Indices

Polygon = tuple[Sequence[Floats], float]
"""Loops of points, the outline first, and the largest element size."""
Paving = tuple[Floats, Indices, Indices]
"""New points, quadrilaterals and triangles. The loops' points are numbered first, in order."""

_TRIANGLE, _QUADRILATERAL = 2, 3


def pave(gmsh: Any, polygons: Sequence[Polygon]) -> list[Paving]:
    gmsh.option.setNumber("Mesh.RecombineAll", 1)
    gmsh.option.setNumber("Mesh.Smoothing", 5)
    gmsh.option.setNumber("General.NumThreads", 1)
    return [_pave_one(gmsh, loops, size) for loops, size in polygons]


def _pave_one(gmsh: Any, loops: Sequence[Floats], size: float) -> Paving:
    gmsh.clear()
    geo, mesh = gmsh.model.geo, gmsh.model.mesh
    given, wires = [], []
    for loop in loops:
        points = [geo.addPoint(x, y, 0) for x, y in loop]
        lines = [geo.addLine(a, b) for a, b in zip(points, points[1:] + points[:1], strict=True)]
        for line in lines:
            geo.mesh.setTransfiniteCurve(line, 2)
        given += points
        wires.append(geo.addCurveLoop(lines))
    surface = geo.addPlaneSurface(wires)
    geo.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    mesh.generate(2)
    inner, coordinates, _ = mesh.getNodes(2, surface)
    tags = np.concatenate([*(mesh.getNodes(0, point)[0] for point in given), inner]).astype(int)
    numbers = np.full(mesh.getMaxNodeTag() + 1, -1)
    numbers[tags] = np.arange(len(tags))
    quads, triangles = (
        numbers[mesh.getElementsByType(kind)[1].astype(int)].reshape(-1, kind + 1)
        for kind in (_QUADRILATERAL, _TRIANGLE)
    )
    if min(quads.min(initial=0), triangles.min(initial=0)) < 0:
        raise RuntimeError("the outline of the section crosses itself; use a smaller mesh.size")
    return coordinates.reshape(-1, 3)[:, :2], quads, triangles
