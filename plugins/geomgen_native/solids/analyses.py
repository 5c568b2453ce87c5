"""The steps of a solid's solution, in order."""

from dataclasses import replace

from geomgen.model import Buckling, CaseResult, Feature, Indices, Model, Results, features_of
from geomgen.plugin import MechanismError, SpecError, UnsupportedError, progress, warn
from geomgen_native.solids.assembly import Assembler
from geomgen_native.solids.buckling import solve_buckling
from geomgen_native.solids.cautions import (
    warn_of_large_displacement,
    warn_of_locking,
    warn_of_peaks_at_ties,
    warn_of_probes_at_interfaces,
)
from geomgen_native.solids.effort import effort_for
from geomgen_native.solids.eigen import basis_gigabytes
from geomgen_native.solids.equations import Equations
from geomgen_native.solids.modes import solve_modes
from geomgen_native.solids.options import SolidOptions
from geomgen_native.solids.renumbering import renumbered
from geomgen_native.solids.statics import solve_statics, support_rows
from geomgen_native.solids.unknowns import Unknowns

_FOR_CALCULIX = (Feature.CONTACT, Feature.PRELOAD, Feature.PLASTICITY, Feature.LARGE_DISPLACEMENT)
_FOR_FRAMES = (Feature.SECOND_ORDER, Feature.SPECTRUM)


def run_analyses(model: Model, options: SolidOptions) -> Results:
    _refuse_unsupported(model, options)
    if not model.cases and not model.analysis.modes:
        return Results({}, method="native solids: nothing to solve")
    model, numbers = renumbered(model)
    unknowns = Unknowns(model)
    _refuse_mechanism(model, unknowns)

    progress(f"assembling {model.element_count:,} elements")
    assembler = Assembler(model)
    stiffness = unknowns.tie(assembler.stiffness())
    supports = support_rows(stiffness, unknowns)
    unknowns.hold(stiffness, float(stiffness.diagonal().mean()))
    equations = Equations(stiffness, unknowns, options, effort_for(model))

    cases = solve_statics(model, equations, supports)
    modes = solve_modes(model, equations, assembler.mass()) if model.analysis.modes else None
    chosen = model.analysis.buckling_cases
    buckling = {
        name: solve_buckling(model, equations, assembler, case, cases[name])
        for name, case in model.loadings().items()
        if model.analysis.buckling and (chosen is None or name in chosen)
    }

    shapes = [cases[name].displacement for name in model.cases]
    shapes += [shape for each in buckling.values() for shape in each.shapes[:1]]
    shapes += list(modes.shapes[modes.frequencies > 0][:1]) if modes else []
    warn_of_locking(model, shapes)
    warn_of_large_displacement(model, cases)
    warn_of_peaks_at_ties(model, cases)
    warn_of_probes_at_interfaces(model)
    return Results(
        {name: _as_numbered(case, numbers) for name, case in cases.items()},
        modes and replace(modes, shapes=modes.shapes[:, numbers]),
        {name: Buckling(each.factors, each.shapes[:, numbers]) for name, each in buckling.items()},
        f"native solids: {int(unknowns.free.sum()):,} unknowns, {equations.method}",
    )


def _refuse_unsupported(model: Model, options: SolidOptions) -> None:
    features = features_of(model)
    if names := ", ".join(feature for feature in _FOR_CALCULIX if feature in features):
        raise UnsupportedError(f"The native solver cannot do {names}. Use --solver calculix.")
    if names := ", ".join(feature for feature in _FOR_FRAMES if feature in features):
        raise UnsupportedError(
            f"The native solver does {names} only for frames, and this model is solid. For "
            "second-order effects, set analysis.large_displacement and use --solver calculix."
        )
    count = max(model.analysis.modes, model.analysis.buckling)
    if count and (needed := basis_gigabytes(model.nodes.size, count)) > options.solid_memory_gb:
        raise SpecError(
            f"Finding {count} modes of this mesh needs {needed:.3g} GB, and the limit is "
            f"{options.solid_memory_gb:g} GB. Ask for fewer, or raise "
            "plugins.native.solid_memory_gb."
        )


def _refuse_mechanism(model: Model, unknowns: Unknowns) -> None:
    motions = unknowns.motions
    if model.cases and not unknowns.held.any():
        raise MechanismError(
            f"The model has no supports. {motions.description} Add a [[supports]] table; only "
            "natural modes can be found without one."
        )
    if model.cases and motions.shapes.size:
        raise MechanismError(
            f"{motions.description} Support it, or join it to a part that is held."
        )
    if motions.falls_apart:
        warn(
            f"{motions.description} Each such motion is listed as a mode at 0 Hz.",
            "rigid-body-modes",
        )


def _as_numbered(case: CaseResult, numbers: Indices) -> CaseResult:
    return replace(
        case,
        displacement=case.displacement[numbers],
        reaction=case.reaction[numbers],
        stress=None if case.stress is None else case.stress[numbers],
    )
