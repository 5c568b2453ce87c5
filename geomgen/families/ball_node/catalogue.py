"""The standard balls, and the hardware for each bolt size. All in mm."""

import re
from dataclasses import dataclass

from geomgen.plugin import SpecError, fold_designation

BALLS = {"160x10": (160.0, 10.0), "208x14": (208.0, 14.0), "212x16": (212.0, 16.0)}
"""Outer diameter and wall, the lightest first."""


@dataclass(frozen=True)
class Hardware:
    """Heads follow ISO 4014 and nuts ISO 4032. Washers are scaled from the M24 specimen's."""

    across_flats: float
    head_height: float
    nut_height: float
    washer_diameter: float
    washer_thickness: float


HARDWARE = {
    "M12": Hardware(18, 7.5, 10.8, 28, 4),
    "M14": Hardware(21, 8.8, 12.8, 32, 5),
    "M16": Hardware(24, 10, 14.8, 38, 5),
    "M18": Hardware(27, 11.5, 15.8, 42, 6),
    "M20": Hardware(30, 12.5, 18, 46, 7),
    "M22": Hardware(34, 14, 19.4, 52, 7),
    "M24": Hardware(36, 15, 21.5, 56, 8),
    "M27": Hardware(41, 17, 23.8, 63, 9),
    "M30": Hardware(46, 18.7, 25.6, 70, 10),
    "M36": Hardware(55, 22.5, 31, 84, 12),
    "M42": Hardware(65, 26, 34, 98, 14),
    "M48": Hardware(75, 30, 38, 112, 16),
}
_PAIR = re.compile(r"(\d{1,4}(?:\.\d{1,3})?)X(\d{1,3}(?:\.\d{1,3})?)")


def ball_named(name: str) -> str:
    """The catalogue's spelling of "160×10" or "160 х 10"."""
    spelled = fold_designation(name).lower()
    if spelled not in BALLS:
        raise SpecError(
            f"{name!r} is not a catalogue ball. Choose from {', '.join(BALLS)}, "
            "or give diameter and wall."
        )
    return spelled


def tube_named(name: str) -> tuple[float, float]:
    """The outer diameter and the wall of "76x4" or "tube 76x4"."""
    match = _PAIR.fullmatch(fold_designation(name).removeprefix("TUBE"))
    if match is None or not 0 < 2 * float(match[2]) < float(match[1]):
        raise SpecError(f'{name!r} is not a tube. Give its diameter and wall in mm: "76x4".')
    return float(match[1]), float(match[2])
