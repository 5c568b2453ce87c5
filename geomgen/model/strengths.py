"""Design strengths of steel, and the buckling curves of SP 16.13330.2017 and EN 1993-1-1."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geomgen._support.events import warn
from geomgen.errors import SpecError
from geomgen.model import Floats, Material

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
# EN 1993-1-1 table 3.1, from memory: fy up to 40 mm, and 20 MPa less up to 80 mm.
_EUROPEAN = ("S235", "S275", "S355")
_EQUIVALENT = {"09G2S": "C345"}

_SP16_CURVES = {"a": (0.03, 0.06, 3.8), "b": (0.04, 0.09, 4.4), "c": (0.04, 0.14, 5.8)}
_EN_CURVES = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}


def yield_strength(
    material: Material, thickness: float | None, product: Product = "plate"
) -> float:
    """Ryn, or fy, in MPa. With no thickness (mm) it is that of the grade's thickest product."""
    return _strengths(material, thickness, product)[0]


def design_strength(
    material: Material, thickness: float | None, product: Product = "plate"
) -> float:
    """Ry in MPa, from SP 16's table for its grades; for any other steel, yield / 1.05."""
    return _strengths(material, thickness, product)[1]


def warn_above_yield(material: Material, given: float) -> None:
    """`given` is the user's design strength. The margin allows for a mill's test results."""
    if material.yield_strength and given > 1.25 * material.yield_strength:
        warn(
            f"The design_strength of {given:g} MPa is far above the yield strength of "
            f"{material.name}, {material.yield_strength:g} MPa. Check its unit.",
            "doubtful-unit",
            f"strength at the yield strength of {material.name}",
        )


def strength_caveat(material: Material) -> str | None:
    """What is unverified about this material's strengths, for the report."""
    if material.grade in _EQUIVALENT:
        return f"{material.grade} takes the strengths of {_EQUIVALENT[material.grade]}"
    if material.grade and material.grade not in _SHAPES and material.grade not in _EUROPEAN:
        return f"{material.grade} is in no table of SP 16, and takes its nominal yield strength"
    if material.grade in _EUROPEAN:
        return f"the yield strength of {material.grade} by thickness"
    return None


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


def sp16_buckling_factor(slenderness: ArrayLike, curve: str) -> Floats:
    """φ of SP 16 clause 7.1.3, for λ̄ = (l/i)·√(Ry/E) and curve a, b or c."""
    if curve not in _SP16_CURVES:
        raise SpecError(f"SP 16 has no buckling curve {curve!r}. Choose a, b or c.")
    alpha, beta, elastic_from = _SP16_CURVES[curve]
    reduced = np.asarray(slenderness, dtype=float)
    delta = 9.87 * (1 - alpha + beta * reduced) + reduced**2
    # The code's 0.5·(δ − √…)/λ̄², in the form that stays exact as λ̄ goes to zero.
    factor = np.minimum(19.74 / (delta + np.sqrt(delta**2 - 39.48 * reduced**2)), 1.0)
    cap = 7.6 / np.maximum(reduced, elastic_from) ** 2
    factor = np.where(reduced > elastic_from, np.minimum(factor, cap), factor)
    return np.where((reduced < 0.6) & (curve != "c"), 1.0, factor)


def en_buckling_factor(
    slenderness: ArrayLike, curve: str, plateau: float = 0.2, beta: float = 1.0
) -> Floats:
    """χ of EN 1993-1-1 clause 6.3.1.2, for λ̄ = √(A·fy/Ncr) and curve a0, a, b, c or d."""
    reduced = np.asarray(slenderness, dtype=float)
    phi = 0.5 * (1 + _EN_CURVES[curve] * (reduced - plateau) + beta * reduced**2)
    return np.asarray(
        1 / np.maximum(phi + np.sqrt(phi**2 - beta * reduced**2), np.maximum(reduced**2, 1))
    )


def buckling_ratio(axial: Floats, bending: Floats, euler: Floats) -> Floats:
    """The u by which the loads must be divided for axial + bending/(1 − euler) to be 1.

    The terms are N/(φ·A·R), σ/R for the largest bending stress σ, and N/Ncr. Like the code's
    N/(φe·A·R), u grows in step with the loads, and it is N/(φ·A·R) with no bending.
    """
    total = axial + bending + euler
    return np.asarray((total + np.sqrt(np.maximum(total**2 - 4 * axial * euler, 0))) / 2)
