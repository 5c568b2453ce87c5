"""Profiles by name: GOST 8509 equal angles, round tubes and rectangles."""

import re
import tomllib
from functools import lru_cache
from pathlib import Path
from typing import Any

from geomgen._support.name_matching import fold_designation
from geomgen.errors import SpecError
from geomgen.model.sections import shapes
from geomgen.model.sections.profiles import Profile


def _sizes(file: str) -> Any:
    return tomllib.loads(Path(__file__).with_name(file).read_text(encoding="utf-8"))["sizes"]


_ANGLE_SIZES = {row["leg"]: row for row in _sizes("angles.toml")}
UNVERIFIED_LEGS = tuple(leg for leg, row in _ANGLE_SIZES.items() if not row.get("verified", True))
"""The legs whose rows are not verified against the standard. The report says so."""
ANGLES = tuple(
    f"L{leg:g}x{thickness:g}"
    for leg, row in _ANGLE_SIZES.items()
    for thickness in row["thicknesses"]
    if leg >= 50 and thickness >= 4
)
"""The angles that sizing chooses from. Lighter ones are too small to bolt or to last outdoors."""
TUBES = tuple(f"tube {row['diameter']:g}x{row['wall']:g}" for row in _sizes("tubes.toml"))
"""The tubes that sizing chooses from. A spec may name any other diameter and wall too."""

_WORDS = {
    "angle": ("L", "∟", "∠", "└", "angle", "angle L", "уголок", "уголок L", "уг."),
    "tube": ("tube", "pipe", "CHS", "Ø", "⌀", "∅", "tube Ø", "труба", "труба Ø", "тр.", "тр"),
    "rect": ("rect", "rectangle", "flat", "полоса"),
}
_SHAPES = {fold_designation(word): shape for shape, words in _WORDS.items() for word in words}
_SIZE = r"\d{1,5}(?:\.\d{1,6})?"
_UNIT_AND_STANDARD = rf"(?:MM)?(?:(?:GOST|{fold_designation('ГОСТ')})[\d-]+)?"
_DESIGNATION = re.compile(rf"(\D+?)({_SIZE}(?:X{_SIZE}){{1,2}}){_UNIT_AND_STANDARD}")
_FORMS = 'Write "L125x8", "tube 159x6" or "rect 40x20", or give its properties under [profiles].'


@lru_cache(maxsize=1024)
def profile_named(name: str) -> Profile:
    """The profile for a designation as people type it: "L 125×8", "труба 57х3,5", "rect 40x20"."""
    match = _DESIGNATION.fullmatch(fold_designation(name)) if len(name) < 100 else None
    shown = repr(name[:60])
    if not match or match[1] not in _SHAPES:
        raise SpecError(f"There is no profile {shown}. {_FORMS}")
    shape, sizes = _SHAPES[match[1]], [float(size) for size in match[2].split("X")]
    if shape == "angle" and len(sizes) == 3 and sizes[0] == sizes[1]:
        del sizes[0]
    if len(sizes) == 3:
        raise SpecError(
            f"Profile {shown}: unequal angles and box sections are not in the catalogue. "
            "Give its properties under [profiles]."
        )
    first, second = sizes
    if min(sizes) == 0:
        raise SpecError(f"Profile {shown}: a size cannot be zero.")
    if shape == "angle":
        return _rolled_angle(first, second, shown)
    if shape == "rect":
        return shapes.rectangle(first, second)
    if 2 * second >= first:
        raise SpecError(f"Profile {shown}: give the outer diameter, then a wall under half of it.")
    return shapes.tube(first, second)


def _rolled_angle(leg: float, thickness: float, shown: str) -> Profile:
    nearest_leg = min(_ANGLE_SIZES, key=lambda known: abs(known - leg))
    row = _ANGLE_SIZES[nearest_leg]
    if leg == nearest_leg and thickness in row["thicknesses"]:
        return shapes.angle(leg, thickness, row["root"], row["toe"])
    nearest = min(row["thicknesses"], key=lambda known: abs(known - thickness))
    raise SpecError(
        f"Profile {shown} is not in the catalogue of GOST 8509 angles. "
        f"Did you mean 'L{nearest_leg:g}x{nearest:g}'? Any other section goes under [profiles]."
    )
