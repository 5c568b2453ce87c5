"""Stress linearised through the ball's wall, which converges as the mesh is refined.

Along a radius, the membrane stress is the mean of the tensor, and the bending stress is its
first moment, in the wall's plane only (as in ASME VIII-2, annex 5-A). The remainder is the
peak stress at a washer's rim, which is singular, so no check may use it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from geomgen.families.ball_node.node import (
    Bolt,
    Node,
    angles_between,
    directions_about,
    even_directions,
)
from geomgen.model import Flags, Floats, Model, interpolation_matrix, von_mises

_DEPTHS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_AZIMUTHS = np.radians(np.arange(0, 360, 10.0))
_RIM_DISTANCE = 0.1
"""The least distance of a line from a rim, in wall thicknesses. It is less between close rims."""


@dataclass(frozen=True, eq=False)
class WallStress:
    """Von Mises stresses in MPa, on each line."""

    membrane: Floats
    outside: Floats
    inside: Floats

    @property
    def largest(self) -> Floats:
        return np.maximum(self.outside, self.inside)


class WallLines:
    """Stress classification lines, which run radially through the wall along unit vectors."""

    def __init__(self, node: Node, model: Model, directions: Floats) -> None:
        self.directions = directions
        self._mirrored = directions * mirror_signs(model, directions)
        walls = node.outer_radii(directions) - node.inner_radius
        radii = node.inner_radius + np.outer(walls, (1 + _DEPTHS) / 2)
        points = (directions[:, None] * radii[..., None]).reshape(-1, 3)
        self._sample = sampler(node, model, points)

    def linearise(self, nodal_stress: Floats) -> WallStress:
        stress = (self._sample @ nodal_stress).reshape(-1, len(_DEPTHS), 6)
        membrane = _WEIGHTS / 2 @ stress
        moment = (1.5 * _WEIGHTS * _DEPTHS @ stress)[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
        in_plane = np.eye(3) - self._mirrored[:, :, None] * self._mirrored[:, None]
        bending = (in_plane @ moment @ in_plane)[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
        return WallStress(*map(von_mises, (membrane, membrane + bending, membrane - bending)))


def sampler(node: Node, model: Model, points: Floats) -> csr_array:
    """Interpolate within the ball alone. Under symmetry, a point is read at its mirror image."""
    ball = Model("", model.nodes, tuple(block for block in model.blocks if block.part == "ball"))
    return interpolation_matrix(ball, points * mirror_signs(model, points), node.wall / 4)


def mirror_signs(model: Model, points: Floats) -> Floats:
    signs = np.ones_like(points)
    for plane in model.symmetry:
        signs[points[:, plane.axis] < -1e-9, plane.axis] = -1
    return signs


def hole_angle(node: Node, bolt: Bolt) -> float:
    """The smallest angle from the bolt's axis at which a radial line stays within the wall."""
    return float(np.arcsin(bolt.hole_radius / node.inner_radius))


def rim_angles(node: Node, bolt: Bolt) -> tuple[float, float]:
    """The angles from the bolt's axis to the rims of its outer and its inner washer."""
    radii = np.array([node.outer_radii(bolt.axis), node.inner_radius])
    outer, inner = np.arcsin(bolt.washer_radius / radii)
    return float(outer), float(inner)


def polar_angles(node: Node, bolt: Bolt) -> Floats:
    """The angles of the rings of lines about a bolt: under, between and beyond the washer rims."""
    outer, inner = rim_angles(node, bolt)
    step = node.wall / node.radius
    under = np.linspace(hole_angle(node, bolt), outer - _RIM_DISTANCE * step, 4)
    between = outer + (inner - outer) * np.array([0.25, 0.5, 0.75])
    return np.concatenate([under, between, inner + step * np.array([_RIM_DISTANCE, 0.5, 1])])


def usable(node: Node, directions: Floats) -> Flags:
    """Whether each line misses every hole and every rim."""
    keep = np.ones(len(directions), dtype=bool)
    for bolt in node.bolts:
        polar, rims = angles_between(directions, bolt.axis), np.array(rim_angles(node, bolt))
        margin = 0.99 * min(_RIM_DISTANCE * node.wall / node.radius, np.ptp(rims) / 4)
        keep &= polar > hole_angle(node, bolt) - 1e-9
        keep &= np.abs(polar[:, None] - rims).min(axis=1) > margin
    return keep


def survey_directions(node: Node, model: Model) -> Floats:
    """Rings about each bolt, and a lattice over the rest at a sixth of the bending length √(Rt)."""
    rings = [
        directions_about(bolt.axis, polar_angles(node, bolt)[:, None], _AZIMUTHS).reshape(-1, 3)
        for bolt in node.bolts
    ]
    count = round(4 * np.pi * 36 * node.radius / node.wall)
    directions = np.vstack([*rings, even_directions(min(count, 12_000))])
    return directions[usable(node, directions) & (mirror_signs(model, directions) > 0).all(axis=1)]


def places(node: Node, directions: Floats) -> list[str]:
    """Where each line lies, in words."""
    names = np.full(len(directions), "wall between the washers", dtype=object)
    nearest = np.full(len(directions), 0.51 * node.wall / node.radius)
    for bolt in node.bolts:
        polar, (outer, inner) = angles_between(directions, bolt.axis), rim_angles(node, bolt)
        own = polar - inner < nearest
        names[own] = f"washer rim of bolt {bolt.number}"
        names[own & (polar < (hole_angle(node, bolt) + outer) / 2)] = f"hole of bolt {bolt.number}"
        nearest = np.minimum(nearest, polar - inner)
    return list(names)
