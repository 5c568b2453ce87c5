"""An order of the nodes that keeps neighbours close in memory, which speeds sparse operations."""

import numpy as np

from geomgen.model import Floats, Indices

_BITS = 10


def z_order(points: Floats) -> Indices:
    """Morton's code: the interleaved bits of the three coordinates."""
    scaled = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    steps = np.arange(2**_BITS)
    spread = np.sum([(steps >> bit & 1) << 3 * bit for bit in range(_BITS)], axis=0)
    return np.asarray(spread[(scaled * steps[-1]).astype(np.int64)] @ [1, 2, 4])
