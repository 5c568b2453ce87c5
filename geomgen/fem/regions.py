"""What a load or a mass finds at a region: its members, its nodes' shares, its mirror image."""

import numpy as np

from geomgen._support.events import warn
from geomgen.errors import SpecError
from geomgen.fem.surfaces import node_weights
from geomgen.model.arrays import Floats, Indices
from geomgen.model.model import Model


def region_members(model: Model, region: str) -> Indices:
    """The members of a frame's region; none where it is a set of joints, or on a solid."""
    if not model.frame or region in model.frame.joint_sets or region not in model.element_sets:
        return np.empty(0, dtype=np.int64)
    return np.unique(model.element_members[model.element_sets[region]])


def spread(model: Model, region: str) -> tuple[Indices, Floats]:
    """A region's nodes, and the share of a total that each takes."""
    if model.frame and not len(region_members(model, region)):
        nodes = model.node_sets[region]
        weights = np.ones(len(nodes))
    else:
        nodes, weights = node_weights(model, region, positive=True)
    return nodes, weights / weights.sum()


def check_mirrored_region(model: Model, region: str, key: str) -> None:
    """Call for each region that is held or loaded. `key` names its place in the spec."""
    share = model.region_shares.get(region)
    if share is None or share == 0.5 ** len(model.symmetry):
        return
    if share == 0:
        raise SpecError(
            f"{key}: region {region!r} lies wholly on the side that mesh.symmetry cuts away. "
            "Select it on both sides, or remove mesh.symmetry."
        )
    warn(
        f"{key}: region {region!r} is not symmetric about {planes_text(model)}, so whatever acts "
        "on its positive side acts on the mirror image too.",
        "asymmetry",
        unchecked=f"region {region!r} on the side that mesh.symmetry cuts away",
    )


def planes_text(model: Model) -> str:
    return " and ".join(f"{'xyz'[plane.axis]} = {plane.offset:g}" for plane in model.symmetry)
