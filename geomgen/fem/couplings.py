"""Couplings between a beam's node and a region of a solid."""

import numpy as np

from geomgen._support.events import warn
from geomgen.fem.surfaces import distribute, node_weights
from geomgen.model.model import Model
from geomgen.model.supports import Constraint


def distributing_coupling(model: Model, node: int, region: str) -> Constraint:
    """The node follows the region's mean translation and rotation, and adds no stiffness to it.

    By virtual work, the weights are the nodal forces that a unit load at the node spreads.
    """
    nodes, weights = node_weights(model, region)
    arm = model.nodes[node] - weights @ model.nodes[nodes] / weights.sum()
    arm *= np.abs(arm) > 1e-9 * np.ptp(model.nodes, axis=0).max()
    if (offset := np.linalg.norm(arm)) > np.linalg.norm(np.ptp(model.nodes[nodes], axis=0)) / 2:
        warn(
            f"Node {node + 1} is coupled to region {region!r} from {offset:.4g} mm away, and "
            "buckling does not see a force on that lever. Bridge the gap with a stiff member.",
            "global-stability",
            f"buckling with the offset of the coupling to {region!r}",
        )
    units = np.eye(6)[: 3 if model.hinges()[node] else 6]
    rows = [
        distribute(model, region, tuple(unit[:3]), tuple(unit[3:] + np.cross(arm, unit[:3])))
        for unit in units
    ]
    count = len(units)
    return Constraint(
        np.tile(np.append(node, np.repeat(nodes, 3)), (count, 1)),
        np.column_stack([np.arange(count), np.tile(np.arange(3), (count, len(nodes)))]),
        np.column_stack([-np.ones(count), [row.values[:, :3].ravel() for row in rows]]),
    )
