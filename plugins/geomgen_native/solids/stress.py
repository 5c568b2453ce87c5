"""Stresses at the nodes: sampled inside each element, extrapolated, and averaged."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby

import numpy as np

from geomgen.model import CELL_TYPES, Flags, Floats, Indices, Model, von_mises
from geomgen_native.solids.assembly import incidence
from geomgen_native.solids.elements import Batch, batches, sampling_rule
from geomgen_native.solids.threads import in_parallel

_ROWS, _COLUMNS = np.array([0, 1, 2, 0, 1, 2]), np.array([0, 1, 2, 1, 2, 0])


def nodal_stresses(model: Model, displacements: Floats, mixes: Floats) -> Floats:
    """(mix, node, 6) in MPa, for (case, node, 3) displacements and (case, mix) factors.

    Stress jumps where the stiffness does, and a mean would hide the peak. So only elements of the
    same stiffness are averaged, and a node between two takes the higher von Mises stress.
    """
    sides = (
        np.tensordot(mixes.T, averaged(group, displacements), 1) for group in by_stiffness(model)
    )
    stress = next(sides)
    for side in sides:
        higher = von_mises(side) > von_mises(stress)
        stress[higher] = side[higher]
    return stress


def by_stiffness(model: Model) -> Iterator[list[Batch]]:
    def stiffness(batch: Batch) -> tuple[float, float]:
        return batch.material.young, batch.material.poisson

    for _, group in groupby(sorted(batches(model), key=stiffness), key=stiffness):
        yield list(group)


def interface_nodes(model: Model) -> Flags:
    """Those shared by materials of different stiffness."""
    sides = np.zeros(len(model.nodes), dtype=int)
    for group in by_stiffness(model):
        sides[np.unique(np.concatenate([batch.nodes.ravel() for batch in group]))] += 1
    return np.asarray(sides > 1)


def averaged(group: Iterable[Batch], displacements: Floats) -> Floats:
    """(case, node, 6): the mean over these elements, and zero at nodes that they lack."""
    cases, count, _ = displacements.shape

    def summed(batch: Batch) -> tuple[Indices, Indices, Floats]:
        nodes, local, shares = np.unique(batch.nodes, return_inverse=True, return_counts=True)
        gradients, _ = batch.gradients("sampling")
        samples = np.dstack([sampled(batch, gradients, each) for each in displacements])
        at_nodes = (_extrapolation(batch.type) @ samples).reshape(-1, 6 * cases)
        return nodes, shares, incidence([local.reshape(-1, 1)], len(nodes)).T @ at_nodes

    totals, counts = np.zeros((count, 6 * cases)), np.zeros(count)
    for nodes, shares, sums in in_parallel(summed, group):
        totals[nodes] += sums
        counts[nodes] += shares
    totals /= np.maximum(counts, 1)[:, None]
    return totals.reshape(count, cases, 6).swapaxes(0, 1)


def sampled(batch: Batch, gradients: Floats, displacement: Floats) -> Floats:
    """(element, point, 6) as xx, yy, zz, xy, yz, zx."""
    return np.ascontiguousarray(batch.stresses(gradients, displacement)[..., _ROWS, _COLUMNS])


@cache
def _extrapolation(cell_type: str) -> Floats:
    """(node, point): the first-order field through the sampled values, read at the nodes."""
    first_order = CELL_TYPES[cell_type.rstrip("0123456789")]
    at_points = first_order.shape(sampling_rule(cell_type)[0])
    return first_order.shape(CELL_TYPES[cell_type].reference_nodes) @ np.linalg.inv(at_points)
