"""One attempt to mesh a plan with gmsh, untangling curved elements where it must."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from geomgen._support.events import progress
from geomgen._support.wording import rounded_point
from geomgen.errors import SpecError
from geomgen.mesh.quality import cell_quality
from geomgen.mesh.tetrahedra.fields import set_sizes
from geomgen.mesh.tetrahedra.matching import match
from geomgen.mesh.tetrahedra.plan import Entity, Failure, Plan, RawMesh
from geomgen.model import Floats, Indices

_HXT, _DELAUNAY = 10, 1
_MAX_INVERTED = 100
"""With more inverted elements, a finer mesh is quicker than a repair."""
# gmsh's defaults take ten times as long, and fix no more elements.
_UNTANGLING = {
    "NumLayers": 2,
    "PassMax": 5,
    "IterMax": 30,
    "ThresholdMin": 0.05,
    "ThresholdMax": 10,
}
_GMSH_TYPES = {1: (15, 1, 2, 4), 2: (15, 8, 9, 11)}
"""By order and then by dimension, as is `_NODE_ORDERS`."""
_NODE_ORDERS = {
    1: ([0], [0, 1], [0, 1, 2], [0, 1, 2, 3]),
    2: ([0], [0, 1, 2], [0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
}


def make_tetrahedra(gmsh: Any, plan: Plan) -> RawMesh | Failure:
    # With more threads, HXT gives another mesh on each run.
    gmsh.option.setNumber("General.NumThreads", 1)
    gmsh.option.setNumber("Mesh.Algorithm3D", _DELAUNAY if plan.delaunay else _HXT)
    tags = _load(gmsh, plan)
    set_sizes(gmsh, {(key[0], tags[key]): size for key, size in plan.sizes.items()}, plan.growth)
    solids, reason = list(plan.part_of), ""
    try:
        _generate(gmsh, plan)
    except SpecError:
        raise
    except Exception as error:  # gmsh raises nothing narrower.
        reason = str(error).strip() or "gmsh gave up"
    unfilled = [s for s in solids if not len(gmsh.model.mesh.getElementTypes(3, tags[s]))]
    if reason or unfilled:
        parts = [plan.part_of[solid] for solid in unfilled or solids]
        return Failure(reason or "its surface mesh encloses no volume", parts)
    mesh = _collect(gmsh, tags, plan.order)
    inverted = _inverted(mesh, solids, plan.order)
    if 0 < sum(map(len, inverted.values())) <= _MAX_INVERTED and plan.order == 2:
        progress("Untangling curved elements")
        for option, value in _UNTANGLING.items():
            gmsh.option.setNumber(f"Mesh.HighOrder{option}", value)
        with suppress(Exception):  # It gives up by raising; the check below decides.
            gmsh.model.mesh.optimize("HighOrder")
        mesh = _collect(gmsh, tags, plan.order)
        inverted = _inverted(mesh, solids, plan.order)
    if inverted:
        near = rounded_point(next(iter(inverted.values()))[0])
        parts = [plan.part_of[solid] for solid in inverted]
        return Failure(f"elements near {near} are degenerate or inverted", parts)
    return mesh


def _load(gmsh: Any, plan: Plan) -> dict[Entity, int]:
    tags: dict[Entity, int] = {}
    solids = [gmsh.model.occ.importShapes(group.brep, format="brep") for group in plan.groups]
    gmsh.model.occ.synchronize()
    for group, imported in zip(plan.groups, solids, strict=True):
        tags |= match(gmsh, group.signatures, sorted(_shapes_of(gmsh, imported)))
    return tags


def _shapes_of(gmsh: Any, solids: list[tuple[int, int]]) -> set[tuple[int, int]]:
    """These solids, with their faces, edges and vertices."""
    found, level = set(solids), set(solids)
    for dimension in (2, 1, 0):
        bounding = (tag for shape in level for tag in gmsh.model.getAdjacencies(*shape)[1])
        embedded = (e for host in found if host[0] > 1 for e in gmsh.model.mesh.getEmbedded(*host))
        level = {(dimension, int(tag)) for tag in bounding}
        level |= {shape for shape in embedded if shape[0] == dimension}
        found |= level
    return found


def _generate(gmsh: Any, plan: Plan) -> None:
    mesher = gmsh.model.mesh
    progress("Meshing the surfaces")
    mesher.generate(2)
    # A tetrahedron has at most about two faces on the surface.
    _check_count(len(mesher.getElementsByType(2)[0]) // 2, plan)
    progress("Filling them with tetrahedra")
    mesher.generate(3)
    _check_count(len(mesher.getElementsByType(4)[0]), plan)
    mesher.setOrder(plan.order)


def _check_count(count: int, plan: Plan) -> None:
    if count > plan.max_elements:
        raise SpecError(
            f"The mesh needs at least {count:,} elements, and the limit is {plan.max_elements:,}. "
            "Use a larger mesh.size, or raise mesh.max_elements."
        )


def _inverted(mesh: RawMesh, solids: list[Entity], order: int) -> dict[Entity, Floats]:
    """The solids that have a flat or inverted element, and the centres of those."""
    found = {}
    for solid in solids:
        cells = mesh.cells[solid]
        quality = cell_quality("tetra10" if order == 2 else "tetra", mesh.nodes, cells)
        if (bad := quality < 1e-4).any():
            found[solid] = mesh.nodes[cells[bad]].mean(axis=1)
    return found


def _collect(gmsh: Any, tags: Mapping[Entity, int], order: int) -> RawMesh:
    numbers, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    place = np.zeros(int(numbers.max()) + 1, dtype=np.int64)
    place[numbers] = np.arange(len(numbers))
    cells: dict[Entity, Indices] = {}
    for entity, tag in tags.items():
        columns = _NODE_ORDERS[order][entity[0]]
        nodes = gmsh.model.mesh.getElementsByType(_GMSH_TYPES[order][entity[0]], tag)[1]
        cells[entity] = place[nodes].reshape(-1, len(columns))[:, columns]
    return RawMesh(coordinates.reshape(-1, 3), cells)
