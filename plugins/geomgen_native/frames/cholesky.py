"""Factors of the junctions' stiffness."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from geomgen.model import Floats
from geomgen_native.frames.unknowns import Unknowns


class Elimination:
    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns = unknowns


class Cholesky:
    def __init__(self, elimination: Elimination, ends: Floats) -> None:
        from geomgen_native.frames.matrices import block_diagonal

        u = elimination.unknowns
        self.lu = None
        if u.outer:
            matrix = sparse.csc_array(u.scatter @ (block_diagonal(ends) @ u.gather))
            try:
                self.lu = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            except RuntimeError as error:
                raise np.linalg.LinAlgError from error
            if (self.lu.U.diagonal() <= 0).any():
                raise np.linalg.LinAlgError

    def solve(self, forces: Floats) -> Floats:
        return np.asarray(self.lu.solve(forces)) if self.lu else forces
