"""Formats numbers for display."""

import math
from numbers import Integral, Real
from typing import Any


def shown(value: Any) -> str:
    """Four significant digits. Large numbers are shown in full, with thousands separators."""
    if getattr(value, "shape", None) == ():
        value = value.item()
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(shown, value))
    if not isinstance(value, Real):
        return str(value)
    number = float(value) + 0.0
    if math.isnan(number):
        return "–"
    if isinstance(value, Integral) or 9999.5 <= abs(number) < 1e12:
        return f"{number:,.0f}".replace(",", "\u00a0") if abs(number) >= 9999.5 else f"{number:.0f}"
    return f"{number:.4g}"


def without_round_off(vector: list[float], scale: float = 0.0) -> list[float]:
    """Sets to zero the components that are negligible beside the largest one, or `scale`."""
    least = 1e-7 * max(scale, *map(abs, vector))
    return [0.0 if abs(value) < least else value for value in vector]
