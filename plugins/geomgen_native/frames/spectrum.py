"""Response spectra: each mode's peak response, joined by the complete quadratic combination."""

from typing import Any

import numpy as np

from geomgen.model import CaseResult, Floats, Model, Spectrum, mid_moments
from geomgen.plugin import SpecError, warn
from geomgen_native.frames import elements
from geomgen_native.frames.loads import Loads, place_loads
from geomgen_native.frames.modes import Inertia, ModalBasis
from geomgen_native.frames.statics import FIELDS, linear_result, solve_linear

ENOUGH_MASS = 0.9


def captured_mass(inertia: Inertia, basis: ModalBasis, spectrum: Spectrum) -> float:
    """The modes' share of the mass along the shaking, less point masses on the supports."""
    spans, direction = inertia.structure.spans, _direction(spectrum)
    grounded = inertia.point_masses[spans.junctions] @ (spans.held[:, :3] @ direction**2)
    if basis.complete or grounded >= basis.mass:
        return 1.0
    return float(((basis.excitation @ direction) ** 2).sum() / (basis.mass - grounded))


def spectrum_result(
    model: Model, inertia: Inertia, basis: ModalBasis, spectrum: Spectrum
) -> CaseResult:
    """Magnitudes. `applied` is the base shear, which is less than the sum of the reactions."""
    if (share := captured_mass(inertia, basis, spectrum)) < ENOUGH_MASS:
        warn(
            f"Spectrum {spectrum.name!r}: the {len(basis.squares)} modes hold "
            f"{int(100 * share)}% of the mass, short of {ENOUGH_MASS:.0%}. The rest is applied as "
            "a static load, which is only an estimate. Raise analysis.modes.",
            "modal-mass",
            f"the higher modes of spectrum {spectrum.name!r}",
        )
    rates = np.sqrt(basis.squares)
    shares = basis.excitation @ _direction(spectrum)
    peaks = shares * _accelerations(spectrum, 2 * np.pi / rates)
    excited = np.flatnonzero(np.abs(shares) > 1e-7 * np.sqrt(basis.mass))
    cases = [_missing_mass(inertia, basis, spectrum)]
    for mode in excited:
        peak = peaks[mode]
        loads = _inertia_loads(inertia, peak * basis.junctions[mode], peak * basis.values[mode])
        values = peak / basis.squares[mode] * basis.values[mode]
        cases.append(linear_result(inertia.structure, loads, values, peak * basis.excitation[mode]))
    weights = np.eye(len(cases))
    weights[1:, 1:] = correlation(rates[excited], spectrum.damping)

    def joined(responses: list[Floats]) -> Floats:
        stacked = np.array(responses)
        squares = (stacked * np.tensordot(weights, stacked, 1)).sum(axis=0)
        return np.asarray(np.sqrt(np.maximum(squares, 0.0)))

    fields: dict[str, Any] = {name: joined([getattr(c, name) for c in cases]) for name in FIELDS}
    middle = joined([mid_moments(model, case) for case in cases])
    return CaseResult(**fields, mid_moments=middle, enveloped=True)


def _missing_mass(inertia: Inertia, basis: ModalBasis, spectrum: Spectrum) -> CaseResult:
    """The mass that the modes leave out, moving as one at the most that a higher mode could get."""
    direction = _direction(spectrum)
    shortest = 0.0 if basis.complete else 2 * np.pi / np.sqrt(basis.squares[-1])
    periods = np.append(spectrum.periods[spectrum.periods < shortest], shortest)
    peak = np.interp(periods, spectrum.periods, spectrum.accelerations).max()
    shares = basis.excitation @ direction
    junctions = np.append(direction, np.zeros(3)) - np.tensordot(shares, basis.junctions, 1)
    loads = _inertia_loads(inertia, peak * junctions, -peak * shares @ basis.values)
    total = peak * (basis.mass * direction - shares @ basis.excitation)
    [values] = solve_linear(inertia.structure, [loads])
    return linear_result(inertia.structure, loads, values, total)


def _inertia_loads(inertia: Inertia, junctions: Floats, values: Floats) -> Loads:
    """Mass times an acceleration of the junctions and the inner unknowns."""
    unknowns = inertia.structure.unknowns
    by_element = unknowns.at_elements(junctions, values)
    nodal = inertia.point_masses[:, None] * unknowns.at_nodes(junctions, by_element)
    nodal[:, 3:] = 0.0
    along = elements.times(inertia.member_mass, by_element)
    return place_loads(unknowns, nodal, along, np.zeros_like(junctions))


def correlation(rates: Floats, damping: float) -> Floats:
    """Der Kiureghian's coefficients between modes of equal damping; 1 for repeated modes."""
    r, square = rates[:, None] / rates, max(damping, 1e-4) ** 2
    spread = (1 - r**2) ** 2 + 4 * square * r * (1 + r) ** 2
    return np.asarray(8 * square * (1 + r) * r**1.5 / spread)


def with_shaking(
    model: Model, base: CaseResult, terms: list[tuple[float, CaseResult]]
) -> CaseResult:
    """Add factored spectra to a static state.

    Axial forces and reactions take the factor's sign. Every other value grows away from zero.
    """

    def added(name: str, signed: bool) -> Floats:
        start = mid_moments(model, base) if name == "mid_moments" else getattr(base, name)
        extra = sum((f if signed else abs(f)) * getattr(case, name) for f, case in terms)
        return np.asarray(start + (extra if signed else np.where(start < 0, -extra, extra)))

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
