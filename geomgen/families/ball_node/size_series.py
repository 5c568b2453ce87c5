"""The balls and washers that sizing tries."""

from typing import Any

from geomgen.families.ball_node.catalogue import BALLS, HARDWARE
from geomgen.families.ball_node.parameters import BallNodeParameters

_WASHER_SCALES = (0.8, 1.0, 1.25, 1.5, 1.75)


def size_series(parameters: BallNodeParameters) -> list[list[dict[str, Any]]]:
    """One size series for each catalogue ball, in which every bolt's standard washer grows."""
    own_sizes = dict.fromkeys(
        f"geometry.{key}" for key in ("diameter", "wall", "washer_diameter", "washer_thickness")
    )
    return [
        [
            {"geometry.ball": ball, **own_sizes, **_washers(parameters, scale)}
            for scale in _WASHER_SCALES
        ]
        for ball in BALLS
    ]


def _washers(parameters: BallNodeParameters, scale: float) -> dict[str, int]:
    """A wider washer is thicker in proportion, because otherwise it would only bend."""
    changes = {}
    for index, bolt in enumerate(parameters.bolts):
        standard, key = HARDWARE[bolt.size], f"geometry.bolts.{index}"
        changes[f"{key}.washer_diameter"] = round(scale * standard.washer_diameter)
        changes[f"{key}.washer_thickness"] = round(max(scale, 1) * standard.washer_thickness)
    return changes
