"""Finds what a region's box or selector leaves out, though it was likely meant."""

import numpy as np

from geomgen.model import Floats

SLACK = 1e-4
"""mm."""
_HAIR, _WIDEST_STEP = 0.02, 0.5
"""A share of a shape's own length; and in mm, how far from the box a flat shape may lie."""
_NOTABLE_SHARE = 0.05


def nearly_inside(bounds: Floats, box: Floats) -> Floats | None:
    """The bounds of a shape that misses the box by a hair, or that it cuts in a chosen plane.

    `bounds` is (shape, 2, 3) and `box` is (2, 3), each with its lower corner first.
    """
    sizes = bounds[:, 1] - bounds[:, 0]
    beyond = (box[0] - bounds[:, 0]).clip(0) + (bounds[:, 1] - box[1]).clip(0)
    out, flat = beyond > 2 * SLACK, sizes < SLACK
    chosen = bounds[~out.any(axis=1)]
    step = min(_WIDEST_STEP, 2e-3 * float(np.ptp(bounds, axis=(0, 1)).max()))
    close = (beyond <= np.where(flat, step, _HAIR * sizes)).all(axis=1)
    shares = np.where(flat, ~out, 1 - beyond / sizes.clip(SLACK)).clip(0).prod(axis=1)
    for index in np.flatnonzero(out.any(axis=1) & (close | (shares > _NOTABLE_SHARE))):
        own, offsets = bounds[index], np.abs(chosen - bounds[index]).max(axis=1)
        # The far side of a thin wall, and its rim, lie beside a chosen face and are not meant.
        within = (own[0] >= chosen[:, 0] - SLACK) & (own[1] <= chosen[:, 1] + SLACK)
        alike = offsets <= max(step, 0.1 * float(sizes[index].max()))
        if np.where(out[index], alike, within).all(axis=1).any():
            continue
        # A face round a chosen boss or pad is not meant either.
        around = ((own[0] < chosen[:, 0] - SLACK) & (own[1] > chosen[:, 1] + SLACK))[
            :, ~flat[index]
        ]
        level = (offsets[:, flat[index]] < SLACK).all(axis=1) & ~around.all(axis=1)
        if close[index] or (flat[index].any() and level.any()):
            return np.asarray(own)
    return None
