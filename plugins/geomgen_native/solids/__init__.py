"""The native solver for solid elements: linear statics, natural modes and linear buckling."""

from geomgen.model import Model, Results
from geomgen_native.solids.options import SolidOptions

__all__ = ["SolidOptions", "solve_solid"]


def solve_solid(model: Model, options: SolidOptions | None = None) -> Results:
    # Imported here, so that solving a frame does not pay for it.
    from geomgen_native.solids.analyses import run_analyses
    from geomgen_native.solids.threads import solver_threads

    with solver_threads():
        return run_analyses(model, options or SolidOptions())
