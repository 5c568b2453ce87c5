"""A total moment about the region's centroid."""

from collections.abc import Iterator

import numpy as np

from geomgen.fem.regions import spread
from geomgen.loads.target import Target
from geomgen.model import Load, NodalLoad, Vector


def loads(target: Target, moment: Vector) -> Iterator[Load]:
    if target.solid:
        yield target.traction(moment=target.share * np.array(moment))
    elif any(moment):
        nodes, shares = spread(target.model, target.region)
        arms = target.model.nodes[nodes] - shares @ target.model.nodes[nodes]
        second = (shares * arms.T) @ arms
        inertia = np.trace(second) * np.eye(3) - second
        values = np.zeros((len(nodes), 6))
        # Nodes that span a plane take a moment as forces, as a stiff platform would pass it on.
        if np.linalg.eigvalsh(inertia)[0] > 1e-4 * np.trace(second):
            values[:, :3] = np.cross(np.linalg.solve(inertia, moment), arms)
        else:
            values[:, 3:] = moment
        yield NodalLoad(nodes, shares[:, None] * values)
