"""The weight of the structure and of its point masses."""

from collections.abc import Iterator

import numpy as np

from geomgen.loads.target import Target
from geomgen.model import GRAVITY, Gravity, Load


def loads(target: Target, weighed: bool) -> Iterator[Load]:
    if weighed:
        target.require_symmetric((0.0, 0.0, -1.0))
        yield Gravity(np.array([0.0, 0.0, -GRAVITY]))
