"""A force per length, on members or on a solid's edges."""

from collections.abc import Iterator

import numpy as np

from geomgen.errors import SpecError
from geomgen.fem.surfaces import node_weights
from geomgen.loads.target import Target
from geomgen.model import Load, Vector


def loads(target: Target, per_length: Vector) -> Iterator[Load]:
    model, region = target.model, target.region
    if len(target.members):
        yield target.along_members(np.array(per_length))
    elif region in model.edge_sets and region not in model.face_sets:
        yield target.traction(force=np.array(per_length) * node_weights(model, region)[1].sum())
    else:
        needed = "edges" if target.solid else "members"
        raise SpecError(
            f"{target.key}.line_load needs a region of {needed}, and {region!r} is not one."
        )
