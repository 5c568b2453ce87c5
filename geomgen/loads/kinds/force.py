"""A total force: by area on faces, by length on edges and members, and equally on nodes."""

from collections.abc import Iterator

import numpy as np

from geomgen.fem.regions import spread
from geomgen.loads.target import ZERO, Target
from geomgen.model import Load, NodalLoad, Vector


def loads(target: Target, force: Vector) -> Iterator[Load]:
    if target.solid:
        yield target.traction(force=target.share * np.array(force))
    elif len(target.members):
        yield target.along_members(force / target.model.wireframe.lengths[target.members].sum())
    elif any(force):
        nodes, shares = spread(target.model, target.region)
        yield NodalLoad(nodes, np.outer(shares, [*force, *ZERO]))
