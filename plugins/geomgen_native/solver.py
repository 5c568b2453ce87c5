"""The solver plugin: hands a frame or a solid to the code for it."""

from typing import TYPE_CHECKING

from geomgen.model import Feature, Model, Results
from geomgen.plugin import Solver
from geomgen_native.solids import SolidOptions, solve_solid

if TYPE_CHECKING:
    from geomgen_native.frames.analyses import FrameAnalyses


class NativeOptions(SolidOptions):
    """[plugins.native]. Frames have no settings."""


class NativeSolver(Solver):
    """An instance remembers the last frame, so that new loads on it need no new factorisation."""

    api_version = 2
    description = "Built-in solver for frames and solids: statics, modes and buckling"
    Options = NativeOptions
    supports = frozenset(
        {
            Feature.BEAMS,
            Feature.TRUSS_BARS,
            Feature.SOLIDS,
            Feature.END_RELEASES,
            Feature.FORCE_CAPS,
            Feature.SUPPORTS,
            Feature.LOADS,
            Feature.POINT_MASSES,
            Feature.DISPLACEMENTS,
            Feature.TIES,
            Feature.MODES,
            Feature.BUCKLING,
            Feature.SECOND_ORDER,
            Feature.SPECTRUM,
        }
    )
    _frames: "FrameAnalyses | None" = None

    def solve(self, model: Model, options: NativeOptions | None = None) -> Results:
        if model.frame is None:
            return solve_solid(model, options)
        # Imported here, so that listing the solvers does not load scipy.
        from threadpoolctl import threadpool_limits

        from geomgen_native.frames.analyses import FrameAnalyses

        self._frames = self._frames or FrameAnalyses()
        # The products are many and small: BLAS threads would only wait for each other.
        with threadpool_limits(1, "blas"):
            return self._frames.run(model)
