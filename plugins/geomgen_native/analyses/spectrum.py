"""Response spectra: each mode's peak response, joined by the complete quadratic combination."""

from dataclasses import replace

import numpy as np

from geomgen.model import CaseResult, Floats, Model, Spectrum, mid_moments
from geomgen.plugin import SpecError, warn
from geomgen_native.analyses.modal import ModalBasis
from geomgen_native.analyses.static import solve_linear
from geomgen_native.elements.base import State
from geomgen_native.system.loading import Loading
from geomgen_native.system.recovery import Solution, case_results
from geomgen_native.system.structure import Structure

ENOUGH_MASS = 0.9


def captured_mass(model: Model, basis: ModalBasis, spectrum: Spectrum) -> float:
    """The modes' share of the mass along the excitation, less point masses on the supports."""
    direction = _direction(spectrum)
    grounded = 1e-3 * model.point_masses() @ (model.held()[:, :3] @ direction**2)
    if basis.complete or grounded >= basis.mass * (1 - 1e-12):
        return 1.0
    return float(((basis.excitation @ direction) ** 2).sum() / (basis.mass - grounded))


def spectrum_result(structure: Structure, basis: ModalBasis, spectrum: Spectrum) -> CaseResult:
    """Magnitudes. `applied` is the base shear, which is less than the sum of the reactions."""
    model, dofs, direction = structure.model, structure.dofs, _direction(spectrum)
    if (share := captured_mass(model, basis, spectrum)) < ENOUGH_MASS:
        warn(
            f"Spectrum {spectrum.name!r}: the {len(basis.squares)} modes hold "
            f"{int(100 * share)}% of the mass, short of {ENOUGH_MASS:.0%}. The rest is applied as "
            "a static load, which is only an estimate. Raise analysis.modes.",
            "modal-mass",
            f"the higher modes of spectrum {spectrum.name!r}",
        )

    def inertia(a: Floats, total: Floats) -> Loading:
        states = {element: State(acceleration=a[rows]) for element, rows in dofs.of.items()}
        force = (structure.mass @ a[:, None])[:, 0]
        return Loading(spectrum.name, force, total, states, np.zeros(dofs.retained))

    omega, shares = np.sqrt(basis.squares), basis.excitation @ direction
    peaks = shares * _accelerations(spectrum, 2 * np.pi / omega)
    # The missing mass moves as one, at the most that a higher mode could get.
    shortest = 0.0 if basis.complete else 2 * np.pi / omega[-1]
    periods = np.append(spectrum.periods[spectrum.periods < shortest], shortest)
    peak = np.interp(periods, spectrum.periods, spectrum.accelerations).max()
    missing = peak * (direction @ basis.translations - shares @ basis.shapes)
    total = peak * (basis.mass * direction - shares @ basis.excitation)
    cases = case_results(structure, solve_linear(structure, [inertia(missing, total)]))
    excited = np.flatnonzero(np.abs(shares) > 1e-7 * np.sqrt(basis.mass))
    for mode in excited:
        a = peaks[mode] * basis.shapes[mode]
        loading, u = inertia(a, peaks[mode] * basis.excitation[mode]), a / basis.squares[mode]
        internal = structure.elastic_forces(u[: dofs.retained, None])[:, 0]
        cases += case_results(structure, [Solution(loading, u, internal)])
    weights = np.eye(len(cases))
    weights[1:, 1:] = correlation(omega[excited], spectrum.damping)

    def joined(responses: list[Floats]) -> Floats:
        stacked = np.array(responses)
        squares = (stacked * np.tensordot(weights, stacked, 1)).sum(axis=0)
        return np.asarray(np.sqrt(np.maximum(squares, 0.0)))

    by_field = zip(*(case.fields() for case in cases), strict=True)
    fields = [replace(alike[0], values=joined([f.values for f in alike])) for alike in by_field]
    middle = joined([mid_moments(model, case) for case in cases])
    applied = joined([case.applied for case in cases])
    return CaseResult.of(fields, applied, mid_moments=middle, enveloped=True)


def correlation(omega: Floats, damping: float) -> Floats:
    """Der Kiureghian's coefficients between modes of equal damping; 1 for repeated modes."""
    r, square = omega[:, None] / omega, max(damping, 1e-4) ** 2
    spread = (1 - r**2) ** 2 + 4 * square * r * (1 + r) ** 2
    return np.asarray(8 * square * (1 + r) * r**1.5 / spread)


def with_spectra(
    model: Model, base: CaseResult, terms: list[tuple[float, CaseResult]]
) -> CaseResult:
    """Add factored spectra to a static state.

    Their magnitudes add. Axial forces and reactions take the sign of the leading factor, and every
    other value grows away from zero.
    """
    sign = np.sign(max((factor for factor, _ in terms), key=abs))

    def added(name: str, signed: bool) -> Floats:
        start = mid_moments(model, base) if name == "mid_moments" else getattr(base, name)
        extra = sum(abs(f) * getattr(case, name) for f, case in terms)
        return np.asarray(start + extra * (sign if signed else np.where(start < 0, -1, 1)))

    forces = added("section_forces", signed=False)
    forces[:, :, 0] = added("section_forces", signed=True)[:, :, 0]
    return CaseResult(
        added("displacement", signed=False),
        added("reaction", signed=True),
        added("applied", signed=True),
        added("rotation", signed=False),
        added("reaction_moment", signed=True),
        forces,
        enveloped=True,
        mid_moments=added("mid_moments", signed=False),
    )


def _direction(spectrum: Spectrum) -> Floats:
    size = np.linalg.norm(spectrum.direction)
    if not size > 0:
        raise SpecError(f"Spectrum {spectrum.name!r} has no direction.")
    return np.asarray(np.array(spectrum.direction) / size)


def _accelerations(spectrum: Spectrum, periods: Floats) -> Floats:
    given = spectrum.periods
    if not len(given) or (np.diff(given) < 0).any():
        raise SpecError(f"Spectrum {spectrum.name!r}: give its periods in rising order.")
    outside = periods[(periods < given[0]) | (periods > given[-1])]
    if len(outside):
        raise SpecError(
            f"Spectrum {spectrum.name!r} covers periods from {given[0]:g} to {given[-1]:g} s, but "
            f"the frame has a mode at {outside[0]:.4g} s. Extend its table."
        )
    return np.asarray(np.interp(periods, given, spectrum.accelerations))
