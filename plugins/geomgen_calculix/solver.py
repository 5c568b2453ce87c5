"""The solver plugin."""

from geomgen.model import Model, Results
from geomgen.plugin import Solver, UnsupportedError
from geomgen_calculix.limits import SUPPORTED, buckling_obstacle, check_model
from geomgen_calculix.options import CalculixOptions
from geomgen_calculix.plan import buckling_cases


class CalculixSolver(Solver):
    api_version = 2
    description = "CalculiX (ccx): also contact, bolt preload, plasticity and large displacement"
    Options = CalculixOptions
    supports = SUPPORTED

    def check(self, model: Model, options: CalculixOptions | None = None) -> None:
        check_model(model)
        if buckling_cases(model) and (obstacle := buckling_obstacle(model)):
            remedy = "Use --solver native." if model.frame else "Set analysis.buckling = 0."
            raise UnsupportedError(f"{obstacle} {remedy}")

    def solve(self, model: Model, options: CalculixOptions | None = None) -> Results:
        # Imported here, so that listing the solvers does not load scipy.
        from geomgen_calculix.analyses import run_analyses

        self.check(model)
        return run_analyses(model, options or CalculixOptions())
