"""The standard balls, and the hardware for each bolt size. All dimensions are in mm."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from geomgen.plugin import SpecError, fold_designation


@dataclass(frozen=True)
class Hardware:
    """The dimensions of the head, the nuts and the default washers for one bolt size."""

    across_flats: float
    head_height: float
    nut_height: float
    washer_diameter: float
    washer_thickness: float


_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
BALLS: dict[str, tuple[float, float]] = {name: tuple(row) for name, row in _DATA["balls"].items()}
"""The outer diameter and the wall thickness of each ball, from the lightest to the heaviest."""
HARDWARE = {size: Hardware(**row) for size, row in _DATA["hardware"].items()}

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
