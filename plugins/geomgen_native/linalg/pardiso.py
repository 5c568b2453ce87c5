"""Intel MKL's sparse Cholesky factorisation, through the optional pypardiso package."""

import weakref
from importlib.util import find_spec

import numpy as np
from scipy import sparse

from geomgen.model import Floats
from geomgen.plugin import SolverError
from geomgen_native.linalg.cholesky import NotPositiveDefinite
from geomgen_native.linalg.matrices import Sparse
from geomgen_native.linalg.threads import threaded_blas

_POSITIVE_DEFINITE = 2
_ZERO_PIVOT = -4


def is_installed() -> bool:
    return find_spec("pypardiso") is not None


class Pardiso:
    def __init__(self, matrix: Sparse) -> None:
        try:
            from pypardiso.pardiso_wrapper import PyPardisoError, PyPardisoSolver
        except (ImportError, OSError) as error:
            raise SolverError(
                f"pypardiso is installed but does not load: {error}. Reinstall or remove it, or "
                'set plugins.native.solid_method = "direct".'
            ) from error
        # Past its size limit it hashes the matrix before every solve, which is slower.
        self._solver = PyPardisoSolver(mtype=_POSITIVE_DEFINITE, size_limit_storage=np.inf)
        self._upper = sparse.csr_matrix(sparse.triu(matrix, format="csr"))
        weakref.finalize(self, self._solver.free_memory, everything=True)
        try:
            with threaded_blas():
                self._solver.factorize(self._upper)
        except PyPardisoError as error:
            if error.value == _ZERO_PIVOT:
                raise NotPositiveDefinite from error
            raise SolverError(f"PARDISO failed with its error code {error.value}.") from error

    def __call__(self, loads: Floats) -> Floats:
        with threaded_blas():
            return np.ascontiguousarray(self._solver.solve(self._upper, loads))
