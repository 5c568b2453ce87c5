"""[mesh]."""

from typing import Annotated, Literal

from pydantic import Field

from geomgen.spec.base import Count, Name, Number, Table
from geomgen.spec.quantities import Duration, PositiveLength


class MeshTable(Table):
    """How the structure is cut into elements."""

    size: PositiveLength | None = None
    """The element size. Default: chosen from the geometry."""
    order: Annotated[Count, Field(ge=1, le=2)] = 2
    """Solids: 1 for linear elements, 2 for quadratic."""
    method: Literal["tetrahedra", "swept"] = "tetrahedra"
    """Solids: "swept" makes bricks and wedges of revolved and extruded parts."""
    layers: Annotated[Count, Field(ge=1, le=200)] | None = None
    """Swept meshes: elements through a wall."""
    divisions: Annotated[Count, Field(ge=1, le=1000)] | None = None
    """Elements in each frame member, or around a swept part's full turn or along its extrusion."""
    refine: dict[Name, PositiveLength] = Field(default={})
    """A smaller size at a region: `{ seat = 1 }`."""
    curvature: Annotated[Count, Field(ge=0, le=360)] = 16
    """Tetrahedra: elements around a full circle, down to a fifth of `size`. 0 ignores curves."""
    growth: Annotated[Number, Field(ge=0.05, le=2)] = 0.4
    """Tetrahedra: mm added to the size for each mm away from a finer zone."""
    fineness: Annotated[Number, Field(ge=0.1, le=100)] = 1.0
    """Divides every size of a solid's mesh, whether given or automatic."""
    gap: Annotated[PositiveLength, Field(le=10)] = 1e-4
    """Solids: faces that are closer than this count as touching."""
    symmetry: tuple[Literal["x", "y", "z"], ...] = ()
    """Solids: model only the side where these coordinates are positive."""
    max_elements: Annotated[Count, Field(ge=1)] = 2_000_000
    """A mesh that would be larger is refused before meshing starts."""
    converge_nodes: Annotated[Count, Field(ge=1)] = 300_000
    """`solve --converge` stops refining before the mesh has more nodes than this."""
    time_limit: Duration = 600.0
    """The mesher is stopped after this long."""
