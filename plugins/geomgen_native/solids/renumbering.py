"""Node numbers that keep neighbours close in memory, which speeds every sparse operation."""

from dataclasses import replace

import numpy as np

from geomgen.model import Floats, Indices, Model

_BITS = 10


def renumbered(model: Model) -> tuple[Model, Indices]:
    """The same model, and the new number of each node. Elements keep theirs."""
    order = _along_z_curve(model.nodes)
    new = np.argsort(order)
    cases = {
        name: replace(
            case,
            nodal=tuple(replace(load, nodes=new[load.nodes]) for load in case.nodal),
            displacements=tuple(replace(by, nodes=new[by.nodes]) for by in case.displacements),
        )
        for name, case in model.cases.items()
    }
    return replace(
        model,
        nodes=np.asarray(model.nodes[order], dtype=float),
        blocks=tuple(replace(block, nodes=new[block.nodes]) for block in model.blocks),
        node_sets={name: new[nodes] for name, nodes in model.node_sets.items()},
        edge_sets={name: new[nodes] for name, nodes in model.edge_sets.items()},
        masses=tuple(replace(added, nodes=new[added.nodes]) for added in model.masses),
        cases=cases,
    ), new


def _along_z_curve(points: Floats) -> Indices:
    """Morton's order: sorted by the interleaved bits of the three coordinates."""
    scaled = (points - points.min(axis=0)) / np.ptp(points, axis=0).max()
    steps = np.arange(2**_BITS)
    spread = np.sum([(steps >> bit & 1) << 3 * bit for bit in range(_BITS)], axis=0)
    codes = spread[(scaled * steps[-1]).astype(np.int64)] @ [1, 2, 4]
    return np.argsort(codes, kind="stable")
