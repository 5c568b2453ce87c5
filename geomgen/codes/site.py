"""Adds a site's loads and their combinations to a model."""

from geomgen.design import Design, Solve
from geomgen.events import warn
from geomgen.model import Findings, Model
from geomgen.spec.spec import Spec


def apply_site(model: Model, design: Design, spec: Spec, solve: Solve) -> tuple[Model, Findings]:
    warn("The loads of [site] are not applied.")
    return model, Findings()
