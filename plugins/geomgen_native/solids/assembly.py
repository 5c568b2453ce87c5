"""Element matrices summed into the model's sparse matrices."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from geomgen.model import CELL_TYPES, Floats, Indices, Model, point_measures, quadrature_rule
from geomgen_native.solids.elements import batches
from geomgen_native.solids.matrices import Sparse, diagonal_places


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
        return self.blocks((batch.nodes, batch.stiffness()) for batch in batches(self._model))

    def mass(self) -> Sparse:
        """Consistent, in tonnes, node by node: it is the same along each axis."""
        values = np.zeros(self._places.nnz)
        for batch in batches(self._model):
            shape = CELL_TYPES[batch.type].shape(quadrature_rule(batch.type)[0])
            pairs = (shape[:, :, None] * shape[:, None, :]).reshape(len(shape), -1)
            masses = point_measures(batch.type, batch.coordinates) * batch.material.density * 1e-12
            np.add.at(values, self._places_of(batch.nodes).ravel(), (masses @ pairs).ravel())
        diagonal = diagonal_places(self._places)
        for added in self._model.masses:
            np.add.at(values, diagonal[added.nodes], added.masses * 1e-3)
        return self._matrix_like(self._places, values)

    def geometric_stiffness(self, displacement: Floats) -> Sparse:
        """∫ Na,i σij Nb,j dV along each axis, for the stress of a (node, 3) displacement."""
        values = np.zeros(self._places.nnz)
        for batch in batches(self._model):
            gradients, volumes = batch.gradients()
            stress = batch.stresses(gradients, displacement) * volumes[..., None, None]
            shape = len(gradients), -1, gradients.shape[3]
            matrices = gradients.reshape(shape).swapaxes(1, 2) @ (stress @ gradients).reshape(shape)
            np.add.at(values, self._places_of(batch.nodes).ravel(), matrices.ravel())
        return self._matrix_like(self._places, values[:, None, None] * np.eye(3))

    def blocks(self, pieces: Iterable[tuple[Indices, Floats]]) -> Sparse:
        """The sum of matrices (cell, i, a, j, b) over cells (cell, a) that lie within elements."""
        values = np.zeros(9 * self._places.nnz)
        within = np.arange(9).reshape(3, 1, 3, 1)
        for nodes, matrices in pieces:
            places = 9 * self._places_of(nodes)[:, None, :, None, :] + within
            np.add.at(values, places.ravel(), matrices.ravel())
        return self._matrix_like(self._places, values.reshape(-1, 3, 3))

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
