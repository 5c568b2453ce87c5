"""The revolution or extrusion that generates a part from a plane section."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import Floats

FULL_CIRCLE = 2 * np.pi


@dataclass(frozen=True, eq=False)
class Sweep:
    """Describes a point by its position (x, y) in the section, and its station on the sweep.

    Revolved: x is the radius, y runs along the axis, and the station is an angle from `across`.
    Extruded: x runs along `across`, y along axis × across, and the station along the axis.
    """

    revolved: bool
    origin: Floats
    axis: Floats

    @property
    def across(self) -> Floats:
        start = np.eye(3)[0 if abs(self.axis[0]) < 0.9 else 1]
        normal = start - (start @ self.axis) * self.axis
        return np.asarray(normal / np.linalg.norm(normal))

    @property
    def _frame(self) -> Floats:
        return np.array([self.across, np.cross(self.axis, self.across), self.axis])

    def place(self, points: Floats, stations: Floats | float) -> Floats:
        """Section points (n, 2) at their stations, in space."""
        x, y, station = np.broadcast_arrays(points[:, 0], points[:, 1], stations)
        local = (x * np.cos(station), x * np.sin(station), y) if self.revolved else (x, y, station)
        return np.asarray(self.origin + np.column_stack(local) @ self._frame)

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """The inverse of `place`: section points and stations. Angles run from 0 to 2π."""
        x, y, z = self._frame @ (points - self.origin).T
        if not self.revolved:
            return np.column_stack([x, y]), z
        angles = (np.arctan2(y, x) + 1e-7) % FULL_CIRCLE - 1e-7
        return np.column_stack([np.hypot(x, y), z]), angles

    def stations(self, points: Floats, tolerance: float) -> Floats:
        """The stations of these points, less those on the axis, which have none."""
        flat, stations = self.locate(points)
        return stations[flat[:, 0] > 100 * tolerance] if self.revolved else stations

    def velocity(self, points: Floats) -> Floats:
        """The derivative of each point's position with respect to the station."""
        if self.revolved:
            return np.cross(self.axis, points - self.origin)
        return np.broadcast_to(self.axis, points.shape)


def distinct(stations: Floats, tolerance: float) -> Floats:
    ordered = np.sort(stations)
    return ordered[np.diff(ordered, prepend=-np.inf) > tolerance]
