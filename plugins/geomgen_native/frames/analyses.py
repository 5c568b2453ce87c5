"""Runs the analyses that a frame's model asks for."""

import hashlib

import numpy as np

from geomgen.model import (
    Buckling,
    CaseResult,
    Feature,
    Flags,
    Floats,
    LoadCase,
    Model,
    Results,
    applied_total,
    features_of,
)
from geomgen.plugin import SpecError, progress, warn
from geomgen_native.frames import cautions
from geomgen_native.frames.buckling import find_buckling
from geomgen_native.frames.loads import case_loads
from geomgen_native.frames.mechanisms import rigid_motions
from geomgen_native.frames.modes import Inertia, ModalBasis, find_modes, reported_modes
from geomgen_native.frames.nonlinear import NonlinearCase
from geomgen_native.frames.spans import Spans
from geomgen_native.frames.spectrum import ENOUGH_MASS, captured_mass, spectrum_result, with_shaking
from geomgen_native.frames.statics import linear_result, solve_linear, superpose
from geomgen_native.frames.structure import Structure

_SPECTRUM_MODES = (12, 36, 100)
"""Tried in turn, until the modes hold enough mass for the spectra."""


class FrameAnalyses:
    """Keeps the last structure and its modes: code loads need the modes before the main run."""

    def __init__(self) -> None:
        self._structure: tuple[bytes, Structure] | None = None
        self._modes: tuple[Inertia, int, ModalBasis] | None = None

    def run(self, model: Model) -> Results:
        frame, analysis = model.frame, model.analysis
        assert frame is not None
        structure, rigid = self._prepare(model)
        spans = structure.spans
        linear, cases = _static_cases(structure, model)
        cautions.warn_of_large_movement(spans, cases)
        cautions.warn_of_softened_truss(spans, cases)
        cautions.warn_of_shear_deformation(
            spans, frame, {name: cases[name] for name in model.cases}
        )
        cautions.warn_of_bent_bars(spans, frame, model.loadings())
        if analysis.second_order:
            cautions.warn_of_unseen_buckling(spans, frame, cases, dict.fromkeys(cases, 1.0))
        buckling = _buckling(structure, model, linear)
        order = "second-order" if analysis.second_order else "linear"
        method = (
            f"native: {order} Euler-Bernoulli frame, {structure.unknowns.count:,} unknowns, "
            "sparse Cholesky"
        )
        if not (analysis.modes or analysis.spectra):
            return Results(cases, None, buckling, method)

        progress("Finding the natural modes")
        for count in (analysis.modes, *(n for n in _SPECTRUM_MODES if n > analysis.modes)):
            if count:
                inertia, basis = self._modal_basis(structure, model, count, rigid)
                share = min((captured_mass(inertia, basis, s) for s in analysis.spectra), default=1)
                if share >= ENOUGH_MASS:
                    break
        if len(basis.squares) < analysis.modes:
            warn(
                f"The frame has only {len(basis.squares)} natural modes, not {analysis.modes}. "
                "More mesh.divisions give a beam with mass more.",
                "fewer-modes",
            )
        if analysis.spectra:
            shaking = {s.name: spectrum_result(model, inertia, basis, s) for s in analysis.spectra}
            cases = _with_spectra(model, cases, shaking)
            used, percent = len(basis.squares), int(100 * share)
            method += f"; spectra by CQC of {used} modes with {percent}% of the mass"
        modes = reported_modes(structure, basis, analysis.modes or count)
        return Results(cases, modes, buckling, method)

    def _prepare(self, model: Model) -> tuple[Structure, Floats]:
        """The structure; and for modes alone, the rigid motions that its supports allow."""
        assert model.frame is not None
        spans = Spans(model, model.frame)
        rigid, held = np.empty((0, *spans.held.shape)), spans.held
        if model.analysis.modes and not (model.cases or model.analysis.spectra):
            rigid, held = rigid_motions(spans)
        key = _fingerprint(spans, held)
        if self._structure is None or self._structure[0] != key:
            self._structure = self._modes = None
            self._structure = key, Structure(spans, held)
        if len(rigid) and spans.held.any():
            warn(
                f"The supports leave {len(rigid)} rigid-body motions free: the modes at 0 Hz.",
                "rigid-body-modes",
            )
        return self._structure[1], rigid

    def _modal_basis(
        self, structure: Structure, model: Model, count: int, rigid: Floats
    ) -> tuple[Inertia, ModalBasis]:
        masses = 1e-3 * model.point_masses()
        if self._modes and np.array_equal(self._modes[0].point_masses, masses):
            inertia, known, basis = self._modes
            if count == known or (count < known and not model.analysis.spectra):
                return inertia, basis
        else:
            inertia = Inertia(structure, masses)
        self._modes = inertia, count, find_modes(inertia, count, rigid)
        return inertia, self._modes[2]


def _fingerprint(spans: Spans, held: Flags) -> bytes:
    digest = hashlib.sha256()
    geometry = (spans.nodes, spans.lines, spans.members, spans.directions, spans.junctions)
    sections = (spans.rigidities, spans.inertias, spans.force_caps, spans.released, spans.pinned)
    for array in (*geometry, *sections, spans.held, held):
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


def _static_cases(
    structure: Structure, model: Model
) -> tuple[dict[str, CaseResult], dict[str, CaseResult]]:
    """The linear results of every case and combination, and the results as they were asked for."""
    unknowns, loadings = structure.unknowns, model.loadings()
    if not loadings:
        return {}, {}
    nonlinear = model.analysis.second_order or np.isfinite(structure.spans.force_caps).any()
    terms = {
        name: [(factor, case) for case, factor in factors.items() if case in model.cases]
        for name, factors in model.combinations.items()
    }
    direct = [name for name in _in_path_order(loadings) if nonlinear or not terms.get(name)]
    loads = [case_loads(unknowns, model, loadings[name]) for name in direct]
    linear, final = {}, {}
    relief: dict[str | None, Floats] = {None: np.zeros(len(structure.spans))}
    for name, load, values in zip(direct, loads, solve_linear(structure, loads), strict=True):
        total = applied_total(model, loadings[name])
        linear[name] = linear_result(structure, load, values, total)
        if nonlinear:
            progress(f"Solving case {name}")
            before = relief[loadings[name].follows]
            case = NonlinearCase(structure, name, load, total, model.analysis.second_order, before)
            final[name], relief[name] = case.solve(values)
    for name in loadings.keys() - linear.keys():
        linear[name] = superpose([(factor, linear[case]) for factor, case in terms[name]])
    return linear, {name: final.get(name, linear[name]) for name in loadings}


def _in_path_order(loadings: dict[str, LoadCase]) -> list[str]:
    """Each case after the one that it follows."""
    order: list[str] = []
    while waiting := [name for name in loadings if name not in order]:
        ready = [name for name in waiting if loadings[name].follows in (None, *order)]
        if not ready:
            raise SpecError(f"Case {waiting[0]!r} cannot follow {loadings[waiting[0]].follows!r}.")
        order += ready
    return order


def _buckling(
    structure: Structure, model: Model, linear: dict[str, CaseResult]
) -> dict[str, Buckling]:
    analysis, spans = model.analysis, structure.spans
    if not analysis.buckling:
        return {}
    assert model.frame is not None
    chosen = list(model.loadings() if analysis.buckling_cases is None else analysis.buckling_cases)
    found = {}
    for name in chosen:
        if name not in linear:
            warn(
                f"{name!r} is a response spectrum, which has no buckling factors.",
                "linear-spectrum",
            )
            continue
        if model.combinations.get(name, {}).keys() - model.cases.keys():
            warn(
                f"The buckling factors of {name!r} are for its static loads, less the spectrum.",
                "linear-spectrum",
            )
        progress(f"Finding how case {name} buckles")
        found[name] = find_buckling(structure, name, linear[name], analysis.buckling)
    reach = {name: float(each.factors.min(initial=np.inf)) for name, each in found.items()}
    cautions.warn_of_unseen_buckling(spans, model.frame, linear, reach)
    cautions.warn_of_early_yield(spans, linear, reach)
    return found


def _with_spectra(
    model: Model, static: dict[str, CaseResult], shaking: dict[str, CaseResult]
) -> dict[str, CaseResult]:
    cases = {name: static[name] for name in model.cases} | shaking
    for name, factors in model.combinations.items():
        terms = [(factor, shaking[case]) for case, factor in factors.items() if case in shaking]
        cases[name] = with_shaking(model, static[name], terms) if terms else static[name]
    if model.analysis.second_order or Feature.FORCE_CAPS in features_of(model):
        warn(
            "A response spectrum is linear: it ignores second-order effects and force caps.",
            "linear-spectrum",
        )
    return cases
