"""The forces that a frame puts on its foundations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.checks.seismic_states import seismic_states
from geomgen.errors import GeomgenError
from geomgen.fem.reanalysis import loaded
from geomgen.fem.regions import solid_nodes, supported_nodes
from geomgen.model import (
    CaseResult,
    Check,
    CheckKind,
    DataTable,
    Findings,
    Floats,
    Indices,
    LoadCase,
    Model,
    Results,
)
from geomgen.model.findings import Cell
from geomgen.protocols.design import Solve
from geomgen.spec.tables.checks import ChecksTable

_EXTREMES = {"bearing": 1e3, "uplift": 1e3, "shear": 1e3, "moment": 1e6}
_COLUMNS = (
    *("Node", "x, m", "y, m", "z, m"),
    *("Bearing, kN", "Bearing in", "Uplift, kN", "Uplift in"),
    *("Shear, kN", "Shear in", "Moment, kN·m", "Moment in"),
)


def foundation_findings(
    model: Model, results: Results, cases: Sequence[str], table: ChecksTable, solve: Solve | None
) -> Findings:
    """The reactions are those of a second-order analysis where that is what fails a check."""
    found, spectra = _findings(model, results, cases, table, {}), model.analysis.spectra
    if solve and found.checks and (spectra or not model.analysis.second_order):
        modes = model.analysis.modes if spectra else 0
        analysis = model.analysis.only(second_order=True, spectra=spectra, modes=modes)
        try:
            with collecting_warnings():
                solved = solve(replace(model, analysis=analysis))
                shaken = (name for name in cases if solved.cases[name].enveloped)
                growth = {name: _seismic_growth(model, solved, name, solve) for name in shaken}
                second = _findings(model, solved, cases, table, growth)
        except GeomgenError:
            return found + Findings(unchecked=("the foundations in second order",))
        if any(a.passed > b.passed for a, b in zip(found.checks, second.checks, strict=True)):
            return second + Findings(assumptions=("The foundations' forces are of second order.",))
    return found


def _seismic_growth(model: Model, results: Results, name: str, solve: Solve) -> Floats:
    """(node, 6): what second order adds, either way, to the reactions of a case's spectra."""

    def change(case: LoadCase) -> Floats:
        linear, second = (
            solve(loaded(model, [case], second_order=each)).cases[name] for each in (False, True)
        )
        return _reactions(second) - _reactions(linear)

    static = replace(model.loadings().get(name, LoadCase(name)), name=name)
    shaken = np.array([change(case) for case in seismic_states(model, results.modes, static)])
    return np.asarray(np.abs(shaken - change(static)).max(axis=0))


def _reactions(case: CaseResult) -> Floats:
    moment = 0 * case.reaction if case.reaction_moment is None else case.reaction_moment
    return np.hstack([case.reaction, moment])


def _findings(
    model: Model,
    results: Results,
    cases: Sequence[str],
    table: ChecksTable,
    growth: Mapping[str, Floats],
) -> Findings:
    """Each node of a member that has a restraint or a spring is one foundation."""
    supported, solid = supported_nodes(model), solid_nodes(model)
    nodes = np.flatnonzero(supported & ~solid)
    capacities = {"bearing": table.foundation_bearing, "uplift": table.foundation_uplift}
    missed = any(capacities.values()) and (supported & solid).any()
    unchecked = ("the foundations under solid parts",) if missed else ()
    if not len(nodes):
        return Findings(unchecked=unchecked)
    places = model.nodes[supported]
    arms = places - [*places[:, :2].mean(axis=0), places[:, 2].min()]
    values = np.empty((len(_EXTREMES), len(cases), len(nodes)))
    totals: list[tuple[Cell, ...]] = []
    for index, name in enumerate(cases):
        case = results.cases[name]
        signed = _reactions(case)[nodes]
        sizes, moment = np.abs(signed), signed[:, 3:]
        if case.enveloped and name in model.combinations:
            sizes = _with_worse_seismic_sign(signed, results, model.combinations[name], nodes)
        more = growth[name][nodes] if name in growth else 0 * sizes
        shear, bending = np.hypot(*(sizes + more).T[:2]), np.hypot(*(sizes + more).T[3:5])
        values[:, index] = more[:, 2] + signed[:, 2], more[:, 2] - signed[:, 2], shear, bending
        if not case.enveloped:
            total = case.reaction[supported].sum(axis=0) / 1e3
            overturning = np.cross(arms, case.reaction[supported]).sum(axis=0) + moment.sum(axis=0)
            totals.append((name, total[2], np.hypot(*total[:2]), np.hypot(*overturning[:2]) / 1e6))
    peaks, governing = values.max(axis=1), values.argmax(axis=1)
    peaks[peaks < 1e-9 * np.abs(values[:3]).max()] = 0.0
    rows = []
    for place, node in enumerate(nodes.tolist()):
        row: list[Cell] = [node + 1, *(model.nodes[node] / 1000).round(6).tolist()]
        for kind, scale in enumerate(_EXTREMES.values()):
            peak = float(peaks[kind, place])
            row += [peak / scale, cases[governing[kind, place]] if peak else ""]
        rows.append(row)
    summary, checks = {}, []
    for kind, name in enumerate(_EXTREMES):
        place = int(peaks[kind].argmax())
        peak, node = float(peaks[kind, place]), int(nodes[place]) + 1
        where = cases[governing[kind, place]] if peak else ""
        summary[name] = {"value": peak, "node": node, "combination": where}
        if capacity := capacities.get(name):
            basis = f"Node {node}, against checks.foundation_{name}"
            title, check_kind = f"Foundation {name}", CheckKind.FOUNDATION
            checks.append(Check(title, peak, capacity, "N", where, basis, check_kind))
    note = "The largest of each on its own. Bearing is compression, and uplift is tension."
    about = "Moments are about the supports' centre, at the lowest one's level."
    whole = ("Combination", "Down, kN", "Shear, kN", "Overturning, kN·m")
    notes = []
    if summary["uplift"]["value"] and not table.foundation_uplift:
        notes.append(
            f"A foundation has an uplift of {peaks[1].max() / 1000:.4g} kN. Its anchorage is not "
            "checked unless checks.foundation_uplift is given."
        )
    return Findings(
        tuple(checks),
        (
            DataTable("Foundations together", whole, totals, about),
            DataTable("Foundations", _COLUMNS, rows, note, "foundations.csv"),
        ),
        assumptions=tuple(notes),
        summary={"foundations": summary},
        unchecked=unchecked,
    )


def _with_worse_seismic_sign(
    reactions: Floats, results: Results, factors: Mapping[str, float], nodes: Indices
) -> Floats:
    """(node, 6): their sizes, each with the seismic part in whichever sense makes it larger.

    A combination gives all of them the one sense, which may add to Fx and take from Fy.
    """
    spectra = {name: factor for name, factor in factors.items() if results.cases[name].enveloped}
    either = sum(abs(f) * _reactions(results.cases[name])[nodes] for name, f in spectra.items())
    sign = np.sign(max(spectra.values(), key=abs))
    return np.asarray(np.abs(reactions - sign * either) + either)
