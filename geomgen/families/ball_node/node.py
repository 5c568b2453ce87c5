"""The node's dimensions in mm, with no CAD. Heights run along a bolt from the ball's centre."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.families.ball_node.catalogue import HARDWARE, Hardware, tube_named
from geomgen.families.ball_node.parameters import BallNodeParameters
from geomgen.families.bolts import BOLTS
from geomgen.model import Floats

HOLE_CLEARANCE = 1.0
"""The difference between the diameters of a hole and its bolt."""


@dataclass(frozen=True, eq=False)
class Bolt:
    number: int
    size: str
    axis: Floats
    force: float
    washer_radius: float
    washer_thickness: float
    tube: tuple[float, float] | None

    @property
    def hardware(self) -> Hardware:
        return HARDWARE[self.size]

    @property
    def radius(self) -> float:
        return BOLTS[self.size].diameter / 2

    @property
    def hole_radius(self) -> float:
        return self.radius + HOLE_CLEARANCE / 2

    @property
    def corner_radius(self) -> float:
        """The radius to the corners of the head and the nuts."""
        return float(self.hardware.across_flats / np.sqrt(3))

    @property
    def loaded_side(self) -> str:
        return "inner" if self.force >= 0 else "outer"


@dataclass(frozen=True)
class Piece:
    """The cylinder that a piece of hardware sweeps as it rotates about its bolt."""

    name: str
    radius: float
    bottom: float
    top: float


@dataclass(frozen=True, eq=False)
class Node:
    parameters: BallNodeParameters

    @property
    def radius(self) -> float:
        return self.parameters.size[0] / 2

    @property
    def wall(self) -> float:
        return self.parameters.size[1]

    @property
    def inner_radius(self) -> float:
        return self.radius - self.wall

    @property
    def normal(self) -> Floats:
        return unit(np.array(self.parameters.weld_normal))

    @property
    def pole_radius(self) -> float:
        return self.radius - self.parameters.thinning * self.wall

    @property
    def offset(self) -> float:
        """The distance behind the equator of the centre of a thinned hemisphere's outer surface."""
        return (self.radius**2 - self.pole_radius**2) / (2 * self.pole_radius)

    @property
    def root_face(self) -> float:
        """The square land that is left inside the bevel."""
        return min(2.0, self.wall / 4)

    @property
    def weld_half_width(self) -> float:
        """Half the width of the weld on the outer surface."""
        slope = np.tan(np.radians(self.parameters.bevel))
        return float(self.parameters.root_gap / 2 + (self.wall - self.root_face) * slope)

    @cached_property
    def bolts(self) -> tuple[Bolt, ...]:
        shared = self.parameters
        bolts = []
        for number, own in enumerate(shared.bolts, 1):
            usual = HARDWARE[own.size]
            diameter = own.washer_diameter or shared.washer_diameter or usual.washer_diameter
            thickness = own.washer_thickness or shared.washer_thickness or usual.washer_thickness
            axis, tube = unit(np.array(own.direction)), tube_named(own.tube) if own.tube else None
            bolts.append(Bolt(number, own.size, axis, own.force, diameter / 2, thickness, tube))
        return tuple(bolts)

    @property
    def most_loaded(self) -> Bolt:
        return max(self.bolts, key=lambda bolt: abs(bolt.force))

    def outer_radii(self, directions: Floats) -> Floats:
        """The distances from the centre to the outer surface, along unit vectors."""
        behind = self.offset * np.abs(directions @ self.normal)
        return np.asarray(np.sqrt(self.radius**2 + behind**2) - behind)

    def outer_heights(self, bolt: Bolt, radii: Floats, azimuths: Floats) -> Floats:
        """The heights of the outer surface, at these distances from a bolt's axis."""
        x, y, z = frame(bolt.axis) @ self.normal
        sideways = radii * (x * np.cos(azimuths) + y * np.sin(azimuths))
        heights = [
            np.sqrt((e * z) ** 2 + self.radius**2 - radii**2 - 2 * e * sideways) - e * z
            for e in (self.offset, -self.offset)
        ]
        return np.asarray(np.minimum(*heights))

    def inner_seat(self, bolt: Bolt) -> float:
        """The height of the inner washer's flat face. The washer is thinnest at its rim."""
        rim = np.sqrt(max(self.inner_radius**2 - bolt.washer_radius**2, 0))
        return float(rim - bolt.washer_thickness)

    def outer_seat(self, bolt: Bolt) -> float:
        """The height of the outer washer's flat face. The washer is thinnest at its bore."""
        bore = self.outer_heights(bolt, np.array(bolt.hole_radius), np.linspace(0, 2 * np.pi, 73))
        return float(bore.max() + bolt.washer_thickness)

    def pieces(self, bolt: Bolt) -> dict[str, Piece]:
        """A bolt's hardware from the inside out. The washers' cylinders extend into the wall."""
        hardware, inner, outer = bolt.hardware, self.inner_seat(bolt), self.outer_seat(bolt)
        lock = outer + hardware.nut_height + self.parameters.nut_gap
        plug = lock + hardware.nut_height
        pieces = [
            Piece("head", bolt.corner_radius, inner - hardware.head_height, inner),
            Piece("inner washer", bolt.washer_radius, inner, self.inner_radius),
            Piece("outer washer", bolt.washer_radius, 0.0, outer),
            Piece("power nut", bolt.corner_radius, outer, outer + hardware.nut_height),
            Piece("lock nut", bolt.corner_radius, lock, plug),
        ]
        if bolt.tube:
            diameter, wall = bolt.tube
            pieces += [
                Piece("plug", diameter / 2 - wall, plug, plug + 3 * bolt.radius),
                Piece("tube", diameter / 2, plug + wall, plug + 3 * bolt.radius + diameter),
            ]
        return {piece.name: piece for piece in pieces}

    def shell_volume(self) -> float:
        """The volume before drilling, which is two spherical caps less the cavity."""
        cap = np.pi * self.pole_radius * (3 * self.radius**2 + self.pole_radius**2) / 6
        return 2 * cap - 4 / 3 * np.pi * self.inner_radius**3

    def hole_volume(self, bolt: Bolt) -> float:
        """The volume of a hole, by the midpoint rule over rings of equal area."""
        shares = (np.arange(48) + 0.5) / 48
        radii = bolt.hole_radius * np.sqrt(shares)[:, None]
        outside = self.outer_heights(bolt, radii, 2 * np.pi * shares)
        depths = outside - np.sqrt(self.inner_radius**2 - radii**2)
        return float(depths.mean() * np.pi * bolt.hole_radius**2)


def unit(vector: Floats) -> Floats:
    scaled = vector / np.abs(vector).max()
    return np.asarray(scaled / np.linalg.norm(scaled), dtype=float)


def frame(axis: Floats) -> Floats:
    """Right-handed axes as rows x, y and `axis`, with x as near to the global x as possible."""
    start = np.eye(3)[0 if abs(axis[0]) < 0.9 else 1]
    across = unit(start - (start @ axis) * axis)
    return np.array([across, np.cross(axis, across), axis])


def directions_about(axis: Floats, polar: Floats, azimuth: Floats) -> Floats:
    """Unit vectors at these angles from an axis and around it, as (…, 3)."""
    local = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)
    return np.asarray(np.stack(np.broadcast_arrays(*local), axis=-1) @ frame(axis))


def even_directions(count: int) -> Floats:
    """A Fibonacci lattice on the unit sphere, from +z down."""
    steps = np.arange(count) + 0.5
    polar = np.arccos(1 - 2 * steps / count)
    return directions_about(np.eye(3)[2], polar, np.pi * (1 + np.sqrt(5)) * steps)


def angles_between(directions: Floats, axis: Floats) -> Floats:
    return np.asarray(np.arccos(np.clip(directions @ axis, -1, 1)))
