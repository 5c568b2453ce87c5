"""The forces that a frame puts on its foundations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.errors import GeomgenError
from geomgen.fem.regions import solid_nodes, supported_nodes
from geomgen.model import Check, CheckKind, DataTable, Findings, Floats, Indices, Model, Results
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
    found = _findings(model, results, cases, table)
    if solve and found.checks and not model.analysis.second_order:
        modes = model.analysis.modes if model.analysis.spectra else 0
        analysis = model.analysis.only(
            second_order=True, spectra=model.analysis.spectra, modes=modes
        )
        try:
            with collecting_warnings():
                second = _findings(model, solve(replace(model, analysis=analysis)), cases, table)
        except GeomgenError:
            return found + Findings(unchecked=("the foundations in second order",))
        if any(a.passed > b.passed for a, b in zip(found.checks, second.checks, strict=True)):
            return second + Findings(assumptions=("The foundations' forces are of second order.",))
    return found


def _findings(model: Model, results: Results, cases: Sequence[str], table: ChecksTable) -> Findings:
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
        force = case.reaction[nodes]
        moment = 0 * force if case.reaction_moment is None else case.reaction_moment[nodes]
        level = np.hstack([force[:, :2], moment[:, :2]])
        if case.enveloped and name in model.combinations:
            level = _with_worse_seismic_sign(level, results, model.combinations[name], nodes)
        shear, bending = np.hypot(*level.T[:2]), np.hypot(*level.T[2:])
        values[:, index] = force[:, 2], -force[:, 2], shear, bending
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
    level: Floats, results: Results, factors: Mapping[str, float], nodes: Indices
) -> Floats:
    """(node, 4): Fx, Fy, Mx and My, each with the seismic part in whichever sense makes it larger.

    A combination gives all of them the one sense, which may add to Fx and take from Fy.
    """
    signed, either = np.zeros((2, *level.shape))
    for name, factor in factors.items():
        case = results.cases[name]
        if case.enveloped and case.reaction_moment is not None:
            peaks = np.hstack([case.reaction[nodes, :2], case.reaction_moment[nodes, :2]])
            signed, either = signed + factor * peaks, either + abs(factor) * peaks
    return np.asarray(np.abs(level - signed) + either)
