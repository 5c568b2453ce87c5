"""The solver-neutral finite-element model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geomgen.model.analysis import Analysis
from geomgen.model.arrays import Flags, Floats, Indices, Vector
from geomgen.model.conditions import CombinationKind, LoadCase, PointMasses, Support, combine
from geomgen.model.interactions import Contact, Preload, Tie
from geomgen.model.materials import Material
from geomgen.model.wireframe import Wireframe


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Elements of one type (a key of `CELL_TYPES`) in one part, as (element, node) indices."""

    type: str
    nodes: Indices
    part: str


@dataclass(frozen=True)
class SymmetryPlane:
    """The structure was cut where coordinate `axis` equals `offset`, and one side kept."""

    axis: int
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Model:
    """A frame or a solid, never both. Units are mm, N, MPa, kg, kg/m³, s and radians.

    Nodes and elements count from 0, the elements running on through the blocks. Every region is a
    node set, and may also be an edge, face or element set of the same name.

    A frame has one "line" block. Its first nodes are the wireframe's joints, and its elements are
    ordered by member, each member's running from its first joint to its second.
    """

    name: str
    nodes: Floats
    blocks: tuple[CellBlock, ...]
    materials: Mapping[str, Material] = field(default_factory=dict)
    """Of a solid, by part. A frame's are in its member groups."""
    frame: Wireframe | None = None
    element_members: Indices = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """Of a frame: the member that each element is cut from."""
    node_sets: Mapping[str, Indices] = field(default_factory=dict)
    edge_sets: Mapping[str, Indices] = field(default_factory=dict)
    """(edge, 2 or 3) nodes, the ends first."""
    face_sets: Mapping[str, Indices] = field(default_factory=dict)
    """(face, 2): the element, and the index among its cell type's faces."""
    element_sets: Mapping[str, Indices] = field(default_factory=dict)
    quality: Floats | None = None
    """Of each solid element: 1 is ideal, and 0 or less is inverted."""
    symmetry: tuple[SymmetryPlane, ...] = ()
    """For information: `supports` already holds the cut faces."""
    region_shares: Mapping[str, float] = field(default_factory=dict)
    """Under symmetry: how much of each region was kept, and so of a total that acts on it."""
    supports: tuple[Support, ...] = ()
    masses: tuple[PointMasses, ...] = ()
    ties: tuple[Tie, ...] = ()
    contacts: tuple[Contact, ...] = ()
    preloads: tuple[Preload, ...] = ()
    cases: Mapping[str, LoadCase] = field(default_factory=dict)
    combinations: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    analysis: Analysis = field(default_factory=Analysis)
    probes: Mapping[str, Vector] = field(default_factory=dict)
    combination_kinds: Mapping[str, CombinationKind] = field(default_factory=dict)
    """A combination that is not listed is ultimate."""

    @cached_property
    def block_starts(self) -> Indices:
        """Each block's first element, and then the element count."""
        return np.cumsum([0, *(len(block.nodes) for block in self.blocks)])

    @property
    def element_count(self) -> int:
        return int(self.block_starts[-1])

    def held(self) -> Flags:
        """Which degrees of freedom are supported: (node, 6) for a frame, (node, 3) for a solid."""
        held = np.zeros((len(self.nodes), 6), dtype=bool)
        for support in self.supports:
            held[np.ix_(self.node_sets[support.region], np.array(support.dofs))] = True
        return held if self.frame else held[:, :3]

    def hinges(self) -> Flags:
        """(node,) of a frame: where only truss bars meet, so that no member resists a rotation."""
        assert self.frame is not None
        hinges = np.ones(len(self.nodes), dtype=bool)
        hinges[self.blocks[0].nodes[~self.frame.pinned[self.element_members]]] = False
        return hinges

    def point_masses(self) -> Floats:
        """(node,): the sum of `masses`, in kg."""
        total = np.zeros(len(self.nodes))
        for added in self.masses:
            np.add.at(total, added.nodes, added.masses)
        return total

    def loadings(self) -> dict[str, LoadCase]:
        """Each load case, then each combination as one case, less any spectrum's share."""
        combined = {
            name: combine(name, self.cases, {c: f for c, f in factors.items() if c in self.cases})
            for name, factors in self.combinations.items()
        }
        return {**self.cases, **combined}
