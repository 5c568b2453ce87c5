"""Response spectra: that of the load code, or the user's table."""

from math import prod

import numpy as np

from geomgen.actions.directions import seismic_directions
from geomgen.actions.structure import Structure
from geomgen.errors import SpecError
from geomgen.model import BeamSection, Chart, Floats, Series, Spectrum, SpringSection
from geomgen.spec.csv_tables import read_table
from geomgen.spec.tables.site import SeismicTable

_LONGEST_SHOWN = 100.0
_LEAST_PEAK = 50.0
_LONG_SPAN = 20_000.0
"""mm: EN 1998-1 4.3.3.5.2 shakes such a span vertically, and SP 14 one of 24 m."""


def spectra_of(structure: Structure, seismic: SeismicTable) -> tuple[tuple[Spectrum, ...], Chart]:
    """One for each direction: `seismic`, `seismic-2` and so on."""
    basis = structure.basis
    if not all(isinstance(b.section, BeamSection | SpringSection) for b in structure.model.blocks):
        raise SpecError(
            "site.seismic: a response spectrum is for frames, not for solids or shells."
        )
    if by_code := not (seismic.spectrum or seismic.spectrum_file):
        periods, accelerations = structure.rules.spectrum(structure.tower)
        if accelerations.max() < _LEAST_PEAK and not seismic.acceleration:
            raise SpecError(f"The code {structure.rules.code.name!r} gave no spectrum in mm/s².")
    else:
        periods, accelerations = _users_table(seismic)
        given = {"K0": seismic.importance, "K1": seismic.damage_factor, "Kψ": seismic.dissipation}
        accelerations = accelerations * prod(basis.given(k, v) for k, v in given.items() if v)
    basis.unverified("the modal seismic forces, and how the modes combine (SP 14)")
    basis.assume(
        "Each seismic direction acts alone, on the mass of the structure and its equipment: "
        "snow and other loads add no mass."
    )
    angles = np.radians(seismic_directions(structure))
    level = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]).round(15).tolist()
    vertical = seismic.directions is None and _spans_far(structure)
    if seismic.directions is None:
        listed = ", ".join(f"{angle:g}°" for angle in np.degrees(angles))
        vertically = "also" if vertical else "not"
        basis.assume(
            f"The ground moves along {listed}, from +x toward +y, and {vertically} vertically."
        )
    spectra = []
    for number, direction in enumerate(seismic.directions or level, 1):
        x, y, z = np.array(direction) / np.linalg.norm(direction)
        name = "seismic" if number == 1 else f"seismic-{number}"
        spectra.append(Spectrum(name, (float(x), float(y), float(z)), periods, accelerations))
    if vertical:
        source = "SP 14, for long spans"
        share = basis.value("Vertical over horizontal seismic action", None, 0.75, source, True)
        name = f"seismic-{len(spectra) + 1}"
        spectra.append(Spectrum(name, (0.0, 0.0, 1.0), periods, share * accelerations))
    shown = periods < (_LONGEST_SHOWN if by_code else np.inf)
    curve = Series("design spectrum", periods[shown], accelerations[shown] / 1000)
    note = (
        "From the code, with the factors in the table of coefficients." if by_code else "As given."
    )
    return tuple(spectra), Chart(
        "Design spectrum", "Period, s", "Acceleration, m/s²", [curve], note
    )


def _spans_far(structure: Structure) -> bool:
    """Whether, in plan, some point is half a long span from every support."""
    plan = structure.model.nodes[:, :2]
    feet = plan[(structure.model.held() | (structure.model.springs() > 0))[:, 2]]
    if structure.tower or not len(feet):
        return False
    from scipy.spatial import KDTree  # Slow to import.

    return bool(KDTree(feet).query(plan)[0].max() >= _LONG_SPAN / 2)


def _users_table(seismic: SeismicTable) -> tuple[Floats, Floats]:
    if seismic.spectrum_file is not None:
        aliases = {"t": "period", "sa": "acceleration", "a": "acceleration"}
        table = read_table(seismic.spectrum_file, ("period", "acceleration"), aliases=aliases)
        periods, values = table.numbers("period", "s"), table.numbers("acceleration", "mm/s²")
        key = seismic.spectrum_file.name
    else:
        (periods, values), key = np.array(seismic.spectrum).T, "site.seismic.spectrum"
    if len(periods) < 2 or periods[0] != 0 or (np.diff(periods) <= 0).any() or (values < 0).any():
        raise SpecError(
            f"{key} needs two rows or more, with periods that rise from 0 and no acceleration "
            "below 0. Nothing is extrapolated."
        )
    if values.max() < _LEAST_PEAK:
        raise SpecError(
            f"{key}: the largest acceleration is {values.max():g} mm/s², which is no earthquake. "
            'Give the unit: "2.5 m/s^2", or the heading "acceleration, m/s^2".'
        )
    return periods, values
