"""Response spectra: that of SP 14.13330.2018, or the user's table."""

import numpy as np
from numpy.typing import ArrayLike

from geomgen.actions.directions import shaking_directions
from geomgen.actions.structure import Structure
from geomgen.errors import SpecError
from geomgen.model import Chart, Floats, Series, Spectrum
from geomgen.spec.csv_tables import read_table
from geomgen.spec.tables.site import SeismicTable

_GROUND_ACCELERATION = {7: 1.0, 8: 2.0, 9: 4.0}
_LONGEST_PERIOD = 100.0


def amplification(period: ArrayLike, soil: str) -> Floats:
    """β: 1 + 15·T up to 0.1 s, 2.5 up to Tc, then 2.5·√(Tc/T), and never below 0.8."""
    periods, corner = np.asarray(period, dtype=float), _corner(soil)
    falling = 2.5 * np.sqrt(corner / np.maximum(periods, corner))
    return np.asarray(np.maximum(np.minimum(1 + 15 * periods, falling), 0.8))


def spectra_of(structure: Structure, seismic: SeismicTable) -> tuple[tuple[Spectrum, ...], Chart]:
    """One for each direction: `seismic`, `seismic-2` and so on."""
    basis = structure.basis
    if structure.model.frame is None:
        raise SpecError("site.seismic: a response spectrum is for frames, not for a solid.")
    by_code = not (seismic.spectrum or seismic.spectrum_file)
    periods, accelerations = _sp14(structure, seismic) if by_code else _users_table(seismic)
    for name, given, usual, source in (
        ("K0", seismic.importance, 1.0, "SP 14, an ordinary structure"),
        ("K1", seismic.damage_factor, 1.0, "SP 14, no damage allowed"),
        ("Kψ", seismic.dissipation, 1.5 if structure.tower else 1.0, "SP 14, 1.5 for towers"),
    ):
        if by_code or given is not None:
            accelerations = accelerations * basis.value(name, given, usual, source, recalled=True)
    basis.recalled("the modal seismic force K0·K1·m·A·β·Kψ·η, and how the modes add (SP 14)")
    basis.assume(
        "Each direction of shaking acts alone, on the mass of the structure and its equipment: "
        "snow and other loads add no mass."
    )
    turns = np.radians(shaking_directions(structure))
    level = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]).round(15).tolist()
    if seismic.directions is None:
        listed = ", ".join(f"{angle:g}°" for angle in np.degrees(turns))
        basis.assume(f"The ground shakes along {listed}, from +x toward +y, and not vertically.")
    spectra = []
    for number, direction in enumerate(seismic.directions or level, 1):
        x, y, z = np.array(direction) / np.linalg.norm(direction)
        name = "seismic" if number == 1 else f"seismic-{number}"
        spectra.append(Spectrum(name, (float(x), float(y), float(z)), periods, accelerations))
    shown = periods < (_LONGEST_PERIOD if by_code else np.inf)
    curve = Series("design spectrum", periods[shown], accelerations[shown] / 1000)
    note = "K0·K1·Kψ·A·β(T), SP 14 section 5." if by_code else "As given."
    return tuple(spectra), Chart(
        "Design spectrum", "Period, s", "Acceleration, m/s²", [curve], note
    )


def _corner(soil: str) -> float:
    return 0.4 if soil in ("I", "II") else 0.8


def _sp14(structure: Structure, seismic: SeismicTable) -> tuple[Floats, Floats]:
    peak = 1000 * structure.basis.value(
        "Ground acceleration A, m/s²",
        seismic.acceleration and seismic.acceleration / 1000,
        _GROUND_ACCELERATION.get(seismic.intensity or 0, 0.0),
        f"SP 14, intensity {seismic.intensity}",
        recalled=True,
    )
    corner = _corner(seismic.soil)
    source = f"SP 14, soil {seismic.soil}"
    structure.basis.value("Corner period Tc, s", None, corner, source, seismic.soil == "IV")
    falling = np.geomspace(corner, corner * (2.5 / 0.8) ** 2, 100)
    periods = np.concatenate([[0.0, 0.1], falling, [_LONGEST_PERIOD]])
    return periods, peak * amplification(periods, seismic.soil)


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
    if values.max() < 50:
        raise SpecError(
            f"{key}: the largest acceleration is {values.max():g} mm/s², which is no earthquake. "
            'Give the unit: "2.5 m/s^2", or the heading "acceleration, m/s^2".'
        )
    return periods, values
