"""The path of the foot's centre over the seat, the cup, its edge and an object lying in it.

Every piece is a circular arc, and on each of them rolling means travel = foot radius × tilt.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from math import asin, cos, hypot, sin, sqrt

from geomgen.plugin import SpecError

SEAT, CUP, EDGE, OBJECT = "seat", "cup", "cup's edge", "object"
_SAME_PLACE, _SAME_SLOPE = 1e-7, 1e-6


@dataclass(frozen=True)
class Obstacle:
    """A rigid block fixed in the cup, its near side at `distance` from the axis along +x."""

    distance: float
    width: float
    thickness: float


@dataclass(frozen=True)
class Arc:
    """An arc from x = `left` to `right`. Its radius is positive if concave, negative if convex."""

    name: str
    x: float
    z: float
    radius: float
    left: float
    right: float
    start: float = 0.0
    """The travel at `left`."""

    def slope_above(self, x: float) -> float:
        return asin((x - self.x) / self.radius)

    def height_above(self, x: float) -> float:
        return self.z - self.radius * cos(self.slope_above(x))

    @cached_property
    def _first_slope(self) -> float:
        return self.slope_above(self.left)

    @property
    def end(self) -> float:
        return self.travel_above(self.right)

    def travel_above(self, x: float) -> float:
        return self.start + self.radius * (self.slope_above(x) - self._first_slope)

    def place(self, travel: float) -> tuple[float, float, float]:
        """The centre's x and z, and the slope of its path."""
        slope = self._first_slope + (travel - self.start) / self.radius
        return self.x + self.radius * sin(slope), self.z - self.radius * cos(slope), slope


class Track:
    """Travel is the length along the path from the upright position."""

    def __init__(
        self,
        foot_radius: float,
        cup_radius: float,
        hole_radius: float,
        edge_radius: float,
        obstacle: Obstacle | None = None,
    ) -> None:
        self.foot_radius, self.cup_radius, self.hole_radius = foot_radius, cup_radius, hole_radius
        self.rim_height = foot_radius - sqrt(foot_radius**2 - hole_radius**2)
        self.cup_centre = self.rim_height + sqrt(cup_radius**2 - hole_radius**2)
        arcs = self._cup(edge_radius)
        if obstacle:
            arcs = _upper_envelope(arcs, self._over(obstacle))
        self.arcs = _numbered(arcs)
        self.ends = [arc.end for arc in self.arcs]
        self.kinks = {
            index
            for index, (arc, after) in enumerate(pairwise(self.arcs))
            if after.slope_above(arc.right) - arc.slope_above(arc.right) > _SAME_SLOPE
        }
        """The arcs at whose end the foot touches in two places."""

    def index_at(self, travel: float) -> int:
        return min(bisect_right(self.ends, travel), len(self.arcs) - 1)

    def arc_at(self, travel: float) -> Arc:
        return self.arcs[self.index_at(travel)]

    def kink_at(self, travel: float) -> int | None:
        return next((i for i in self.kinks if abs(self.ends[i] - travel) <= 1e-8), None)

    def room(self, travel: float) -> float:
        """How far the foot is from rolling off the stand."""
        return min(travel - self.arcs[0].start, self.ends[-1] - travel)

    def _cup(self, edge: float) -> list[Arc]:
        foot, cup, hole = self.foot_radius, self.cup_radius, self.hole_radius
        shrink = 1 - foot / cup
        edge_height = self.cup_centre - sqrt(cup**2 - edge**2)
        right = [
            Arc(SEAT, hole, self.rim_height, -foot, 0.0, hole * shrink),
            Arc(CUP, 0.0, self.cup_centre, cup - foot, hole * shrink, edge * shrink),
            Arc(EDGE, edge, edge_height, -foot, edge * shrink, edge),
        ][0 if hole else 1 :]
        return [replace(a, x=-a.x, left=-a.right, right=-a.left) for a in reversed(right)] + right

    def _over(self, obstacle: Obstacle) -> list[Arc]:
        foot, top = self.foot_radius, self.cup_radius - obstacle.thickness
        near = asin(obstacle.distance / self.cup_radius)
        far = asin((obstacle.distance + obstacle.width) / self.cup_radius)
        (x1, z1), (x2, z2) = ((top * sin(a), self.cup_centre - top * cos(a)) for a in (near, far))
        if top <= foot or hypot(x1, foot - z1) <= foot:
            raise SpecError(
                "geometry.rocking.object does not fit under the upright cap. "
                "Give it a greater distance or a smaller thickness."
            )
        on, off = (top - foot) * sin(near), (top - foot) * sin(far)
        return [
            Arc(OBJECT, x1, z1, -foot, x1 - 0.999 * foot, on),
            Arc(OBJECT, 0.0, self.cup_centre, top - foot, on, off),
            Arc(OBJECT, x2, z2, -foot, off, x2 + 0.999 * foot),
        ]


def _crossings(one: Arc, other: Arc) -> Iterator[float]:
    """The x of the points where two arcs' circles meet."""
    dx, dz = other.x - one.x, other.z - one.z
    apart = hypot(dx, dz)
    if apart > _SAME_PLACE:
        along = (one.radius**2 - other.radius**2 + apart**2) / (2 * apart)
        if abs(along) < abs(one.radius):
            across = sqrt(one.radius**2 - along**2)
            yield from (one.x + (along * dx + side * across * dz) / apart for side in (-1, 1))


def _upper_envelope(ground: list[Arc], bump: list[Arc]) -> list[Arc]:
    cuts = {x for arc in ground + bump for x in (arc.left, arc.right)}
    cuts |= {x for pair in product(ground, bump) for x in _crossings(*pair)}
    pieces: list[Arc] = []
    last = None
    for left, right in pairwise(sorted(x for x in cuts if ground[0].left <= x <= ground[-1].right)):
        middle = (left + right) / 2
        if right - left > _SAME_PLACE:
            spanning = [arc for arc in ground + bump if arc.left <= middle <= arc.right]
            highest = max(spanning, key=lambda arc: arc.height_above(middle))
            begins = pieces.pop().left if highest is last else left
            pieces.append(replace(highest, left=begins, right=right))
            last = highest
    return pieces


def _numbered(arcs: list[Arc]) -> list[Arc]:
    chained: list[Arc] = []
    for arc in arcs:
        chained.append(replace(arc, start=chained[-1].end if chained else 0.0))
    upright = next(arc for arc in chained if arc.right > 0).travel_above(0.0)
    return [replace(arc, start=arc.start - upright) for arc in chained]
