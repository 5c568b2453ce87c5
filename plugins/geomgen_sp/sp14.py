"""The design spectrum of SP 14.13330.2018, section 5."""

import numpy as np
from numpy.typing import ArrayLike

from geomgen.model import Floats
from geomgen.plugin import Basis, SeismicTable

_GROUND_ACCELERATION = {7: 1.0, 8: 2.0, 9: 4.0}
_CORNER_PERIODS = {"I": 0.4, "II": 0.4, "III": 0.8, "IV": 0.8}
_LONGEST_PERIOD = 100.0


def amplification(period: ArrayLike, soil: str) -> Floats:
    """β: 1 + 15·T up to 0.1 s, 2.5 up to Tc, then 2.5·√(Tc/T), and never below 0.8."""
    periods, corner = np.asarray(period, dtype=float), _CORNER_PERIODS[soil]
    falling = 2.5 * np.sqrt(corner / np.maximum(periods, corner))
    return np.asarray(np.maximum(np.minimum(1 + 15 * periods, falling), 0.8))


def design_spectrum(table: SeismicTable, tower: bool, basis: Basis) -> tuple[Floats, Floats]:
    """K0·K1·Kψ·A·β(T)."""
    peak, ground = 1000.0, _GROUND_ACCELERATION.get(table.intensity or 0, 0.0)
    own = table.acceleration and table.acceleration / 1000
    for name, given, usual, source in (
        ("Ground acceleration A, m/s²", own, ground, f"intensity {table.intensity}"),
        ("K0", table.importance, 1.0, "an ordinary structure"),
        ("K1", table.damage_factor, 1.0, "no damage allowed"),
        ("Kψ", table.dissipation, 1.5 if tower else 1.0, "1.5 for towers"),
    ):
        peak *= basis.value(name, given, usual, f"SP 14, {source}", unverified=True)
    corner = _CORNER_PERIODS[table.soil]
    basis.value(
        "Corner period Tc, s", None, corner, f"SP 14, soil {table.soil}", table.soil == "IV"
    )
    falling = np.geomspace(corner, corner * (2.5 / 0.8) ** 2, 100)
    periods = np.concatenate([[0.0, 0.1], falling, [_LONGEST_PERIOD]])
    return periods, peak * amplification(periods, table.soil)
