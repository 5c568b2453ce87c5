"""Which displacements are unknown, once supports and ties have fixed the others."""

import numpy as np
from scipy.linalg import qr

from geomgen.model import Floats, Model
from geomgen_native.solids.coarsening import corners_of
from geomgen_native.solids.matrices import Sparse, block_diagonal, block_rows, diagonal_places
from geomgen_native.solids.rigid import free_motions
from geomgen_native.solids.ties import tie_matrix


class Unknowns:
    """Vectors keep a row for every (node, axis), so that matrices keep their 3 × 3 blocks.

    The rows that are not `free` hold zero, and their equations are the identity.
    """

    def __init__(self, model: Model) -> None:
        self.points = model.nodes
        self.corners = corners_of(model)
        self.meshed = np.zeros(len(model.nodes), dtype=bool)
        for block in model.blocks:
            self.meshed[block.nodes] = True
        self.held = model.held()
        self._ties, self.tied = tie_matrix(model, self.held)
        self.motions = free_motions(model, self.held, self._ties)
        self.free = ~self.held & ~self.tied & self.meshed[:, None]
        if count := self.motions.shapes.shape[1]:
            # Just enough further supports to stop those motions; the modes take them back out.
            corner = np.isin(np.arange(len(model.nodes)), self.corners.nodes)
            rows = np.flatnonzero(self.free & corner[:, None])
            pins = qr(self.motions.shapes[rows].T, mode="r", pivoting=True)[1][:count]
            self.free.flat[rows[pins]] = False

    def spread(self, independent: Floats) -> Floats:
        """Displacements, with the tied ones filled in."""
        return independent if self._ties is None else np.asarray(self._ties @ independent)

    def gather(self, forces: Floats) -> Floats:
        """Forces, with those on tied nodes passed to the nodes that they follow."""
        return forces if self._ties is None else np.asarray(self._ties.T @ forces)

    def only_free(self, vectors: Floats) -> Floats:
        return vectors * self.free.reshape(-1, 1)

    def tie(self, matrix: Sparse) -> Sparse:
        """The matrix of the independent displacements."""
        if self._ties is None:
            return matrix
        # This keeps every diagonal block stored, for `hold` to overwrite.
        placeholder = block_diagonal((self.tied | ~self.meshed[:, None])[..., None] * np.eye(3))
        return self._ties.T @ (matrix @ self._ties) + placeholder

    def hold(self, matrix: Sparse, diagonal: float) -> None:
        """Clear the rows and columns that are not free, in place, but for their diagonal."""
        rows, partly = block_rows(matrix), np.asarray(~self.free.all(axis=1))
        stored = np.flatnonzero(partly[rows] | partly[matrix.indices])
        keep = self.free[rows[stored], :, None] & self.free[matrix.indices[stored], None, :]
        matrix.data[stored] *= keep
        places = diagonal_places(matrix)
        matrix.data[places] += diagonal * ~self.free[rows[places], :, None] * np.eye(3)
