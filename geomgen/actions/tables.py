"""Look-ups in a design code's tables, which refuse what lies outside them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from geomgen.errors import SpecError
from geomgen.model import Floats


def within(
    values: ArrayLike, low: float, high: float, what: str, table: str, remedy: str = ""
) -> Floats:
    """The values as an array. `what` is a phrase with a place for one: "A height of {} m"."""
    array = np.asarray(values, dtype=float)
    slack = 1e-9 * (high - low)
    outside = array[~((array >= low - slack) & (array <= high + slack))]
    if outside.size:
        worst = outside[np.argmax(np.abs(outside - (low + high) / 2))]
        raise SpecError(
            f"{what.format(f'{worst:.4g}')} is outside {table}, which runs from {low:g} to "
            f"{high:g}. {remedy}".strip()
        )
    return np.asarray(np.clip(array, low, high))


def bilinear(
    row: float,
    column: float,
    rows: Sequence[float],
    columns: Sequence[float],
    cells: Sequence[Sequence[float]],
) -> float:
    """Holds the edge values, so the caller first refuses what may not be held."""
    return float(np.interp(row, rows, [np.interp(column, columns, line) for line in cells]))
