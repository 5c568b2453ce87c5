"""What holds and loads a model. Degrees of freedom 0-5 are x, y, z, rx, ry, rz."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Flag, auto

from geomgen.model.arrays import Floats, Indices, Vector


@dataclass(frozen=True)
class Support:
    """Holds these degrees of freedom on a node set, in every case. Solids have only 0-2."""

    region: str
    dofs: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class PointMasses:
    """kg at each node. They add weight and inertia."""

    name: str
    nodes: Indices
    masses: Floats


@dataclass(frozen=True, eq=False)
class NodalLoad:
    """`values` is (node, 6) in N and N·mm, global axes. Entries for the same node add up."""

    nodes: Indices
    values: Floats


@dataclass(frozen=True, eq=False)
class MemberLoad:
    """`values` is (member, 3) in N per mm of the member, global axes, uniform along it."""

    members: Indices
    values: Floats


@dataclass(frozen=True)
class Pressure:
    """MPa on a face set. Positive pushes on the face."""

    region: str
    value: float


@dataclass(frozen=True, eq=False)
class Displacement:
    """Moves supported nodes, in mm or radians. Where a case gives none, the support holds 0."""

    nodes: Indices
    dof: int
    values: Floats


@dataclass(frozen=True, eq=False)
class LoadCase:
    name: str
    nodal: tuple[NodalLoad, ...] = ()
    member_loads: tuple[MemberLoad, ...] = ()
    pressures: tuple[Pressure, ...] = ()
    displacements: tuple[Displacement, ...] = ()
    gravity: Vector = (0.0, 0.0, 0.0)
    """mm/s², acting on the material and on the point masses."""
    follows: str | None = None
    """A non-linear run starts from the end state of that case. The loads here are still totals."""


class CombinationKind(Flag):
    """The limit states that a combination is for: strength and stability, or deflection."""

    ULTIMATE = auto()
    SERVICEABILITY = auto()


def combine(name: str, cases: Mapping[str, LoadCase], factors: Mapping[str, float]) -> LoadCase:
    """The factored sum of load cases, as one case."""
    terms = [(cases[case], factor) for case, factor in factors.items()]
    x, y, z = (sum((f * case.gravity[axis] for case, f in terms), 0.0) for axis in range(3))
    return LoadCase(
        name,
        tuple(replace(load, values=f * load.values) for c, f in terms for load in c.nodal),
        tuple(replace(load, values=f * load.values) for c, f in terms for load in c.member_loads),
        tuple(replace(load, value=f * load.value) for c, f in terms for load in c.pressures),
        tuple(replace(move, values=f * move.values) for c, f in terms for move in c.displacements),
        (x, y, z),
    )
