"""The data that is sent to gmsh's process and back. Shapes are identified by their signatures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geomgen.model import Floats, Indices

Entity = tuple[int, int]
"""A dimension, and a serial number."""


@dataclass(frozen=True, eq=False)
class Group:
    """Parts that are bonded together, and so are meshed as one."""

    brep: str
    signatures: Mapping[Entity, Floats]


@dataclass(frozen=True, eq=False)
class Plan:
    groups: Sequence[Group]
    part_of: Mapping[Entity, str]
    """For each solid."""
    sizes: Mapping[Entity, float]
    """The element size on each solid, and wherever it is smaller than that."""
    growth: float
    order: int
    max_elements: int
    delaunay: bool = False
    """In place of HXT, which is faster and makes better elements."""


@dataclass(frozen=True, eq=False)
class Failure:
    reason: str
    parts: Sequence[str]


@dataclass(frozen=True, eq=False)
class RawMesh:
    nodes: Floats
    cells: Mapping[Entity, Indices]
    """The points, lines, triangles or tetrahedra on each entity, in the model's node order."""


def signature(dimension: int, measure: float, centroid: Floats, inertia: Floats) -> Floats:
    """Ten lengths that identify a shape: its centroid, its size, and its second moments."""
    size = measure ** (1 / dimension) if dimension else 0.0
    gyration = np.sqrt(max(np.trace(inertia), 1e-300) * measure)
    spread = inertia[np.triu_indices(3)] / gyration if dimension and measure else np.zeros(6)
    return np.array([*centroid, size, *spread])
