"""The stiffness equations, and the choice between solving them directly and by iteration."""

from functools import cached_property

import numpy as np

from geomgen.model import Floats
from geomgen.plugin import SolverError, SpecError, progress
from geomgen_native.solids import pardiso
from geomgen_native.solids.cholesky import NotPositiveError
from geomgen_native.solids.effort import Effort
from geomgen_native.solids.elimination import Elimination
from geomgen_native.solids.factorising import Factoriser
from geomgen_native.solids.matrices import Operator, Product, Sparse, graph_of
from geomgen_native.solids.options import SolidOptions
from geomgen_native.solids.ordering import dissect
from geomgen_native.solids.two_level import NotConvergedError, TwoLevel, conjugate_gradients
from geomgen_native.solids.unknowns import Unknowns
from geomgen_native.wording import point_text

_LEAF_NODES = 32
_MOST_REFINEMENTS = 40


class Equations:
    """`precondition` is the matrix's inverse: close when `is_direct`, and otherwise rough."""

    precondition: Operator
    _factoriser: Factoriser

    def __init__(
        self, matrix: Sparse, unknowns: Unknowns, options: SolidOptions, effort: Effort
    ) -> None:
        self.matrix, self.unknowns, self.options = matrix, unknowns, options
        self.product = Product(matrix)
        self.is_direct = False
        self.iterations = 0
        method = options.solid_method
        if method == "pardiso" and not pardiso.is_installed():
            raise SpecError('solid_method = "pardiso" needs: pip install pypardiso')
        self.patience = options.solid_max_iterations
        """Iterations after which factorising would have been the cheaper way."""
        if method == "auto":
            self.patience = effort.break_even(matrix, unknowns.corners, self._corner_plan)
        worth_trying = self.patience > effort.iterations
        if method == "iterative" or (method == "auto" and (worth_trying or not self.can_factorise)):
            self._go_iterative()
        else:
            self.go_direct()

    @property
    def method(self) -> str:
        name = self._factoriser.name
        if self.is_direct:
            return name
        return f"two-level iteration ({self.iterations} iterations, {name} on the coarse level)"

    @property
    def can_factorise(self) -> bool:
        allowed = self.options.solid_method != "iterative"
        return allowed and Factoriser(self._plan, self.options).fits

    def solve(self, loads: Floats, tolerance: float | None = None) -> Floats:
        tolerance = tolerance or self.options.solid_tolerance
        while not self.is_direct or self._factoriser.rounds:
            limit = _MOST_REFINEMENTS if self.is_direct else self.options.solid_max_iterations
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
                self.go_direct(may_round=not self.is_direct)
            else:
                self.iterations = max(self.iterations, count)
                return solution
        return self.precondition(loads)

    def gives_up_at(self, iteration: int) -> bool:
        return not self.is_direct and iteration >= self.patience and self.can_factorise

    def go_direct(self, may_round: bool = True) -> None:
        progress(f"factorising {self.matrix.shape[0]:,} equations")
        # The old preconditioner's memory is wanted for the new one.
        self.precondition = np.copy
        self.is_direct, self._factoriser = True, Factoriser(self._plan, self.options, may_round)
        try:
            self.precondition = self._factoriser.inverse(self.matrix)
        except NotPositiveError as error:
            raise self._singular(error.node) from None

    def inverse_of(self, matrix: Sparse) -> Operator:
        """For another matrix on the same mesh. Raises NotPositiveError."""
        return Factoriser(self._plan, self.options).inverse(matrix)

    def _go_iterative(self) -> None:
        progress(f"preparing to solve {self.matrix.shape[0]:,} equations by iteration")
        cycle = TwoLevel(self.matrix, self.product, self.unknowns)
        coarse, points = cycle.coarse_matrix, cycle.coarse_points
        plan = self._corner_plan if cycle.on_corners else _planned(graph_of(coarse), points)
        self._factoriser = Factoriser(plan, self.options)
        try:
            cycle.solve_coarse = self._factoriser.inverse(coarse)
        except NotPositiveError:
            raise self._singular(None) from None
        self.precondition = cycle

    @cached_property
    def _corner_graph(self) -> Sparse:
        return self.unknowns.corners.graph(graph_of(self.matrix))

    @cached_property
    def _corner_plan(self) -> Elimination:
        return _planned(self._corner_graph, self.unknowns.points[self.unknowns.corners.nodes])

    @cached_property
    def _plan(self) -> Elimination:
        corners, points = self.unknowns.corners, self.unknowns.points
        leaf_size = max(_LEAF_NODES * len(corners.nodes) // len(points), 1)
        fronts = dissect(self._corner_graph, points[corners.nodes], leaf_size, thorough=True)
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
