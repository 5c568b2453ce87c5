"""One section of a tower as a ruled surface, and the levels at which its nodes lie."""

from dataclasses import dataclass
from math import ceil, floor, pi

import numpy as np

from geomgen.model import Floats

# A ring moves onto a crossing where it would leave a member shorter than this fraction of a bay,
# but never by more than this fraction of the ring spacing.
_SLIVER, _LARGEST_MOVE = 0.12, 0.12


@dataclass(frozen=True)
class Level:
    """A height at which every generator has a node."""

    share: float
    """The level as a fraction of the section's height."""
    phase: float
    ring: bool


@dataclass(frozen=True)
class Hyperboloid:
    """Lengths in mm. A phase is an angle about the axis, in units of π/generators.

    At a phase p, generator i of the two families stands at 90° + (2i ± p)·180°/generators. So the
    families cross wherever p is whole. Where p = 0 at the throat, these are the lines
    x = −a·sin t ± s·√(b² − a²)·cos t, y = a·cos t ± s·√(b² − a²)·sin t, with t = 2πi/generators.
    """

    generators: int
    bottom: float
    height: float
    bottom_radius: float
    top_radius: float
    bottom_phase: float
    top_phase: float

    @property
    def twist(self) -> float:
        """The angle about the axis from a generator's bottom to its top, in radians."""
        return (self.top_phase - self.bottom_phase) * pi / self.generators

    @property
    def narrowest_radius(self) -> float:
        run = self._in_plan(1.0) - self.bottom_radius
        throat = -self.bottom_radius * run.real / abs(run) ** 2
        return abs(self._in_plan(min(max(throat, 0.0), 1.0)))

    def points(self, level: Level, phases: Floats) -> Floats:
        """The points of a level at these phases about the axis."""
        radius, angle = abs(self._in_plan(level.share)), phases * pi / self.generators
        z = np.full(len(angle), self.bottom + level.share * self.height)
        return np.column_stack([-radius * np.sin(angle), radius * np.cos(angle), z])

    def level_at(self, share: float, ring: bool = True) -> Level:
        angle = float(np.angle(self._in_plan(share)))
        return Level(share, self.bottom_phase + angle * self.generators / pi, ring)

    def levels(self, rings: int | None) -> list[Level]:
        """The levels from the bottom, which has no ring, up. None puts a ring on every crossing."""
        whole = range(floor(self.bottom_phase) + 1, ceil(self.top_phase))
        levels = {float(p): Level(self._share_at(p), p, rings is None) for p in whole}
        for number in range(1, rings or 0):
            ring = self.level_at(number / (rings or 1))
            near = levels.get(round(ring.phase))
            if (
                near
                and abs(near.phase - ring.phase) < _SLIVER
                and abs(near.share - ring.share) * (rings or 1) < _LARGEST_MOVE
            ):
                ring = Level(near.share, near.phase, True)
            levels[ring.phase] = ring
        between = sorted(levels.values(), key=lambda level: level.share)
        return [Level(0.0, self.bottom_phase, False), *between, Level(1.0, self.top_phase, True)]

    def _in_plan(self, share: float) -> complex:
        """A generator's point as x + iy, rotated so that its lower end lies on the x axis."""
        head = self.top_radius * complex(np.exp(1j * self.twist))
        return (1 - share) * self.bottom_radius + share * head

    def _share_at(self, phase: float) -> float:
        angle = (phase - self.bottom_phase) * pi / self.generators
        below = self.bottom_radius * np.sin(angle)
        return float(below / (below + self.top_radius * np.sin(self.twist - angle)))
