"""Hexahedra and wedges for revolved and extruded parts, swept from a mesh of the section."""

from collections.abc import Collection, Sequence

from geomgen.model import Model
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable


def mesh_swept(
    name: str,
    parts: Sequence[Part],
    settings: MeshTable,
    separate: Collection[frozenset[str]] = (),
) -> Model:
    """Nodes, blocks, materials and sets. Touching parts share nodes unless they are `separate`."""
    # gmsh's own process imports this package, and must not load CadQuery.
    from geomgen.mesh.swept.mesher import mesh_parts

    return mesh_parts(name, parts, settings, separate)
