"""Adds a site's loads and their combinations to a model, and writes the load sheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from geomgen._support.name_matching import find_name
from geomgen.actions.combinations import with_combinations
from geomgen.actions.decks import decks_of
from geomgen.actions.ice import ice_loads
from geomgen.actions.own_cases import JOINED, joined_cases, respelt
from geomgen.actions.seismic import spectra_of
from geomgen.actions.site_wind import wind_cases
from geomgen.actions.snow import snow_loads
from geomgen.actions.structure import UP, Structure, forces_at
from geomgen.actions.unchecked_loads import warn_of_loose_cases, warn_of_massless_weights
from geomgen.actions.unused_options import warn_of_idle_keys
from geomgen.errors import SpecError, suggest
from geomgen.model import GRAVITY, DataTable, Findings, LoadCase, Model, PointMasses
from geomgen.protocols.basis import Basis
from geomgen.protocols.design import Design, Solve
from geomgen.spec.spec import Spec


def apply_site(model: Model, design: Design, spec: Spec, solve: Solve) -> tuple[Model, Findings]:
    """The cases hold characteristic values, and the combinations hold the factors."""
    site = spec.site
    if site is None or design.exposure.family_loads:
        return model, Findings()
    basis = Basis()
    structure = _with_equipment(Structure(respelt(model), design.exposure, site, basis))
    model = structure.model
    _check_placement(structure)
    warn_of_idle_keys(structure)
    made, sheet, directions = _weights(structure), Findings(), [""] * ("wind" in model.cases)
    decks, coating, winds = decks_of(structure), None, ["wind", "gust"]
    if site.ice is not None:
        iced = ice_loads(structure, site.ice)
        coating = iced.coating
    if site.wind is not None:
        blown, directions, sheet = wind_cases(structure, site.wind, solve, decks, coating)
        made += blown
        winds = [case.name for case in blown]
    if site.snow is not None and (snow := snow_loads(structure, site.snow, decks)):
        made.append(snow[0])
        sheet += Findings(tables=(snow[1],), out_of_scope=("snow drifts and partial snow",))
    if site.ice is not None:
        made.append(iced.case)
        sheet += Findings(tables=(iced.sheet,))
    if site.seismic is not None:
        spectra, chart = spectra_of(structure, site.seismic)
        model = replace(model, analysis=replace(model.analysis, spectra=spectra))
        sheet += Findings(charts=(chart,))

    included = included_cases(model, site.include)
    shaken, own = [spectrum.name for spectrum in model.analysis.spectra], model
    model = replace(model, cases=joined_cases(model.cases, made, directions))
    model = with_combinations(model, site, basis, directions, included, not structure.round)
    weights = [name for name in own.cases if name not in JOINED or name == "dead"]
    if shaken:
        warn_of_massless_weights(model, ["dead", *weights, "snow"], "the earthquake's forces")
    if "sway_frequency" in sheet.summary:
        warn_of_massless_weights(own, weights, "the gusts")
    warn_of_loose_cases(model, spec, own.cases, [*winds, *shaken])
    combinations = model.combinations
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
    return model, findings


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


def _combination_table(combinations: Mapping[str, Mapping[str, float]]) -> DataTable:
    rows = [
        (name, " + ".join(f"{f:.4g} {case}" for case, f in terms.items()).replace("+ -", "− "))
        for name, terms in combinations.items()
    ]
    note = "Each factor is γn·γf·ψ (SP 20 section 6; EN 1990 6.10). Sway and sag are unfactored."
    return DataTable("Combinations", ("Name", "Loads"), rows, note)
