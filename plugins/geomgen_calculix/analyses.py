"""The runs of ccx that a model needs, in order."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from geomgen.model import CaseResult, Floats, Model, Modes, Results
from geomgen.plugin import (
    MechanismError,
    Mechanisms,
    UnsupportedError,
    find_mechanisms,
    superpose,
    warn,
)
from geomgen_calculix.buckling import find_buckling, refuse_torsional_buckling
from geomgen_calculix.deck.frames import FrameLayout
from geomgen_calculix.deck.sections import open_profiles
from geomgen_calculix.deck.writer import lay_out
from geomgen_calculix.diagnostics import warn_of_results
from geomgen_calculix.equivalence import Equivalence
from geomgen_calculix.limits import mode_count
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
from geomgen_calculix.resolution import refuse_coarse_beams
from geomgen_calculix.running import Ccx
from geomgen_calculix.ties import tie_weights


def run_analyses(model: Model, options: CalculixOptions) -> Results:
    ties = tie_weights(model)
    free = find_mechanisms(model)  # For a mechanism, ccx prints numbers and no error.
    if free and (model.cases or model.preloads):
        raise MechanismError(free.message)
    ccx, scale = Ccx(options), length_scale(model)
    modes = mode_count(model)
    equivalence = Equivalence(model) if model.frame else None
    if equivalence and (objection := equivalence.objection()):
        raise UnsupportedError(f"{objection} Use --solver native, or model it as a solid.")
    results = _solve(ccx, rescaled(model, scale), ties, free, modes)
    cases = {name: in_millimetres(case, scale) for name, case in results.cases.items()}
    if equivalence:
        cases = {name: equivalence.of_profiles(name, case) for name, case in cases.items()}
        if equivalence.corrects:
            results = replace(results, method=f"{results.method}, with torsion corrected natively")
    warn_of_results(model, cases)
    return replace(results, cases=cases)


def _solve(ccx: Ccx, model: Model, ties: sparse.csr_array, free: Mechanisms, count: int) -> Results:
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
    modes = _modes(ccx, model, free, count) if count else None
    kind = "non-linear" if is_nonlinear(model) else "linear"
    results = Results(cases, modes, buckling, f"CalculiX {ccx.version}: {kind}, direct solver")
    refuse_coarse_beams(model, results, linear)
    return results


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
        cases[name] = superpose([(factor, cases[case]) for case, factor in factors.items()])
        if forces:
            forces[name] = np.sum([f * forces[case] for case, f in factors.items()], axis=0)
    return cases | {
        name: replace(cases[name], strain_energy=float(np.vdot(on, cases[name].displacement)) / 2)
        for name, on in forces.items()
    }


def _nonlinear_cases(ccx: Ccx, model: Model, ties: sparse.csr_array) -> dict[str, CaseResult]:
    """With no strain energy: it is half the loads' work only where they rise in proportion."""
    cases: dict[str, CaseResult] = {}
    for plan in nonlinear_plans(model):
        cases |= _statics(ccx, model, plan, ties)[0]
    return {name: cases[name] for name in model.loadings()} or cases


def _modes(ccx: Ccx, model: Model, free: Mechanisms, count: int) -> Modes:
    if free and (model.held().any() or free.internal):
        warn(
            f"Nothing resists it when {free.description}: such modes are listed at 0 Hz.",
            "rigid-body-modes",
        )
    layout, plan = lay_out(model, Plan()), Plan(modes=count)
    with ccx.run(layout, plan) as stem:
        return read_modes(stem, layout, len(free))
