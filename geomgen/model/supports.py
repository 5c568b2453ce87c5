"""Supports, constraints and point masses. Degrees of freedom 0-5 are x, y, z, rx, ry, rz."""

from dataclasses import dataclass

from geomgen.model.arrays import Floats, Indices


@dataclass(frozen=True)
class Support:
    """Restrains these degrees of freedom on a node set, in every case. Solids have only 0-2."""

    region: str
    dofs: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Constraint:
    """Linear equations Σ weight · u[node, dof] = 0. The arrays are (equation, term).

    The first term of each is the dependent one. It may be neither supported, nor the first term
    of another equation.
    """

    nodes: Indices
    dofs: Indices
    weights: Floats


@dataclass(frozen=True, eq=False)
class PointMasses:
    """kg at each node. They add weight and inertia."""

    name: str
    nodes: Indices
    masses: Floats
