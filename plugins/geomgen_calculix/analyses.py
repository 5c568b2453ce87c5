"""The runs of ccx that a model needs, in order."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from geomgen.model import CaseResult, Floats, Model, Modes, Results
from geomgen.plugin import MechanismError, UnsupportedError, warn
from geomgen_calculix.buckling import find_buckling, refuse_torsional_buckling
from geomgen_calculix.cautions import warn_of_results
from geomgen_calculix.deck.frames import FrameLayout
from geomgen_calculix.deck.sections import open_profiles
from geomgen_calculix.deck.writer import lay_out
from geomgen_calculix.equivalence import Equivalence
from geomgen_calculix.facing import tie_weights
from geomgen_calculix.limits import mode_count
from geomgen_calculix.mechanisms import Freedom, freedom_of
from geomgen_calculix.options import CalculixOptions
from geomgen_calculix.plan import (
    Plan,
    buckling_cases,
    is_nonlinear,
    nonlinear_plans,
)
from geomgen_calculix.reading.frames import FrameReader
from geomgen_calculix.reading.shapes import read_modes
from geomgen_calculix.reading.solids import SolidReader
from geomgen_calculix.rescaling import in_millimetres, length_scale, rescaled
from geomgen_calculix.running import Ccx

_SUMMED = (
    "displacement",
    "reaction",
    "applied",
    "rotation",
    "reaction_moment",
    "section_forces",
    "stress",
)


def run_analyses(model: Model, options: CalculixOptions) -> Results:
    ties = tie_weights(model)
    freedom = freedom_of(model, ties)
    if freedom.count and (model.cases or model.preloads):
        raise _mechanism(model, freedom)
    ccx, scale = Ccx(options), length_scale(model)
    modes = mode_count(model)
    equivalence = Equivalence(model) if model.frame else None
    if equivalence and (objection := equivalence.objection()):
        raise UnsupportedError(f"{objection} Use --solver native, or model it as a solid.")
    results = _solve(ccx, rescaled(model, scale), ties, freedom, modes)
    cases = {name: in_millimetres(case, scale) for name, case in results.cases.items()}
    if equivalence:
        cases = {name: equivalence.of_profiles(name, case) for name, case in cases.items()}
        if equivalence.corrects:
            results = replace(results, method=f"{results.method}, with torsion corrected natively")
    warn_of_results(model, cases)
    return replace(results, cases=cases)


def _solve(ccx: Ccx, model: Model, ties: sparse.csr_array, freedom: Freedom, count: int) -> Results:
    twists = bool(open_profiles(model))
    linear: dict[str, CaseResult] = {}
    if model.cases and (buckling_cases(model) or twists or not is_nonlinear(model)):
        linear = _linear_cases(ccx, model, ties)
    buckling = {
        case.name: find_buckling(ccx, model, case, linear[case.name])
        for case in buckling_cases(model)
    }
    if twists:
        refuse_torsional_buckling(ccx, model, linear, buckling)
    cases = _nonlinear_cases(ccx, model, ties) if is_nonlinear(model) else linear
    modes = _modes(ccx, model, freedom, count) if count else None
    kind = "non-linear" if is_nonlinear(model) else "linear"
    return Results(cases, modes, buckling, f"CalculiX {ccx.version}: {kind}, direct solver")


def _mechanism(model: Model, freedom: Freedom) -> MechanismError:
    remedy = "Support or brace it." if model.frame else "Support it, or join it to a held part."
    if not model.held().any():
        remedy = "It has no supports. Add [[supports]]."
    elif any(not contact.friction for contact in model.contacts):
        remedy += " Contact with no friction does not stop sliding."
    return MechanismError(
        f"The structure is a mechanism: {freedom.description} without straining anything. {remedy}"
    )


def _statics(
    ccx: Ccx, model: Model, plan: Plan, ties: sparse.csr_array
) -> tuple[dict[str, CaseResult], dict[str, Floats]]:
    """The results, and for a solid the elements' forces on the nodes."""
    layout = lay_out(model, plan)
    with ccx.run(layout, plan) as stem:
        if isinstance(layout, FrameLayout):
            return FrameReader(layout, plan).read(stem), {}
        reader = SolidReader(layout, plan, ties)
        return reader.read(stem), reader.forces


def _linear_cases(ccx: Ccx, model: Model, ties: sparse.csr_array) -> dict[str, CaseResult]:
    """ccx factorises anew for each step, so combinations are added up here."""
    cases, forces = _statics(ccx, model, Plan(tuple(model.cases.values())), ties)
    for name, factors in model.combinations.items():
        cases[name] = _combined(cases, factors)
        if forces:
            forces[name] = np.sum([f * forces[case] for case, f in factors.items()], axis=0)
    return cases | {
        name: replace(cases[name], strain_energy=float(np.vdot(on, cases[name].displacement)) / 2)
        for name, on in forces.items()
    }


def _combined(cases: Mapping[str, CaseResult], factors: Mapping[str, float]) -> CaseResult:
    first = cases[next(iter(factors))]
    sums: dict[str, Any] = {
        field: sum(factor * getattr(cases[case], field) for case, factor in factors.items())
        for field in _SUMMED
        if getattr(first, field) is not None
    }
    return replace(first, **sums)


def _nonlinear_cases(ccx: Ccx, model: Model, ties: sparse.csr_array) -> dict[str, CaseResult]:
    """With no strain energy: it is half the loads' work only where they rise in proportion."""
    cases: dict[str, CaseResult] = {}
    for plan in nonlinear_plans(model):
        cases |= _statics(ccx, model, plan, ties)[0]
    return {name: cases[name] for name in model.loadings()} or cases


def _modes(ccx: Ccx, model: Model, freedom: Freedom, count: int) -> Modes:
    if freedom.count and (model.held().any() or freedom.count > 6):
        warn(
            f"Nothing resists it when {freedom.description}: such modes are listed at 0 Hz.",
            "rigid-body-modes",
        )
    layout, plan = lay_out(model, Plan()), Plan(modes=count)
    with ccx.run(layout, plan) as stem:
        return read_modes(stem, layout, freedom.count)
