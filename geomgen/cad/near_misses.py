"""Finds a shape that a region's box or selector excludes, but was probably meant to include."""

import numpy as np

from geomgen.model import Floats

TOLERANCE = 1e-4
"""mm."""
_NEAR_FRACTION, _MAX_OFFSET = 0.02, 0.5
"""How far a near miss protrudes, as a fraction of its length; for a flat shape, in mm."""
_MIN_FRACTION_INSIDE = 0.05


def nearly_inside(bounds: Floats, box: Floats) -> Floats | None:
    """The bounds of a shape that just misses the box, or is cut by it in a selected face's plane.

    `bounds` is (shape, 2, 3) and `box` is (2, 3), each with its lower corner first.
    """
    sizes = bounds[:, 1] - bounds[:, 0]
    beyond = (box[0] - bounds[:, 0]).clip(0) + (bounds[:, 1] - box[1]).clip(0)
    out, flat = beyond > 2 * TOLERANCE, sizes < TOLERANCE
    chosen = bounds[~out.any(axis=1)]
    step = min(_MAX_OFFSET, 2e-3 * float(np.ptp(bounds, axis=(0, 1)).max()))
    close = (beyond <= np.where(flat, step, _NEAR_FRACTION * sizes)).all(axis=1)
    shares = np.where(flat, ~out, 1 - beyond / sizes.clip(TOLERANCE)).clip(0).prod(axis=1)
    for index in np.flatnonzero(out.any(axis=1) & (close | (shares > _MIN_FRACTION_INSIDE))):
        own, offsets = bounds[index], np.abs(chosen - bounds[index]).max(axis=1)
        # The far side of a thin wall, and its rim, lie beside a chosen face and are not meant.
        within = (own[0] >= chosen[:, 0] - TOLERANCE) & (own[1] <= chosen[:, 1] + TOLERANCE)
        alike = offsets <= max(step, 0.1 * float(sizes[index].max()))
        if np.where(out[index], alike, within).all(axis=1).any():
            continue
        # A face round a chosen boss or pad is not meant either.
        around = ((own[0] < chosen[:, 0] - TOLERANCE) & (own[1] > chosen[:, 1] + TOLERANCE))[
            :, ~flat[index]
        ]
        level = (offsets[:, flat[index]] < TOLERANCE).all(axis=1) & ~around.all(axis=1)
        if close[index] or (flat[index].any() and level.any()):
            return np.asarray(own)
    return None
