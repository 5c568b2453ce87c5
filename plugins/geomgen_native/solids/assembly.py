"""Element matrices summed into the model's sparse matrices."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from geomgen.model import Floats, Indices, Model
from geomgen_native.solids.elements import Batch, batches
from geomgen_native.solids.matrices import Sparse, diagonal_places
from geomgen_native.solids.threads import in_parallel


class Assembler:
    """Every matrix made here stores the same places: each pair of nodes that share an element."""

    def __init__(self, model: Model) -> None:
        self._model = model
        touching = incidence([block.nodes for block in model.blocks], len(model.nodes))
        pattern = touching.T.tocsr() @ touching + sparse.eye_array(len(model.nodes), dtype=bool)
        pattern.sort_indices()
        self._places = self._matrix_like(pattern, np.arange(pattern.nnz, dtype=np.int32))

    def stiffness(self) -> Sparse:
        """N/mm, in blocks."""
        return self._matrix_like(self._places, self._over_elements(Batch.stiffness, (3, 3)))

    def mass(self) -> Sparse:
        """Consistent, in tonnes, node by node: it is the same along each axis."""
        values = self._over_elements(Batch.mass)
        diagonal = diagonal_places(self._places)
        for added in self._model.masses:
            np.add.at(values, diagonal[added.nodes], added.masses * 1e-3)
        return self._matrix_like(self._places, values)

    def geometric_stiffness(self, displacement: Floats) -> Sparse:
        """In blocks, for the stress of a (node, 3) displacement."""
        values = self._over_elements(lambda batch: batch.geometric_stiffness(displacement))
        return self._matrix_like(self._places, values[:, None, None] * np.eye(3))

    def add(self, matrix: Sparse, faces: Indices, matrices: Floats) -> None:
        """Add (face, i, a, j, b) to a matrix of blocks, for the (face, a) nodes."""
        np.add.at(matrix.data, self._places_of(faces), matrices.transpose(0, 2, 4, 1, 3))

    def _over_elements(
        self, matrices_of: Callable[[Batch], Floats], block: tuple[int, ...] = ()
    ) -> Floats:
        """Sum (element, a, b), or with a `block` of (3, 3), (element, i, a, j, b)."""

        def placed(batch: Batch) -> tuple[Indices, Floats]:
            places = self._places_of(batch.nodes)
            if block:
                places = 9 * places[:, None, :, None, :] + np.arange(9).reshape(3, 1, 3, 1)
            return places.ravel(), matrices_of(batch).ravel()

        values = np.zeros((self._places.nnz, *block))
        for places, entries in in_parallel(placed, batches(self._model)):
            np.add.at(values.reshape(-1), places, entries)
        return values

    def _places_of(self, nodes: Indices) -> Indices:
        count, size = nodes.shape
        small = nodes.astype(np.int32)
        found = self._places[np.repeat(small, size), np.tile(small, size).ravel()]
        return np.asarray(found, dtype=np.int64).reshape(count, size, size)

    @staticmethod
    def _matrix_like(pattern: Sparse, values: Floats | Indices) -> Sparse:
        kind, scale = (sparse.csr_array, 1) if values.ndim == 1 else (sparse.bsr_array, 3)
        size = scale * pattern.shape[0]
        return kind((values, pattern.indices, pattern.indptr), shape=(size, size))


def incidence(cells: list[Indices], node_count: int) -> Sparse:
    """(cell, node): true where the cell has the node."""
    sizes = np.concatenate([[0], *(np.full(len(each), each.shape[1]) for each in cells)])
    nodes = np.concatenate([each.ravel() for each in cells], dtype=np.int32)
    arrays = np.ones(len(nodes), dtype=bool), nodes, np.cumsum(sizes, dtype=np.int32)
    return sparse.csr_array(arrays, shape=(len(sizes) - 1, node_count))
