"""What another's solver returns must fit the model that it was given."""

from dataclasses import replace

import pytest

from geomgen.model import Results
from geomgen.plugin import SolverError
from geomgen.testing import sample_model, solve_model
from geomgen_native import NativeSolver


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda c: replace(c, applied=c.applied / 2, reaction=c.reaction / 2), "applied"),
        (lambda c: replace(c, section_forces=c.section_forces[:, 0]), "wrong shape"),
    ],
)
def test_results_that_do_not_fit_are_refused(slip, message):
    class Sloppy(NativeSolver):
        def solve(self, model, options):
            cases = super().solve(model, options).cases
            return Results({name: slip(case) for name, case in cases.items()})

    with pytest.raises(SolverError, match=f"'Sloppy'.*{message}"):
        solve_model(Sloppy(), sample_model("cantilever"))
