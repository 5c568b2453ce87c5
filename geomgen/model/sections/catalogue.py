"""Profiles by name: GOST 8509 equal angles, round tubes and rectangles."""

import re
from functools import lru_cache

from geomgen._support.name_matching import fold_designation
from geomgen.errors import SpecError
from geomgen.model.sections import shapes
from geomgen.model.sections.profiles import Profile

# GOST 8509-93. Leg: root radius, toe radius, thicknesses; all in mm.
_ANGLE_SIZES: dict[float, tuple[float, float, tuple[float, ...]]] = {
    20: (3.5, 1.2, (3, 4)),
    25: (3.5, 1.2, (3, 4)),
    28: (4, 1.3, (3,)),
    30: (4, 1.3, (3, 4)),
    32: (4.5, 1.5, (3, 4)),
    35: (4.5, 1.5, (3, 4, 5)),
    40: (5, 1.7, (3, 4, 5)),
    45: (5, 1.7, (3, 4, 5)),
    50: (5.5, 1.8, (3, 4, 5, 6)),
    56: (6, 2, (4, 5)),
    63: (7, 2.3, (4, 5, 6)),
    70: (8, 2.7, (4.5, 5, 6, 7, 8)),
    75: (9, 3, (5, 6, 7, 8, 9)),
    80: (9, 3, (5.5, 6, 7, 8)),
    90: (10, 3.3, (6, 7, 8, 9)),
    100: (12, 4, (6.5, 7, 8, 10, 12, 14, 16)),
    110: (12, 4, (7, 8)),
    125: (14, 4.6, (8, 9, 10, 12, 14, 16)),
    140: (14, 4.6, (9, 10, 12)),
    160: (16, 5.3, (10, 11, 12, 14, 16, 18, 20)),
    180: (16, 5.3, (11, 12)),
    200: (18, 6, (12, 13, 14, 16, 20, 25, 30)),
    220: (21, 7, (14, 16)),
    250: (24, 8, (16, 18, 20, 22, 25, 28, 30)),
}
RECALLED_LEGS = (35, 40, 45, 220, 250)
"""Their rows are from memory, and the report says so."""
# Stock sizes of GOST 10704 and GOST 8732.
_TUBE_SIZES = (
    "48x3 57x3.5 60x3.5 76x4 89x4 102x4 108x4 114x5 127x5 133x5 159x6 168x8 219x8 273x8 325x10"
)

ANGLES = tuple(
    f"L{leg:g}x{thickness:g}"
    for leg, (*_, thicknesses) in _ANGLE_SIZES.items()
    for thickness in thicknesses
    if leg >= 50 and thickness >= 4
)
"""The angles that sizing chooses from: lighter ones are too small to bolt and to last outdoors."""
TUBES = tuple(f"tube {size}" for size in _TUBE_SIZES.split())
"""The tubes that sizing chooses from. Any other diameter and wall may be named too."""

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
    root, toe, thicknesses = _ANGLE_SIZES[nearest_leg]
    if leg == nearest_leg and thickness in thicknesses:
        return shapes.angle(leg, thickness, root, toe)
    nearest = min(thicknesses, key=lambda known: abs(known - thickness))
    raise SpecError(
        f"Profile {shown} is not in the catalogue of GOST 8509 angles. "
        f"Did you mean 'L{nearest_leg:g}x{nearest:g}'? Any other section goes under [profiles]."
    )
