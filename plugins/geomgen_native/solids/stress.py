"""Stresses at the nodes: sampled inside each element, extrapolated, and averaged."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby

import numpy as np

from geomgen.model import CELL_TYPES, Flags, Floats, Indices, Model, von_mises
from geomgen_native.solids.assembly import incidence
from geomgen_native.solids.elements import Batch, batches, sampling_rule
from geomgen_native.solids.rigid import cross_matrices
from geomgen_native.solids.threads import in_parallel

_ROWS, _COLUMNS = np.array([0, 1, 2, 0, 1, 2]), np.array([0, 1, 2, 1, 2, 0])
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_SWEPT = ("hexahedron20", "wedge15")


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
        at_nodes = _extrapolation(batch.type) @ samples
        if batch.type in _SWEPT:
            at_nodes += _bowing(batch, at_nodes)
        at_nodes = at_nodes.reshape(-1, 6 * cases)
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


def _bowing(batch: Batch, linear: Floats) -> Floats:
    """What a linear fit misses where stress turns with a curved edge, as a hoop stress does.

    Along such an edge σ″ = Ω·σ′ − σ′·Ω, with Ω the edge's rate of turning. This vanishes for a
    straight edge and for a uniform stress, and takes some 4 % of error off a 16-sided pipe.
    """
    cell = CELL_TYPES[batch.type]
    corners, (first, second) = len(cell.corners), np.array(cell.edges).T
    x = batch.coordinates
    chords = x[:, second] - x[:, first]
    sags = x[:, first] + x[:, second] - 2 * x[:, corners:]
    turns = cross_matrices(2 * np.cross(chords, sags) / (chords**2).sum(axis=2, keepdims=True))
    slopes = (linear[:, second] - linear[:, first]).reshape(*chords.shape[:2], -1, 6) / 2
    half = turns[:, :, None] @ slopes[..., _TENSOR]
    bulges = -(half[..., _ROWS, _COLUMNS] + half[..., _COLUMNS, _ROWS]) / 2
    # A bulge at a middle node shows in the samples too, and that much is in the fit already.
    missed = np.eye(cell.node_count) - _extrapolation(cell.name) @ cell.shape(
        sampling_rule(cell.name)[0]
    )
    return np.asarray(missed[:, corners:] @ bulges.reshape(*chords.shape[:2], -1))


@cache
def _extrapolation(cell_type: str) -> Floats:
    """(node, point): the first-order field through the sampled values, read at the nodes."""
    first_order = CELL_TYPES[cell_type.rstrip("0123456789")]
    at_points = first_order.shape(sampling_rule(cell_type)[0])
    return first_order.shape(CELL_TYPES[cell_type].reference_nodes) @ np.linalg.inv(at_points)
