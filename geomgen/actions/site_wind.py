"""A site's wind from every direction that matters: its load cases and their sheets."""

from functools import partial
from typing import Any

import numpy as np

from geomgen._support.events import warn
from geomgen.actions.appendages import find_appendages
from geomgen.actions.decks import Deck, vertical_case
from geomgen.actions.directions import alike_all_round
from geomgen.actions.gust import Vibration
from geomgen.actions.structure import Structure
from geomgen.actions.unused_options import refuse_keys_of_other_outlines
from geomgen.actions.wind import MODE_COLUMNS, SHEET_COLUMNS, WindLoads, directions_of, wind_loads
from geomgen.fem.regions import is_solid
from geomgen.model import DataTable, Findings, Floats, LoadCase
from geomgen.protocols.design import Solve

_FLAT = 5.0
"""The steepest flat roof, in degrees (EN 1991-1-4 7.2.3)."""


def wind_cases(
    structure: Structure, solve: Solve, decks: list[Deck], coating: Floats | None
) -> tuple[list[LoadCase], list[str], Findings]:
    """The cases, the suffix of each direction, and the load sheet."""
    structure.refuse_mixed("wind")
    basis, wind, code = structure.basis, structure.rules.wind_table, structure.rules.wind
    refuse_keys_of_other_outlines(structure, wind)
    if not wind.gust:
        basis.assume("The gusts are left out, though the code asks for them.")
    appendages = find_appendages(structure) if wind.gust and wind.dynamic_factor is None else []
    blown = partial(wind_loads, structure, Vibration(structure.model, solve), appendages)
    angles = directions_of(structure, wind)
    suffixes = ["", *(f"-{angle:g}" for angle in angles[1:])]
    winds: list[WindLoads] = []
    for angle, suffix in zip(angles, suffixes, strict=True):
        winds.append(blown(angle, suffix))
        if coating is not None:
            winds.append(blown(angle, f"-iced{suffix}", coating))
    listed = ", ".join(f"{angle:g}°" for angle in angles)
    basis.assume(f"The wind blows toward {listed}, from +x toward +y.")
    if structure.round and wind.direction is None and alike_all_round(structure):
        basis.assume(
            "The structure is round, so the worst member of a group, and the worst foundation, "
            "stand for all the others."
        )
    cases = [case for loads in winds for case in (loads.mean, loads.gust) if case]
    rows = [row for loads in winds for row in loads.rows]
    note = f"{code.formulas} z and k are means by area. No load factor is included."
    tables = [DataTable("Load sheet: wind", SHEET_COLUMNS, rows, note, "wind.csv")]
    if rows := [row for loads in winds for row in loads.mode_rows]:
        note = "The modes that sway with the wind. Modes of one frequency count as one."
        tables.append(DataTable("Load sheet: gust modes", MODE_COLUMNS, rows, note))
    _warn_of_pitched_roofs(structure, decks)
    if decks and (lifted := _suction(structure, winds, decks)):
        cases.append(lifted[0])
        tables.append(lifted[1])
    summary: dict[str, Any] = {"wind_directions": angles}
    if winds[0].mode_rows and wind.frequency is None:
        summary["sway_frequency"] = winds[0].frequency
        summary["limit_frequency"] = code.limit_frequency(winds[0].body) or None
    if wind.gust:
        summary["dynamic_factor"] = code.dynamic_factor(winds[0].body, winds[0].frequency)
    beyond = ("vortex shedding and galloping",)
    return cases, suffixes, Findings(tables=tuple(tables), summary=summary, out_of_scope=beyond)


def _warn_of_pitched_roofs(structure: Structure, decks: list[Deck]) -> None:
    """A solid's own faces take the wind. A roof that is only an area has no side to show it."""
    given = sum(item.wind_area or 0 for item in structure.site.equipment)
    for deck in (deck for deck in decks if not is_solid(structure.model, deck.name)):
        slope = deck.slope
        if deck.on_members:
            rises = np.abs(structure.frame.axes[deck.targets, 0, 2]).clip(max=1)
            slope = max(slope, np.average(np.degrees(np.arcsin(rises)), weights=deck.areas))
        # A gable shows half of its plan times the tangent. Half of that is taken as meant for it.
        if slope > _FLAT and given < deck.areas.sum() * np.tan(np.radians(min(slope, 80))) / 4:
            warn(
                f"The roof on {deck.name!r} slopes by {slope:.3g}°, but takes no horizontal "
                "wind. Give the area that it shows to the wind as site.equipment, with wind_area.",
                "assumed-input",
                f"horizontal wind on the roof {deck.name!r}",
            )


def _suction(
    structure: Structure, winds: list[WindLoads], decks: list[Deck]
) -> tuple[LoadCase, DataTable] | None:
    wind, code = structure.rules.wind_table, structure.rules.wind
    if wind.roof_suction == 0 or (wind.roof_suction is None and structure.round):
        return None
    source = "the middle of a flat roof, SP 20 В.1.2"
    lift = structure.basis.value(
        "Suction on roofs", wind.roof_suction, 0.7, source, unverified=True
    )
    pressures, rows = [], []
    for deck in decks:
        ratios = (float(code.gust_ratio(deck.top, w.body, w.frequency)) for w in winds if w.gust)
        mean, ratio = float(code.mean_pressure(deck.top)), max(ratios, default=0.0)
        pressures.append(lift * mean * (1 + ratio))
        area, k = deck.areas.sum(), mean / code.reference_pressure
        rows.append(
            (deck.name, deck.top / 1e3, k, ratio, lift, area / 1e6, pressures[-1] * area / 1e3)
        )
    columns = ("Roof", "Height z, m", "k", "Gust / mean", "c", "Area in plan, m²", "Lift, kN")
    note = "Mean and gust together, in the uplift combinations only. Edges and canopies take more."
    table = DataTable("Load sheet: roof suction", columns, rows, note)
    return vertical_case(structure, "suction", decks, pressures), table
