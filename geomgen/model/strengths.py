"""The strength of each steel grade by product and thickness."""

from typing import Literal, NamedTuple

from geomgen._support.events import warn
from geomgen.errors import SpecError
from geomgen.model.materials import Material

Product = Literal["shape", "plate", "tube"]
_Rows = tuple[tuple[float, float, float], ...]

MATERIAL_FACTOR = 1.05
"""γm for steel that is made without statistical quality control."""

# The thinnest product, then rows of (up to this thickness, Ryn, Ry).
_C245: _Rows = ((20, 245, 240), (40, 235, 230))
_C345: _Rows = ((10, 345, 340), (20, 325, 320), (40, 305, 300))
_SHAPES: dict[str, tuple[float, _Rows]] = {
    "C245": (4, _C245),
    "C255": (4, ((10, 255, 250), *_C245)),
    "C345": (4, _C345),
}
_PLATES: dict[str, tuple[float, _Rows]] = {
    "C245": (2, _C245[:1]),
    "C255": (4, _C245),
    "C345": (2, _C345),
}
# EN 1993-1-1 table 3.1, unverified: fy up to 40 mm, and 20 MPa less up to 80 mm.
_EUROPEAN = ("S235", "S275", "S355")
_EQUIVALENT = {"09G2S": "C345"}


class Strength(NamedTuple):
    characteristic: float
    """Ryn, or fy."""
    design: float
    """Ry: from SP 16's table for its grades, and yield / 1.05 for any other steel."""
    caveat: str | None
    """What is unverified about these, for the report."""


def steel_strength(
    material: Material, thickness: float | None = None, product: Product = "plate"
) -> Strength:
    """In MPa. With no thickness, in mm, it is that of the grade's thickest product."""
    caveat = None
    if material.grade in _EQUIVALENT:
        caveat = f"{material.grade} takes the strengths of {_EQUIVALENT[material.grade]}"
    elif material.grade in _EUROPEAN:
        caveat = f"the yield strength of {material.grade} by thickness"
    elif material.grade and material.grade not in _SHAPES:
        caveat = f"{material.grade} is in no table of SP 16, and takes its nominal yield strength"
    return Strength(*_strengths(material, thickness, product), caveat)


def warn_above_yield(material: Material, given: float) -> None:
    """`given` is the user's design strength. The margin allows for a mill's test results."""
    if material.yield_strength and given > 1.25 * material.yield_strength:
        warn(
            f"The design_strength of {given:g} MPa is far above the yield strength of "
            f"{material.name}, {material.yield_strength:g} MPa. Check its unit.",
            "doubtful-unit",
            f"strength at the yield strength of {material.name}",
        )


def _strengths(
    material: Material, thickness: float | None, product: Product
) -> tuple[float, float]:
    nominal = material.yield_strength
    if nominal is None:
        raise SpecError(
            f"Material {material.name!r} has no strength. Give grade or yield_strength."
        )
    grade = _EQUIVALENT.get(material.grade or "", material.grade or "")
    if grade in _EUROPEAN:
        thinnest = 0.0
        steps = ((40.0, nominal), (80.0, nominal - 20))
        rows: _Rows = tuple((limit, fy, fy / MATERIAL_FACTOR) for limit, fy in steps)
    elif grade in _SHAPES:
        thinnest, rows = (_SHAPES if product == "shape" else _PLATES)[grade]
    else:
        return nominal, nominal / MATERIAL_FACTOR
    if thickness is None:
        return rows[-1][1:]
    for limit, characteristic, design in rows:
        if thinnest - 1e-9 <= thickness <= limit + 1e-9:
            return float(characteristic), float(design)
    raise SpecError(
        f"A {product} {thickness:g} mm thick is outside the table for steel {material.grade}, "
        f"which runs from {thinnest:g} to {rows[-1][0]:g} mm. "
        "Choose another grade, or give the material's yield_strength."
    )
