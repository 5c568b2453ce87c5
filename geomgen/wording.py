"""Lists and points, as messages show them."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

_MOST_NAMES = 8


def some_of(names: Iterable[str]) -> str:
    """Each name once, and a count in place of those past the first few."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _MOST_NAMES
    return ", ".join(distinct[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


def rounded_point(point: ArrayLike, digits: int = 2) -> list[float]:
    """Plain numbers, with no negative zero."""
    rounded: list[float] = (np.round(np.asarray(point, dtype=float), digits) + 0.0).tolist()
    return rounded
