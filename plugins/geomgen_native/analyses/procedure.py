"""Runs a model's steps in order, and keeps what a later model of the same structure can reuse."""

import hashlib
import io
import pickle
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from geomgen.model import (
    Analysis,
    Buckle,
    Buckling,
    CaseResult,
    Feature,
    Modal,
    Model,
    Results,
    SolidSection,
    Spectral,
    Static,
    features_of,
)
from geomgen.plugin import MechanismError, SpecError, progress, warn
from geomgen_native.analyses.buckling import find_buckling
from geomgen_native.analyses.modal import ModalBasis, find_modes
from geomgen_native.analyses.nonlinear import in_path_order, solve_nonlinear
from geomgen_native.analyses.spectrum import (
    ENOUGH_MASS,
    captured_mass,
    spectrum_result,
    with_spectra,
)
from geomgen_native.analyses.static import LinearStatics
from geomgen_native.diagnostics.members import MemberDiagnostics
from geomgen_native.diagnostics.solids import diagnose_solids
from geomgen_native.elements.base import refuse_unsupported
from geomgen_native.linalg.options import NativeOptions
from geomgen_native.system.structure import Structure

_SPECTRUM_MODES = (12, 36, 100)
"""Tried in turn, until the modes hold enough mass for the spectra."""


class Procedure:
    """Keeps the last frame's factor and modes, as code loads need the modes before the main run.

    A solid's factor is too large to keep.
    """

    def __init__(self) -> None:
        self._kept: tuple[bytes, Structure, list[ModalBasis]] | None = None

    def run(self, model: Model, options: NativeOptions) -> Results:
        refuse_unsupported(model)
        if model.has(SolidSection):
            if not (model.cases or model.analysis.modes):
                return Results({}, method="native solids: nothing to solve")
            return _run(Structure(model, options), [])
        key = _fingerprint(model, options)
        if self._kept is None or self._kept[0] != key:
            self._kept = None
            self._kept = key, Structure(model, options), []
        self._kept[1].model = model
        return _run(*self._kept[1:])


def _run(structure: Structure, bases: list[ModalBasis]) -> Results:
    model, steps = structure.model, list(structure.model.steps())
    statics = {step.name: step for step in steps if isinstance(step, Static)}
    spectra = [step.spectrum for step in steps if isinstance(step, Spectral)]
    nonlinear = bool({Feature.SECOND_ORDER, Feature.FORCE_CAPS} & features_of(model))
    wanted = max((step.count for step in steps if isinstance(step, Modal)), default=0)
    _check_mechanisms(structure, bool(statics or spectra or not wanted))
    if structure.solids and (most := max(wanted, model.analysis.buckling)):
        structure.require_memory(most)

    linear = LinearStatics(structure, list(statics.values()), direct=nonlinear)
    path = in_path_order(statics.values())
    solved = solve_nonlinear(structure, path, linear) if nonlinear else linear.results()
    cases = {name: solved[name] for name in statics}
    members = MemberDiagnostics(model) if structure.members else None
    if members:
        members.of_statics(statics, cases)
    buckling = _buckle(structure, [s for s in steps if isinstance(s, Buckle)], statics, linear)
    if members and buckling:
        members.of_buckling(linear.results(), buckling)

    modes, note = None, ""
    if wanted or spectra:
        progress("Finding the natural modes")
        for count in filter(None, (wanted, *(n for n in _SPECTRUM_MODES if n > wanted))):
            if not bases or count > bases[0].count or (spectra and count < bases[0].count):
                bases[:] = [find_modes(structure, count)]
            share = min((captured_mass(model, bases[0], each) for each in spectra), default=1)
            if share >= ENOUGH_MASS:
                break
        _check_count(structure, found := len(bases[0].squares), wanted)
        modes = bases[0].reported(structure, wanted or count)
    if spectra:
        seismic = {each.name: spectrum_result(structure, bases[0], each) for each in spectra}
        cases = _with_spectra(model, cases, seismic)
        note = f"; spectra by CQC of {found} modes with {int(100 * share)}% of the mass"
        if nonlinear:
            message = (
                "A response spectrum is linear: it ignores second-order effects and force caps."
            )
            warn(message, "linear-spectrum")
    if structure.solids:
        diagnose_solids(structure, cases, modes, buckling)
    return Results(cases, modes, buckling, _method(structure) + note)


def _check_mechanisms(structure: Structure, must_stand: bool) -> None:
    found = structure.mechanisms
    if len(found) and (must_stand or (found.internal and not structure.solids)):
        raise MechanismError(found.message)
    if found.internal:
        warn(
            f"{found.description[0].upper()}{found.description[1:]}. Each such motion is listed "
            "as a mode at 0 Hz.",
            "rigid-body-modes",
        )
    elif len(found) and structure.model.supports and not structure.solids:
        warn(
            f"The supports leave {len(found)} rigid-body modes free. They are listed at 0 Hz.",
            "rigid-body-modes",
        )


def _buckle(
    structure: Structure, steps: list[Buckle], statics: Mapping[str, Static], linear: LinearStatics
) -> dict[str, Buckling]:
    model, found = structure.model, {}
    for step in steps:
        if (name := step.name) not in statics:
            message = f"{name!r} is a response spectrum, which has no buckling factors."
            warn(message, "linear-spectrum")
            continue
        if model.combinations.get(name, {}).keys() - model.cases.keys():
            warn(
                f"The buckling factors of {name!r} are for its static loads, less the spectrum.",
                "linear-spectrum",
            )
        progress(f"Finding how case {name} buckles")
        state = linear.solution(name), linear.results()[name]
        found[name] = find_buckling(structure, statics[name].case, *state, step.count)
    return found


def _check_count(structure: Structure, found: int, wanted: int) -> None:
    if found < wanted and structure.solids:
        raise SpecError(
            f"This mesh has only {found} natural modes, and analysis.modes asks for {wanted}."
        )
    if found < wanted:
        warn(
            f"The frame has only {found} natural modes, not {wanted}. More mesh.divisions give a "
            "beam with mass more.",
            "fewer-modes",
        )


def _with_spectra(
    model: Model, static: dict[str, CaseResult], seismic: dict[str, CaseResult]
) -> dict[str, CaseResult]:
    cases = {name: static[name] for name in model.cases} | seismic
    for name, factors in model.combinations.items():
        terms = [(factor, seismic[case]) for case, factor in factors.items() if case in seismic]
        cases[name] = with_spectra(model, static[name], terms) if terms else static[name]
    return cases


def _method(structure: Structure) -> str:
    dofs, analysis = structure.dofs, structure.model.analysis
    size = f"{dofs.free.sum() + dofs.size - dofs.retained:,} degrees of freedom"
    if structure.solids:
        kinds = "solids and members" if structure.members else "solids"
        return f"native {kinds}: {size}, {structure.inverse.equations.method}"
    order = "second-order" if analysis.second_order else "linear"
    theory = "Timoshenko" if analysis.shear_deformation else "Euler-Bernoulli"
    return f"native: {order} {theory} frame, {size}, sparse Cholesky"


def _fingerprint(model: Model, options: NativeOptions) -> bytes:
    """Of everything but the loads and the steps, so that no change to the structure is missed."""
    steps = {name: getattr(Analysis, name) for name in ("modes", "buckling", "buckling_cases")}
    analysis = replace(model.analysis, **steps, spectra=(), second_order=False)
    bare = replace(
        model, cases={}, combinations={}, combination_kinds={}, node_sets={}, analysis=analysis
    )
    pickler = _FieldPickler(stream := io.BytesIO())
    pickler.fast = True  # With no memo, equal values give equal bytes.
    pickler.dump((bare, model.held(), options.model_dump()))
    return hashlib.sha256(stream.getbuffer()).digest()


class _FieldPickler(pickle.Pickler):
    """Leaves out what a dataclass has cached. The bytes are only ever hashed."""

    def reducer_override(self, obj: Any) -> Any:
        if is_dataclass(obj) and not isinstance(obj, type):
            return tuple, (type(obj).__name__, *(getattr(obj, f.name) for f in fields(obj)))
        return (dict, tuple(obj.items())) if isinstance(obj, Mapping) else NotImplemented
