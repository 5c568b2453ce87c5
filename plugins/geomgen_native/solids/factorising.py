"""Which program factorises a matrix, in what precision, and whether there is room for it."""

from dataclasses import dataclass

from geomgen.plugin import SolverError
from geomgen_native.solids import pardiso
from geomgen_native.solids.cholesky import Cholesky
from geomgen_native.solids.elimination import Elimination
from geomgen_native.solids.matrices import Operator, Sparse
from geomgen_native.solids.options import SolidOptions

_COMPACT_FROM = 3_000_000
"""Entries of a factor, from which it is kept in single precision."""
_PARDISO_FROM = 2e11
"""Operations. A smaller factorisation is over before MKL has loaded and ordered the matrix."""


@dataclass(frozen=True)
class Factoriser:
    plan: Elimination
    options: SolidOptions
    may_round: bool = True

    @property
    def uses_pardiso(self) -> bool:
        method = self.options.solid_method
        pays = method != "direct" and self.plan.operations > _PARDISO_FROM
        return method == "pardiso" or (pays and pardiso.is_installed())

    @property
    def name(self) -> str:
        return "PARDISO" if self.uses_pardiso else "multifrontal Cholesky"

    @property
    def rounds(self) -> bool:
        """The factor is then only close to exact, and its answers need refining."""
        return self.may_round and self.plan.entries > _COMPACT_FROM and not self.uses_pardiso

    @property
    def gigabytes(self) -> float:
        return self.plan.entries * (4e-9 if self.rounds else 8e-9)

    @property
    def fits(self) -> bool:
        return self.gigabytes <= self.options.solid_memory_gb

    def inverse(self, matrix: Sparse) -> Operator:
        """Of a matrix that stores no places beyond those that the plan was made for."""
        if not self.fits:
            raise SolverError(
                f"Factorising {matrix.shape[0]:,} equations needs {self.gigabytes:.3g} GB, and the "
                f"limit is {self.options.solid_memory_gb:g} GB. Use a coarser mesh, or in "
                '[plugins.native] raise solid_memory_gb or leave solid_method at "auto".'
            )
        if self.uses_pardiso:
            return pardiso.Pardiso(matrix)
        return Cholesky(matrix, self.plan, compact=self.rounds)
