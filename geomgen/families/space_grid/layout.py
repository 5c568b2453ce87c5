"""The joints and bars of a square-on-square-offset grid."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from geomgen.model import Floats, Indices


@dataclass(frozen=True)
class Layout:
    """The grid is centred on the z axis. Joints run along x, row by row, top layer first."""

    spans: tuple[float, float]
    bays: tuple[int, int]
    depth: float
    elevation: float

    @property
    def modules(self) -> tuple[float, float]:
        return self.spans[0] / self.bays[0], self.spans[1] / self.bays[1]

    @cached_property
    def top(self) -> Indices:
        """Joint indices as (row, column)."""
        columns, rows = self.bays[0] + 1, self.bays[1] + 1
        return np.arange(rows * columns).reshape(rows, columns)

    @cached_property
    def bottom(self) -> Indices:
        columns, rows = self.bays
        return self.top.size + np.arange(rows * columns).reshape(rows, columns)

    def joints(self) -> Floats:
        layers = []
        for layer, height in ((self.top, self.depth), (self.bottom, 0.0)):
            steps = np.indices(layer.shape).reshape(2, -1).T - (np.array(layer.shape) - 1) / 2
            z = np.full(layer.size, self.elevation + height)
            layers.append(np.column_stack([steps[:, ::-1] * self.modules, z]))
        return np.vstack(layers)

    def diagonals(self) -> Indices:
        halves = (slice(None, -1), slice(1, None))
        return np.vstack([_pairs(self.bottom, self.top[i, j]) for i in halves for j in halves])

    def roof_regions(self) -> dict[str, tuple[Indices, float]]:
        """Top joints that carry equal areas, and that area in mm²."""
        top, bay = self.top, self.modules[0] * self.modules[1]
        edges = np.concatenate([top[[0, -1], 1:-1].ravel(), top[1:-1, [0, -1]].ravel()])
        return {
            "roof_inside": (top[1:-1, 1:-1].ravel(), bay),
            "roof_edges": (np.sort(edges), bay / 2),
            "roof_corners": (top[np.ix_([0, -1], [0, -1])].ravel(), bay / 4),
        }

    def bearings(self, spacing: float) -> tuple[Indices, Indices, Indices]:
        """The supported joints on the edges, and the pairs among them that are guides in x and y.

        Each pair lies near the middles of opposite edges, so expansion causes no restraint force.
        """
        columns, rows = (
            _stations(bays, spacing / module)
            for bays, module in zip(self.bays, self.modules, strict=True)
        )
        along_x, along_y = self.top[[0, -1]][:, columns], self.top[:, [0, -1]][rows].T
        supported = np.union1d(along_x, along_y)
        return supported, along_x[:, (len(columns) - 1) // 2], along_y[:, (len(rows) - 1) // 2]


def chords(layer: Indices) -> Indices:
    return np.vstack([_pairs(layer[:, :-1], layer[:, 1:]), _pairs(layer[:-1], layer[1:])])


def _pairs(starts: Indices, ends: Indices) -> Indices:
    return np.column_stack([starts.ravel(), ends.ravel()])


def _stations(bays: int, most_bays_apart: float) -> Indices:
    gaps = ceil(bays / max(int(most_bays_apart + 1e-6), 1))
    return np.linspace(0, bays, gaps + 1).round().astype(np.int64)
