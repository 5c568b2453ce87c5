"""Nested dissection: an order of elimination that keeps a Cholesky factor sparse.

Each piece of the mesh is cut by the best of several planes, and the fewest nodes that cover the
cut edges become a separator, which is eliminated after both sides (George, 1973). All the pieces
of one level are cut at once, so the work is a few array operations a level.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from geomgen.model import Flags, Floats, Indices
from geomgen_native.linalg.matrices import Sparse, block_rows

_LANDMARKS = 10
_SHARES = np.array([0.5, 0.43, 0.57, 0.35, 0.65])
"""Of a piece's nodes, that a trial plane leaves on its first side."""


def dissect(graph: Sparse, points: Floats, leaf_size: int, thorough: bool = False) -> Indices:
    """Number the fronts: groups of nodes that are eliminated together, the lowest first.

    `graph` is symmetric, with its diagonal. Pieces of up to `leaf_size` nodes are not cut.
    A `thorough` search takes twice as long, and saves up to a third of the work on a mesh that is
    graded or swept.
    """
    thorough &= len(points) > leaf_size
    spaces = [points, _steps_from_landmarks(graph)] if thorough else [points]
    # A piece is known by where it ends in the final order, and so is the front made from it.
    ends = np.full(len(points), len(points))
    active = np.arange(len(points))
    while True:
        active = active[np.bincount(ends[active])[ends[active]] > leaf_size]
        if not len(active):
            return np.unique(ends, return_inverse=True)[1]
        piece = np.unique(ends[active], return_inverse=True)[1]
        inner = graph[active][:, active]
        second = _best_sides(inner, [space[active] for space in spaces], piece)
        separator = _separator(inner, second)
        first = ~second & ~separator
        after_first = np.bincount(piece, ~first).astype(np.int64)
        after_second = np.bincount(piece, separator).astype(np.int64)
        ends[active] -= np.where(first, after_first[piece], after_second[piece] * ~separator)
        active = active[~separator]


def z_order(points: Floats) -> Indices:
    """Morton's code. Sorting by it keeps neighbours close in memory, which speeds sparse work."""
    scaled = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    steps = np.arange(2**10)
    spread = np.sum([(steps >> bit & 1) << 3 * bit for bit in range(10)], axis=0)
    return np.asarray(spread[(scaled * steps[-1]).astype(np.int64)] @ [1, 2, 4])


def _steps_from_landmarks(graph: Sparse) -> Floats:
    """Coordinates in which planes follow the mesh's lines: edges walked from far-apart nodes."""
    graph = graph.astype(float)
    steps = np.empty((graph.shape[0], _LANDMARKS))
    nearest = np.full(len(steps), np.inf)
    for column in steps.T:
        column[:] = csgraph.dijkstra(graph, indices=nearest.argmax(), unweighted=True)
        nearest = np.minimum(nearest, column)
    steps[np.isinf(steps)] = 0
    for _ in range(3):
        steps = graph @ steps / np.diff(graph.indptr)[:, None]
    return steps


def _along_own_axes(points: Floats, piece: Indices, means: Sparse) -> Floats:
    """(3, node): coordinates along the three axes on which each piece spreads the most."""
    centred = points - (means @ points)[piece]
    spread = np.stack([means @ (centred * column[:, None]) for column in centred.T], axis=1)
    axes = np.linalg.eigh(spread)[1][..., -3:]
    return np.asarray(np.einsum("nx,nxa->an", centred, axes[piece]))


def _best_sides(graph: Sparse, spaces: list[Floats], piece: Indices) -> Flags:
    """Try planes across the global axes and each piece's own; true on the best one's far side."""
    sizes = np.bincount(piece)
    means = sparse.csr_array((1 / sizes[piece], (piece, np.arange(len(piece)))))
    heights = np.vstack([spaces[0].T, *(_along_own_axes(each, piece, means) for each in spaces)])
    heights = piece + heights / (2.1 * np.abs(heights).max() + 1e-300)

    # One bit for each trial plane, so that a single pass over the edges serves them all.
    sides = np.zeros(len(piece), dtype=np.uint64)
    grouped = np.sort(piece)
    rank = np.arange(len(piece)) - (np.cumsum(sizes) - sizes)[grouped]
    beyond = rank[:, None] >= np.maximum(np.floor(sizes[:, None] * _SHARES), 1)[grouped]
    code = (beyond @ (1 << np.arange(len(_SHARES)))).astype(np.uint64)
    for direction, height in enumerate(heights):
        sides[np.argsort(height)] |= code << np.uint64(direction * len(_SHARES))
    differs = sides[graph.indices] ^ np.repeat(sides, np.diff(graph.indptr))
    at_cut = np.bitwise_or.reduceat(differs, graph.indptr[:-1])

    bits = np.unpackbits(at_cut.astype("<u8").view(np.uint8), bitorder="little").reshape(-1, 64)
    shares = np.tile(_SHARES, len(heights))
    costs = (means @ bits[:, : len(shares)]) / (shares * (1 - shares))
    return np.asarray(sides >> costs.argmin(axis=1).astype(np.uint64)[piece] & 1, dtype=bool)


def _separator(graph: Sparse, second: Flags) -> Flags:
    """A smallest set of nodes that touches every cut edge, by König's theorem."""
    rows, size = block_rows(graph), len(second)
    cut = second[graph.indices] & ~second[rows]
    near, far = rows[cut], graph.indices[cut]
    edges = sparse.csr_array((np.ones(len(near), dtype=bool), (near, far)), shape=(size, size))
    partner = csgraph.maximum_bipartite_matching(edges, perm_type="column")
    matched = np.flatnonzero(partner >= 0)
    # Walk out along any cut edge and back along matched ones, from all the unmatched nodes.
    unmatched = np.flatnonzero((partner < 0) & ~second)
    origins = np.concatenate([near, partner[matched], np.full(len(unmatched), size)])
    targets = np.concatenate([far, matched, unmatched])
    walks = sparse.csr_array((np.ones(len(origins)), (origins, targets)), shape=(size + 1,) * 2)
    reached = np.zeros(size + 1, dtype=bool)
    reached[csgraph.breadth_first_order(walks, size, return_predecessors=False)] = True
    separator = np.zeros(size, dtype=bool)
    separator[np.where(reached[matched], partner[matched], matched)] = True
    return separator
