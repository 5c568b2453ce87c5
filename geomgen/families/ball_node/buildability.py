"""Checks that the hardware fits, and finds the smallest ball on which it would."""

from bisect import bisect_left
from itertools import combinations, product
from math import ceil

import numpy as np

from geomgen.families.ball_node.catalogue import BALLS
from geomgen.families.ball_node.node import Bolt, Node, Piece, angles_between
from geomgen.families.ball_node.parameters import BallNodeParameters
from geomgen.model import Floats
from geomgen.plugin import SpecError

CLEARANCE = 1.0
"""The least distance between the hardware of two bolts, in mm."""
_LARGEST = 5000


def check_buildable(node: Node) -> None:
    for bolt in node.bolts:
        _check_hardware(bolt)
    if problem := misfit(node.parameters):
        raise SpecError(f"{problem} {_remedy(node.parameters)}")
    parameters = node.parameters
    if node.weld_half_width > node.inner_radius / 2:
        raise SpecError("The weld would cover much of the ball. Reduce geometry.bevel or root_gap.")
    ring_limit = node.inner_radius / 2
    if parameters.backing_ring and not (
        parameters.root_gap < parameters.ring_width <= ring_limit
        and parameters.ring_thickness <= ring_limit / 2
    ):
        raise SpecError(
            f"geometry.ring_width must be over the root gap and at most {ring_limit:g} mm, "
            f"and ring_thickness at most {ring_limit / 2:g} mm, in this ball."
        )


def misfit(parameters: BallNodeParameters) -> str | None:
    """A message about the first piece of hardware that has no room, or None if everything fits."""
    node = Node(parameters)
    for bolt in node.bolts:
        seat = node.inner_seat(bolt)
        if seat - bolt.hardware.head_height <= CLEARANCE or (
            np.hypot(seat, bolt.corner_radius) >= node.inner_radius
        ):
            return f"The head and washer of bolt {_named(bolt)} do not fit inside the ball."
    pieces = {bolt: list(node.pieces(bolt).values()) for bolt in node.bolts}
    for a, b in combinations(node.bolts, 2):
        apart = float(angles_between(a.axis, b.axis))
        for side, where in ((slice(2), "inside"), (slice(2, None), "outside")):
            for first, second in product(pieces[a][side], pieces[b][side]):
                if _angle_needed(node, first, second, where == "inside") > apart:
                    return (
                        f"Bolts {_named(a)} and {_named(b)}, {np.degrees(apart):.1f}° apart, "
                        f"collide {where} the ball: the {first.name} of {a.number} meets the "
                        f"{second.name} of {b.number}."
                    )
    return None


def smallest_diameter(parameters: BallNodeParameters) -> int | None:
    """The smallest diameter that fits with the same wall, in whole mm, or None if none fits."""

    def fits(diameter: int) -> bool:
        return misfit(parameters.model_copy(update={"diameter": float(diameter)})) is None

    wall = parameters.size[1]
    low, high = ceil(4 * wall), min(_LARGEST, int(200 * wall))
    return bisect_left(range(high), True, low, key=fits) if fits(high) else None


def smallest_catalogue_ball(parameters: BallNodeParameters) -> str | None:
    for name in BALLS:
        if not misfit(parameters.model_copy(update={"ball": name, "diameter": None, "wall": None})):
            return name
    return None


def _remedy(parameters: BallNodeParameters) -> str:
    diameter, ball = smallest_diameter(parameters), smallest_catalogue_ball(parameters)
    if diameter is None:
        return "No ball would fit them: check the directions and the sizes."
    catalogue = f'ball = "{ball}" fits' if ball else "no catalogue ball fits"
    return (
        f"The smallest ball that fits with this wall has diameter = {diameter}; {catalogue}. "
        "Smaller bolts or washers also help."
    )


def _check_hardware(bolt: Bolt) -> None:
    if 2 * bolt.washer_radius < bolt.hardware.across_flats:
        raise SpecError(
            f"The washers of bolt {_named(bolt)} are {2 * bolt.washer_radius:g} mm across. Make "
            f"washer_diameter at least the {bolt.hardware.across_flats:g} mm of its head."
        )
    if bolt.washer_thickness < 1:
        raise SpecError(f"Make the washer_thickness of bolt {_named(bolt)} at least 1 mm.")
    if bolt.tube and bolt.tube[0] - 2 * bolt.tube[1] < 2 * bolt.radius + 4:
        raise SpecError(
            f"The tube of bolt {_named(bolt)} leaves no room for a plug. "
            f"Its bore must be at least {2 * bolt.radius + 4:g} mm."
        )


def _angle_needed(node: Node, first: Piece, second: Piece, inside: bool) -> float:
    """The least angle between two pieces, which cover caps on each sphere about the centre."""
    low = max(first.bottom, second.bottom)
    high = min(np.hypot(piece.top, piece.radius) for piece in (first, second))
    if inside:
        high = min(high, node.inner_radius)
    else:
        low = max(low, node.pole_radius)
    if low >= high:
        return 0.0
    widest = [np.hypot(piece.bottom, piece.radius + CLEARANCE / 2) for piece in (first, second)]
    radii = np.clip(np.append(np.linspace(low, high, 24), widest), low, high)
    return float((_cap(first, radii) + _cap(second, radii)).max())


def _cap(piece: Piece, radii: Floats) -> Floats:
    by_rim = np.arcsin(np.minimum((piece.radius + CLEARANCE / 2) / radii, 1))
    return np.asarray(np.minimum(by_rim, np.arccos(np.minimum(piece.bottom / radii, 1))))


def _named(bolt: Bolt) -> str:
    return f"{bolt.number} ({bolt.size})"
