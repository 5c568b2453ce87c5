"""The target element size: overall, along curves, and near refined regions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from geomgen.cad.shapes import diagonal_of
from geomgen.model import Floats
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable

GROWTH = 0.3
"""How fast the size grows with the distance from a refined region."""


def default_size(parts: Sequence[Part]) -> float:
    """A twentieth of the diagonal, falling to a sixtieth for thin walls."""
    diagonal = diagonal_of(*(part.shape for part in parts))
    wall = 2 * sum(p.shape.Volume() for p in parts) / sum(p.shape.Area() for p in parts)
    return float(np.clip(2 * wall, diagonal / 60, diagonal / 20))


def min_layers(settings: MeshTable) -> int:
    return settings.layers or ceil(4 / settings.order * settings.fineness - 1e-6)


def max_element_angle(settings: MeshTable) -> float:
    """The largest angle of a curve that one element may span."""
    return np.pi / 16 * settings.order / settings.fineness


@dataclass(frozen=True, eq=False)
class Density:
    """Elements per unit of a line's normalised length, sampled at `fractions` from 0 to 1."""

    fractions: Floats
    values: Floats

    @property
    def cumulative(self) -> Floats:
        steps = np.diff(self.fractions) * (self.values[1:] + self.values[:-1]) / 2
        return np.concatenate([[0], np.cumsum(steps)])

    @property
    def count(self) -> int:
        return max(1, int(np.ceil(self.cumulative[-1] - 1e-3)))

    def nodes(self, count: int) -> Floats:
        """The positions, from 0 to 1, of the corner and mid-side nodes of `count` elements."""
        corners = np.interp(
            np.linspace(0, self.cumulative[-1], count + 1), self.cumulative, self.fractions
        )
        return np.interp(np.arange(2 * count + 1) / 2, np.arange(count + 1), corners)

    def reversed(self) -> "Density":
        return Density(1 - self.fractions[::-1], self.values[::-1])


UNIFORM = Density(np.array([0.0, 1.0]), np.ones(2))


def densest(densities: Sequence[Density]) -> Density:
    fractions = np.unique(np.concatenate([density.fractions for density in densities]))
    return Density(
        fractions, np.max([np.interp(fractions, d.fractions, d.values) for d in densities], 0)
    )


def graded(length: float, size: float, local_size: Callable[[Floats], Floats]) -> Density:
    """Samples `local_size`, a function of position from 0 to 1, finely where it is below `size`."""
    fractions = np.linspace(0, 1, 17)
    while True:
        sizes = local_size(fractions)
        least, steps = np.minimum(sizes[1:], sizes[:-1]), length * np.diff(fractions)
        coarse = (2 * steps > least) & (least - GROWTH * steps < size)
        if not coarse.any() or len(fractions) > 2000:
            return Density(fractions, length / np.minimum(sizes, size))
        fractions = np.sort(
            np.concatenate([fractions, (fractions[1:] + fractions[:-1])[coarse] / 2])
        )
