"""Adds a site's loads and their combinations to a model, and writes the load sheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from geomgen.codes.basis import Basis
from geomgen.codes.combinations import code_combinations
from geomgen.codes.gust import Vibration
from geomgen.codes.ice import ice_loads
from geomgen.codes.omissions import warn_of_massless_weights
from geomgen.codes.own_cases import JOINED, joined_cases, respelt
from geomgen.codes.seismic import spectra_of
from geomgen.codes.snow import UP, Deck, decks_of, snow_loads, vertical_case
from geomgen.codes.structure import Structure, forces_at
from geomgen.codes.wind import (
    MODE_COLUMNS,
    SHEET_COLUMNS,
    WindLoads,
    directions_of,
    refuse_idle_keys,
    wind_loads,
)
from geomgen.codes.wind_code import WindCode, wind_code
from geomgen.design import Design, Solve
from geomgen.errors import SpecError, suggest
from geomgen.events import warn
from geomgen.lookalikes import find_name
from geomgen.model import GRAVITY, DataTable, Findings, Floats, LoadCase, Model, PointMasses
from geomgen.spec.spec import Spec
from geomgen.spec.tables.wind import WindTable


def apply_site(model: Model, design: Design, spec: Spec, solve: Solve) -> tuple[Model, Findings]:
    """The cases hold characteristic values, and the combinations hold the factors."""
    site = spec.site
    if site is None or design.exposure.family_loads:
        return model, Findings()
    basis = Basis()
    structure = _with_equipment(Structure(respelt(model), design.exposure, site, basis))
    model = structure.model
    _check_placement(structure)
    made, sheet, directions = _weights(structure), Findings(), [""] * ("wind" in model.cases)
    decks, coating = decks_of(structure), None
    if site.ice is not None:
        iced = ice_loads(structure, site.ice)
        coating = iced.coating
    if site.wind is not None:
        blown, directions, sheet = _wind(structure, site.wind, solve, decks, coating)
        made += blown
    if site.snow is not None and (snow := snow_loads(structure, site.snow, decks)):
        made.append(snow[0])
        sheet += Findings(tables=(snow[1],))
    if site.ice is not None:
        made.append(iced.case)
        sheet += Findings(tables=(iced.sheet,))
    if site.seismic is not None:
        spectra, chart = spectra_of(structure, site.seismic)
        model = replace(model, analysis=replace(model.analysis, spectra=spectra))
        sheet += Findings(charts=(chart,))

    cases = joined_cases(model.cases, made, directions)
    shaken = [spectrum.name for spectrum in model.analysis.spectra]
    included = included_cases(model, site.include)
    combinations = code_combinations(
        site, basis, cases, directions, shaken, included, not structure.round
    )
    if shaken:
        carried, outcome = ["dead", *included, "snow"], "the earthquake's forces are too low"
        warn_of_massless_weights(replace(model, cases=cases), carried, outcome)
    elif "sway_frequency" in sheet.summary:
        outcome = "the frequencies are too high, and the gusts may be too low"
        warn_of_massless_weights(model, ["dead"], outcome)
    for name in (*combinations, *shaken):
        if name in cases:
            raise SpecError(f"The load case {name!r} has a name that [site] uses. Rename it.")
    combinations |= {name: dict(factors) for name, factors in model.combinations.items()}
    warn_of_loose_cases(spec, combinations)
    summary: dict[str, Any] = {
        "code": site.code,
        **sheet.summary,
        "combinations": combinations,
        "unverified": list(basis.unverified),
    }
    findings = (
        replace(sheet, summary={"site": summary})
        + Findings(tables=(_combination_table(combinations),))
        + basis.findings("Load sheet: coefficients")
    )
    return replace(model, cases=cases, combinations=combinations), findings


def _with_equipment(structure: Structure) -> Structure:
    masses = list(structure.model.masses)
    for index, item in enumerate(structure.site.equipment):
        region = structure.region(item.region, f"site.equipment.{index}.region")
        if item.mass is not None:
            nodes, shares = structure.spread(region)
            masses.append(PointMasses(region, nodes, item.mass * shares))
    if len(masses) == len(structure.model.masses):
        return structure
    return replace(structure, model=replace(structure.model, masses=tuple(masses)))


def _check_placement(structure: Structure) -> None:
    if structure.heights.max() <= 0 and (structure.site.wind or structure.site.ice):
        raise SpecError(
            f"Nothing stands above the ground, which is at z = {structure.ground:g}. "
            "Z is up; site.ground sets the level."
        )
    if any(plane.axis == 2 for plane in structure.model.symmetry):
        raise SpecError("[site] adds weight, which is not symmetric about z. Remove mesh.symmetry.")
    lowest, highest = structure.heights.min() / 1000, structure.heights.max() / 1000
    structure.basis.assume(
        f"The structure stands from {lowest:g} m to {highest:g} m above the ground."
    )
    if structure.model.symmetry:
        structure.basis.assume("The load sheet gives the areas and loads of the modelled part.")


def _weights(structure: Structure) -> list[LoadCase]:
    """`dead` weighs the masses too. `equipment` repeats them, to carry a factor's difference."""
    model = structure.model
    weighed = "dead" in model.cases and any(model.cases["dead"].gravity)
    cases = [LoadCase("dead", gravity=(0.0, 0.0, 0.0 if weighed else -GRAVITY))]
    if structure.site.factors.equipment is not None and model.masses:
        loads = (forces_at(m.nodes, np.outer(-1e-3 * GRAVITY * m.masses, UP)) for m in model.masses)
        cases.append(LoadCase("equipment", tuple(loads)))
    return cases


def _wind(
    structure: Structure, wind: WindTable, solve: Solve, decks: list[Deck], coating: Floats | None
) -> tuple[list[LoadCase], list[str], Findings]:
    basis = structure.basis
    code = wind_code(structure.site.code, wind, basis)
    refuse_idle_keys(structure, wind)
    if not wind.gust:
        basis.assume("The gusts are left out, though the code asks for them.")
    vibration = Vibration(structure.model, solve)
    angles = directions_of(structure, wind)
    suffixes = ["", *(f"-{angle:g}" for angle in angles[1:])]
    blown: list[WindLoads] = []
    for angle, suffix in zip(angles, suffixes, strict=True):
        blown.append(wind_loads(structure, wind, code, vibration, angle, suffix))
        if coating is not None:
            blown.append(
                wind_loads(structure, wind, code, vibration, angle, f"-iced{suffix}", coating)
            )
    listed = ", ".join(f"{angle:g}°" for angle in angles)
    basis.assume(f"The wind blows toward {listed}, from +x toward +y.")
    if structure.round and wind.direction is None:
        basis.assume(
            "The structure is round, so the worst member of a group, and the worst foundation, "
            "stand for all the others."
        )
    basis.assume("Vortex shedding, galloping and the vibration of single members are not assessed.")
    cases = [case for loads in blown for case in (loads.mean, loads.gust) if case]
    rows = [row for loads in blown for row in loads.rows]
    note = f"{code.formulas} z and k are means by area. No load factor is included."
    tables = [DataTable("Load sheet: wind", SHEET_COLUMNS, rows, note, "wind.csv")]
    if rows := [row for loads in blown for row in loads.mode_rows]:
        note = "The modes that sway with the wind. Modes of one frequency count as one."
        tables.append(DataTable("Load sheet: gust modes", MODE_COLUMNS, rows, note))
    if decks and (lifted := _suction(structure, wind, code, blown, decks)):
        cases.append(lifted[0])
        tables.append(lifted[1])
    summary: dict[str, Any] = {"wind_directions": angles}
    if blown[0].mode_rows:
        summary["sway_frequency"] = blown[0].frequency
        summary["limit_frequency"] = code.limit_frequency(blown[0].body) or None
    if wind.gust:
        summary["dynamic_factor"] = code.dynamic_factor(blown[0].body, blown[0].frequency)
    return cases, suffixes, Findings(tables=tuple(tables), summary=summary)


def _suction(
    structure: Structure, wind: WindTable, code: WindCode, blown: list[WindLoads], decks: list[Deck]
) -> tuple[LoadCase, DataTable] | None:
    if wind.roof_suction == 0 or (wind.roof_suction is None and structure.round):
        return None
    source = "the middle of a flat roof, SP 20 В.1.2"
    lift = structure.basis.value("Suction on roofs", wind.roof_suction, 0.7, source, recalled=True)
    pressures, rows = [], []
    for deck in decks:
        ratios = (float(code.gust_ratio(deck.top, w.body, w.frequency)) for w in blown if w.gust)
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


def included_cases(model: Model, include: Mapping[str, float]) -> dict[str, float]:
    found = {}
    for typed, factor in include.items():
        name = find_name(typed, model.cases)
        if name is None:
            raise SpecError(f"site.include.{typed}: no such case. {suggest(typed, model.cases)}")
        if name in JOINED:
            raise SpecError(f"site.include.{typed}: it is already combined. See [site.factors].")
        if any(model.cases[name].gravity):
            raise SpecError(f"site.include.{typed}: it holds self weight, and so does 'dead'.")
        found[name] = factor
    return found


def warn_of_loose_cases(spec: Spec, combinations: Mapping[str, Mapping[str, float]]) -> None:
    used = {case for factors in combinations.values() for case in factors}
    for name in dict.fromkeys(table.case for table in spec.loads):
        if find_name(name, used) is None:
            warn(
                f"The case {name!r} is in no combination, so it never acts with the weather. "
                f'Under [site], give its factor: include = {{ "{name}" = 1.2 }}.'
            )


def _combination_table(combinations: Mapping[str, Mapping[str, float]]) -> DataTable:
    rows = [
        (name, " + ".join(f"{f:.4g} {case}" for case, f in terms.items()).replace("+ -", "− "))
        for name, terms in combinations.items()
    ]
    note = "Each factor is γn·γf·ψ (SP 20 section 6; EN 1990 6.10). Sway and sag are unfactored."
    return DataTable("Combinations", ("Name", "Loads"), rows, note)
