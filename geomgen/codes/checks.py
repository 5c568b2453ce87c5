"""Design-code checks of a solved model."""

from geomgen.design import Design
from geomgen.model import Findings, Model, Results
from geomgen.spec.spec import Spec


def check_design(model: Model, results: Results, design: Design, spec: Spec) -> Findings:
    return Findings(assumptions=("No design-code check was made.",))
