"""Loads, and the cases that hold them. Degrees of freedom 0-5 are x, y, z, rx, ry, rz."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import numpy as np

from geomgen.model.arrays import Floats, Indices, Vector
from geomgen.model.features import Feature

if TYPE_CHECKING:
    from geomgen.model.model import Model


@dataclass(frozen=True, eq=False)
class Load:
    """A kind of load is a frozen dataclass. Its field `nodes`, if any, holds node numbers."""

    feature: ClassVar[Feature] = Feature.LOADS
    magnitude: ClassVar[str] = "values"
    """The field that a load factor multiplies."""

    def scaled(self, factor: float) -> Self:
        return replace(self, **{self.magnitude: factor * getattr(self, self.magnitude)})

    def renumbered(self, numbers: Indices) -> Self:
        changes: dict[str, Any] = {"nodes": numbers[self.nodes]} if hasattr(self, "nodes") else {}
        return replace(self, **changes)

    @property
    def is_zero(self) -> bool:
        return not np.any(getattr(self, self.magnitude))

    def lowered(self, model: "Model") -> Iterable["Load"]:
        """The same load as the kinds in this module, which are all that elements know."""
        return (self,)


@dataclass(frozen=True, eq=False)
class NodalLoad(Load):
    """`values` is (node, 6) in N and N·mm, global axes. Entries for the same node add up."""

    nodes: Indices
    values: Floats


@dataclass(frozen=True, eq=False)
class MemberLoad(Load):
    """`values` is (member, 3) in N per mm of the member, global axes, uniform along it."""

    members: Indices
    values: Floats


@dataclass(frozen=True)
class Pressure(Load):
    """MPa on a face set. Positive pushes on the face."""

    magnitude = "value"
    region: str
    value: float


@dataclass(frozen=True, eq=False)
class Displacement(Load):
    """Prescribed at supported nodes, in mm or radians. It is 0 in a case that gives none."""

    feature = Feature.DISPLACEMENTS
    nodes: Indices
    dof: int
    values: Floats


@dataclass(frozen=True, eq=False)
class Gravity(Load):
    """mm/s², acting on the material and on the point masses."""

    magnitude = "acceleration"
    acceleration: Floats


L = TypeVar("L", bound=Load)


@dataclass(frozen=True, eq=False)
class LoadCase:
    """Build one with `of`, and read it through `loads`, so that no kind of load is missed."""

    name: str
    nodal: tuple[NodalLoad, ...] = ()
    member_loads: tuple[MemberLoad, ...] = ()
    pressures: tuple[Pressure, ...] = ()
    displacements: tuple[Displacement, ...] = ()
    gravity: Vector = (0.0, 0.0, 0.0)
    """mm/s², acting on the material and on the point masses."""
    follows: str | None = None
    """A non-linear run starts from the end state of that case. The loads here are still totals."""
    further: tuple[Load, ...] = ()
    """Loads of any other kind."""

    @classmethod
    def of(cls, name: str, loads: Iterable[Load], follows: str | None = None) -> "LoadCase":
        rest = list(loads)

        def taken(kind: type[L]) -> tuple[L, ...]:
            found = tuple(load for load in rest if isinstance(load, kind))
            rest[:] = [load for load in rest if not isinstance(load, kind)]
            return found

        x, y, z = sum((load.acceleration for load in taken(Gravity)), np.zeros(3)).tolist()
        known = taken(NodalLoad), taken(MemberLoad), taken(Pressure), taken(Displacement)
        return cls(name, *known, (x, y, z), follows, tuple(rest))

    @property
    def loads(self) -> Iterator[Load]:
        yield from (*self.nodal, *self.member_loads, *self.pressures, *self.displacements)
        if any(self.gravity):
            yield Gravity(np.array(self.gravity, dtype=float))
        yield from self.further

    def lowered(self, model: "Model") -> "LoadCase":
        """The same case, with none of its loads in `further` that can be put more simply."""
        parts = (part for load in self.loads for part in load.lowered(model))
        return self.of(self.name, parts, self.follows) if self.further else self


class CombinationKind(Flag):
    """The limit states that a combination is for: strength and stability, or deflection."""

    ULTIMATE = auto()
    SERVICEABILITY = auto()


def combine(name: str, cases: Mapping[str, LoadCase], factors: Mapping[str, float]) -> LoadCase:
    """The factored sum of load cases, as one case."""
    return LoadCase.of(
        name, (load.scaled(f) for case, f in factors.items() for load in cases[case].loads)
    )
