"""Meshes a plan with gmsh, repairing or retrying until no element is inverted."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from geomgen.errors import MeshError, SpecError
from geomgen.events import progress, warn
from geomgen.mesh.quality import cell_quality
from geomgen.mesh.tetrahedra.fields import set_sizes
from geomgen.mesh.tetrahedra.matching import match
from geomgen.mesh.tetrahedra.plan import Entity, Plan, RawMesh
from geomgen.model import Floats, Indices

_HXT, _DELAUNAY = 10, 1
# The 3D algorithm, and the factor on the sizes of the solids that have failed so far.
_ATTEMPTS = ((_HXT, 1.0), (_DELAUNAY, 1.0), (_HXT, 0.7), (_HXT, 0.45), (_DELAUNAY, 0.3))
_GMSH_TYPES = {1: (15, 1, 2, 4), 2: (15, 8, 9, 11)}
_NODE_ORDERS = {
    1: ([0], [0, 1], [0, 1, 2], [0, 1, 2, 3]),
    2: ([0], [0, 1, 2], [0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
}


class _FailedError(Exception):
    def __init__(self, reason: str, solids: list[Entity]) -> None:
        super().__init__(reason)
        self.solids = solids


def make_tetrahedra(gmsh: Any, plan: Plan) -> RawMesh:
    # With more threads, HXT gives another mesh on each run.
    gmsh.option.setNumber("General.NumThreads", 1)
    tags = _load(gmsh, plan)
    failed: set[Entity] = set()
    for algorithm, factor in _ATTEMPTS:
        shrunk = _shapes_of(gmsh, [(3, tags[solid]) for solid in failed])
        sizes = {(entity[0], tags[entity]): size for entity, size in plan.sizes.items()}
        sizes |= {key: size * factor for key, size in sizes.items() if key in shrunk}
        set_sizes(gmsh, sizes, plan.growth)
        names = ", ".join(sorted({repr(plan.part_of[solid]) for solid in failed}))
        try:
            mesh = _attempt(gmsh, plan, tags, algorithm)
        except _FailedError as failure:
            failed.update(failure.solids)
            reason = str(failure)
            gmsh.model.mesh.clear()
            continue
        if factor < 1:
            warn(
                f"Part {names} gave no valid mesh at the size asked for ({reason}), "
                f"so its element sizes were multiplied by {factor:g}."
            )
        return mesh
    raise MeshError(
        f"gmsh could not mesh part {names} in {len(_ATTEMPTS)} attempts: {reason}. "
        "Try a smaller mesh.size, or remove slivers and knife edges from the geometry."
    )


def _load(gmsh: Any, plan: Plan) -> dict[Entity, int]:
    tags: dict[Entity, int] = {}
    solids = []
    for group in plan.groups:
        solids.append(gmsh.model.occ.importShapes(group.brep, format="brep"))
    gmsh.model.occ.synchronize()
    for group, imported in zip(plan.groups, solids, strict=True):
        tags |= match(gmsh, group.signatures, sorted(_shapes_of(gmsh, imported)))
    return tags


def _shapes_of(gmsh: Any, solids: list[tuple[int, int]]) -> set[tuple[int, int]]:
    """These solids, with their faces, edges and vertices."""
    found, level = set(solids), set(solids)
    for dimension in (2, 1, 0):
        level = {
            (dimension, int(tag)) for shape in level for tag in gmsh.model.getAdjacencies(*shape)[1]
        } | {
            inner
            for shape in found
            if shape[0] > 1
            for inner in gmsh.model.mesh.getEmbedded(*shape)
            if inner[0] == dimension
        }
        found |= level
    return found


def _attempt(gmsh: Any, plan: Plan, tags: Mapping[Entity, int], algorithm: int) -> RawMesh:
    mesher = gmsh.model.mesh
    gmsh.option.setNumber("Mesh.Algorithm3D", algorithm)
    solids = list(plan.part_of)
    try:
        progress("Meshing the surfaces")
        mesher.generate(2)
        # A tetrahedron has at most about two faces on the surface.
        _check_count(len(mesher.getElementsByType(2)[0]) // 2, plan)
        progress("Filling them with tetrahedra")
        mesher.generate(3)
        _check_count(len(mesher.getElementsByType(4)[0]), plan)
        mesher.setOrder(plan.order)
    except SpecError:
        raise
    except Exception as error:  # gmsh raises nothing narrower.
        raise _FailedError(str(error).strip(), _unfilled(gmsh, solids, tags) or solids) from None
    if unfilled := _unfilled(gmsh, solids, tags):
        raise _FailedError("it made no elements", unfilled)
    mesh = _collect(gmsh, tags, plan.order)
    if _inverted(mesh, solids, plan.order) and plan.order == 2:
        progress("Untangling curved elements")
        with suppress(Exception):  # It gives up by raising; the check below decides.
            mesher.optimize("HighOrder")
        mesh = _collect(gmsh, tags, plan.order)
        if inverted := _inverted(mesh, solids, plan.order):
            near = (np.round(next(iter(inverted.values())), 2) + 0.0).tolist()
            raise _FailedError(f"elements near {near} turn inside out", list(inverted))
    return mesh


def _check_count(count: int, plan: Plan) -> None:
    if count > plan.max_elements:
        raise SpecError(
            f"The mesh needs at least {count:,} elements, and the limit is {plan.max_elements:,}. "
            "Use a larger mesh.size, or raise mesh.max_elements."
        )


def _unfilled(gmsh: Any, solids: list[Entity], tags: Mapping[Entity, int]) -> list[Entity]:
    return [solid for solid in solids if not len(gmsh.model.mesh.getElementTypes(3, tags[solid]))]


def _inverted(mesh: RawMesh, solids: list[Entity], order: int) -> dict[Entity, Floats]:
    """The solids that have a flat or inverted element, and where the worst is."""
    found = {}
    for solid in solids:
        cells = mesh.cells[solid]
        quality = cell_quality("tetra10" if order == 2 else "tetra", mesh.nodes, cells)
        if quality.min() < 1e-4:
            found[solid] = mesh.nodes[cells[quality.argmin()]].mean(axis=0)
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
