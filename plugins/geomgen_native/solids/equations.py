"""The stiffness equations, and the choice between solving them directly and by iteration."""

from functools import cached_property

from geomgen.model import Floats
from geomgen.plugin import SolverError, SpecError, progress
from geomgen_native.solids import pardiso
from geomgen_native.solids.cholesky import Cholesky, NotPositiveError
from geomgen_native.solids.effort import Effort
from geomgen_native.solids.elimination import Elimination
from geomgen_native.solids.matrices import Operator, Product, Sparse, graph_of
from geomgen_native.solids.options import SolidOptions
from geomgen_native.solids.ordering import dissect
from geomgen_native.solids.two_level import NotConvergedError, TwoLevel, conjugate_gradients
from geomgen_native.solids.unknowns import Unknowns
from geomgen_native.solids.wording import point_text

_LEAF_NODES = 32
_PARDISO_FROM = 2e11
"""Operations. A smaller factorisation is over before MKL has loaded and ordered the matrix."""


class Equations:
    """`precondition` is the matrix's inverse: exact when `is_direct`, and otherwise rough."""

    precondition: Operator

    def __init__(
        self, matrix: Sparse, unknowns: Unknowns, options: SolidOptions, effort: Effort
    ) -> None:
        self.matrix, self.unknowns, self.options = matrix, unknowns, options
        self.product = Product(matrix)
        self.is_direct = False
        self.iterations = 0
        self._factoriser = "multifrontal Cholesky"
        method = options.solid_method
        if method == "pardiso" and not pardiso.is_installed():
            raise SpecError('solid_method = "pardiso" needs: pip install "geomgen[pardiso]"')
        self.patience = options.solid_max_iterations
        """Iterations after which factorising would have been the cheaper way."""
        if method == "auto":
            self.patience = effort.break_even(matrix, unknowns.corners, self._corner_plan)
        iterate = method == "iterative" or (
            method == "auto" and (self.patience > effort.iterations or not self.can_factorise)
        )
        try:
            self.precondition = self._two_level() if iterate else self._direct()
        except NotPositiveError as error:
            raise self._singular(None if iterate else error.node) from None

    @property
    def method(self) -> str:
        if self.is_direct:
            return self._factoriser
        return f"two-level iteration ({self.iterations} iterations), {self._factoriser} below"

    @property
    def can_factorise(self) -> bool:
        allowed = self.options.solid_method != "iterative"
        return allowed and self._plan.gigabytes <= self.options.solid_memory_gb

    def solve(self, loads: Floats, tolerance: float | None = None) -> Floats:
        limit = self.options.solid_max_iterations
        if not self.is_direct:
            tolerance = tolerance or self.options.solid_tolerance
            try:
                solution, count = conjugate_gradients(
                    self.product, self.precondition, loads, tolerance, limit, self.gives_up_at
                )
            except NotConvergedError:
                if not self.can_factorise:
                    raise SolverError(
                        f"The iterative method did not converge in {limit} iterations. Thin walls, "
                        "flat elements and nearly incompressible materials slow it. In "
                        '[plugins.native], set solid_method = "direct", or raise '
                        "solid_max_iterations."
                    ) from None
                self.go_direct()
            else:
                self.iterations = max(self.iterations, count)
                return solution
        return self.precondition(loads)

    def gives_up_at(self, iteration: int) -> bool:
        return not self.is_direct and iteration >= self.patience and self.can_factorise

    def go_direct(self) -> None:
        del self.precondition
        try:
            self.precondition = self._direct()
        except NotPositiveError as error:
            raise self._singular(error.node) from None

    def factorise(self, matrix: Sparse) -> Operator:
        """The inverse of a matrix that stores no more places than the stiffness does."""
        return self._factorise(matrix, self._plan)

    def _direct(self) -> Operator:
        progress(f"factorising {self.matrix.shape[0]:,} equations")
        self.is_direct = True
        return self.factorise(self.matrix)

    def _two_level(self) -> Operator:
        progress(f"preparing to solve {self.matrix.shape[0]:,} equations by iteration")
        cycle = TwoLevel(self.matrix, self.product, self.unknowns)
        coarse = cycle.coarse_matrix
        plan = (
            self._corner_plan
            if cycle.on_corners
            else _planned(graph_of(coarse), cycle.coarse_points)
        )
        cycle.solve_coarse = self._factorise(coarse, plan)
        return cycle

    def _factorise(self, matrix: Sparse, plan: Elimination) -> Operator:
        if plan.gigabytes > self.options.solid_memory_gb:
            raise SolverError(
                f"Factorising {matrix.shape[0]:,} equations needs {plan.gigabytes:.3g} GB, and "
                f"the limit is {self.options.solid_memory_gb:g} GB. Use a coarser mesh, or in "
                '[plugins.native] raise solid_memory_gb or leave solid_method at "auto".'
            )
        method = self.options.solid_method
        pays = method != "direct" and plan.operations > _PARDISO_FROM and pardiso.is_installed()
        if method == "pardiso" or pays:
            self._factoriser = "PARDISO"
            return pardiso.Pardiso(matrix)
        self._factoriser = "multifrontal Cholesky"
        return Cholesky(matrix, plan)

    @cached_property
    def _corner_graph(self) -> Sparse:
        return self.unknowns.corners.graph(graph_of(self.matrix))

    @cached_property
    def _corner_plan(self) -> Elimination:
        return _planned(self._corner_graph, self.unknowns.points[self.unknowns.corners.nodes])

    @cached_property
    def _plan(self) -> Elimination:
        corners, points = self.unknowns.corners, self.unknowns.points
        if len(corners.nodes) == len(points):
            return self._corner_plan
        leaf_size = max(_LEAF_NODES * len(corners.nodes) // len(points), 1)
        fronts = dissect(self._corner_graph, points[corners.nodes], leaf_size)
        # A middle node goes with the earlier of its edge's ends, which adds no fill.
        return Elimination(graph_of(self.matrix), fronts[corners.ends].min(axis=1))

    def _singular(self, node: int | None) -> SolverError:
        place = "" if node is None else f" near {point_text(self.unknowns.points[node])}"
        return SolverError(
            f"The stiffness matrix is singular{place}, to the precision of the arithmetic. Look "
            "for an extremely thin or soft part, a support that barely holds, or a lone row of "
            "first-order wedges."
        )


def _planned(graph: Sparse, points: Floats) -> Elimination:
    return Elimination(graph, dissect(graph, points, _LEAF_NODES))
