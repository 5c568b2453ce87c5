"""The wanted element size: overall, along curves, and near refined regions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from geomgen.cad.shapes import bounds_of
from geomgen.model import Floats
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable

GROWTH = 0.3
"""How fast the size grows with the distance from a refined region."""


def default_size(parts: Sequence[Part]) -> float:
    """A twentieth of the diagonal, falling to a sixtieth for thin walls."""
    diagonal = np.linalg.norm(np.ptp(np.vstack([bounds_of(p.shape) for p in parts]), axis=0))
    wall = 2 * sum(p.shape.Volume() for p in parts) / sum(p.shape.Area() for p in parts)
    return float(np.clip(2 * wall, diagonal / 60, diagonal / 20))


def least_layers(settings: MeshTable) -> int:
    return settings.layers or ceil(4 / settings.order * settings.fineness - 1e-6)


def largest_turn(settings: MeshTable) -> float:
    """The angle through which one element may follow a curve."""
    return np.pi / 16 * settings.order / settings.fineness


@dataclass(frozen=True, eq=False)
class Density:
    """Elements per unit share of a line's length, sampled at `shares` from 0 to 1."""

    shares: Floats
    values: Floats

    @property
    def running(self) -> Floats:
        steps = np.diff(self.shares) * (self.values[1:] + self.values[:-1]) / 2
        return np.concatenate([[0], np.cumsum(steps)])

    @property
    def count(self) -> int:
        return max(1, int(np.ceil(self.running[-1] - 1e-3)))

    def nodes(self, count: int) -> Floats:
        """The shares at which `count` elements have their corners and their middles."""
        corners = np.interp(np.linspace(0, self.running[-1], count + 1), self.running, self.shares)
        return np.interp(np.arange(2 * count + 1) / 2, np.arange(count + 1), corners)

    def reversed(self) -> "Density":
        return Density(1 - self.shares[::-1], self.values[::-1])


UNIFORM = Density(np.array([0.0, 1.0]), np.ones(2))


def densest(densities: Sequence[Density]) -> Density:
    shares = np.unique(np.concatenate([density.shares for density in densities]))
    return Density(shares, np.max([np.interp(shares, d.shares, d.values) for d in densities], 0))


def graded(length: float, size: float, local_size: Callable[[Floats], Floats]) -> Density:
    """Samples `local_size`, a function of the share, closely wherever it is under `size`."""
    shares = np.linspace(0, 1, 17)
    while True:
        sizes = local_size(shares)
        least, steps = np.minimum(sizes[1:], sizes[:-1]), length * np.diff(shares)
        coarse = (2 * steps > least) & (least - GROWTH * steps < size)
        if not coarse.any() or len(shares) > 2000:
            return Density(shares, length / np.minimum(sizes, size))
        shares = np.sort(np.concatenate([shares, (shares[1:] + shares[:-1])[coarse] / 2]))
