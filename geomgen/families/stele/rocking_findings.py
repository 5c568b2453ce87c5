"""Checks, tables and charts of the rigid body. Their summaries are keys of `rocking`."""

from dataclasses import replace
from math import degrees

import numpy as np

from geomgen.families.stele.rocking import statics
from geomgen.families.stele.rocking.history import History
from geomgen.families.stele.rocking.regimes import Motion
from geomgen.families.stele.rocking.rocker import OVERTURNED_TILT, Rocker, State
from geomgen.families.stele.rocking.statics import Equilibrium, LoadCurve, equilibrium, load_curve
from geomgen.families.stele.weather import Wind
from geomgen.model import Chart, Check, CheckKind, DataTable, Findings, Series
from geomgen.plugin import warn

_LEAST_CAPACITY = 1e-3
"""The force in N that stands for zero capacity, because a check's capacity must be positive."""
_FALLEN = 90.0
_EVENTS_SHOWN = 40
_MARK_KEYS = {
    statics.LEAVES_SEAT: "seat_force",
    statics.PIN_TOUCHES: "pin_touch_force",
    statics.SLIPS: "slip_force",
}


def static_findings(
    rocker: Rocker, curves: tuple[LoadCurve, LoadCurve], rest: State | None, wind: Wind | None
) -> Findings:
    """`curves` run towards +x and towards −x. The wind may blow either way."""
    forward, start = curves[0], rest or State(0.0, 0.0)
    free = _without_cable(rocker)
    overturning = _greatest_force(free) if rest else 0.0
    marks = {**forward.marks, "peak without the cable": free[0].peak}
    summary: dict[str, float | None] = {
        "load_height": rocker.load_height,
        "rest_tilt": rest and degrees(rest.tilt),
        **{key: marks[mark].force if mark in marks else None for mark, key in _MARK_KEYS.items()},
        "overturning_force": overturning,
    }
    checks = []
    if rest is None:
        warn("The stele overturns under its own weight.", "overturning")
        checks.append(_tilt_check("tilt at rest", _FALLEN))
    if wind:
        force, resisted = wind.design, overturning
        if rest and rocker.load_height < wind.height:
            resisted = _greatest_force(_without_cable(replace(rocker, load_height=wind.height)))
        state = equilibrium(*curves, force) if rest else None
        marks |= {"design wind": Equilibrium(state, force, 0.0, 0.0, 0.0, 0.0)} if state else {}
        summary |= {
            "static_force": force,
            "static_tilt": state and degrees(state.tilt),
            "static_top_shift": state and rocker.top_displacement(state, start),
            "overturning_margin": resisted / force,
        }
        basis = "the greatest steady load that it resists without its cable, with its pin elastic"
        capacity, kind = resisted or _LEAST_CAPACITY, CheckKind.OVERTURNING
        checks.append(Check("overturning", force, capacity, "N", basis=basis, kind=kind))
    stages = []
    for name, point in marks.items():
        tilt, top = degrees(point.state.tilt), rocker.top_displacement(point.state, start)
        stages.append((name, point.force, round(tilt, 6), round(top, 3)))
    stages.sort(key=lambda stage: stage[2])
    columns = ("Stage", "Force, N", "Tilt, °", "Top displacement, mm")
    note = f"A horizontal force acts {rocker.load_height:.0f} mm above the pole."
    return Findings(
        tuple(checks),
        (DataTable("Static pushover", columns, stages, note),),
        _static_charts(forward, free[0], note),
        summary=summary,
    )


def _tilt_check(name: str, tilt: float) -> Check:
    basis = f"beyond this tilt the stele has overturned; a fall counts as {_FALLEN:g}°"
    return Check(name, tilt, degrees(OVERTURNED_TILT), "°", basis=basis, kind=CheckKind.OVERTURNING)


def _without_cable(rocker: Rocker) -> list[LoadCurve]:
    """Towards +x, and towards −x where that differs."""
    loose = replace(rocker, cable=None)
    return [load_curve(loose, direction) for direction in (1, -1)[: 1 + rocker.is_uneven]]


def _greatest_force(curves: list[LoadCurve]) -> float:
    return max(min(curve.direction * curve.peak.force for curve in curves), 0.0)


def _static_charts(tied: LoadCurve, free: LoadCurve, note: str) -> tuple[Chart, ...]:
    def series(label: str, points: list[Equilibrium]) -> Series:
        tilts, forces = np.array([(degrees(p.state.tilt), p.force) for p in points]).T
        return Series(label, tilts, forces)

    # The cable's tension would dwarf the rest of the curve.
    highest = 2 * max(free.peak.force, 0.0)
    shown = [p for p in tied.points if p.force <= highest or not p.cable_force]
    lines = (series("With the cable", shown), series("Without it", free.points))
    return (Chart("Load against tilt", "Tilt, °", "Force, N", lines, note),)


def history_findings(rocker: Rocker, history: History, load_end: float) -> Findings:
    samples, events = history.samples, history.events
    tilts = np.degrees(history.tilts)
    displacements = np.array(
        [rocker.top_displacement(sample.state, samples[0].state) for sample in samples]
    )
    _, _, forces, _, pin, cable = zip(*samples, strict=True)
    peak = float(np.abs(tilts).max())
    broke = history.first(statics.CABLE_BREAKS)
    if broke:
        warn(
            f"In the time history the cable breaks at {broke.time:.2f} s.",
            "rocking-event",
            unchecked="a broken cable",
        )
    if history.fell:
        warn(
            f"In the time history the stele {events[-1].name} at {events[-1].time:.2f} s.",
            "rocking-event",
        )
    checks = [_tilt_check("tilt in the time history", _FALLEN if history.fell else peak)]
    for name, restraint, force, basis in (
        ("pin", rocker.pin, max(pin), "the force on its tip that yields the cone in bending"),
        ("cable", rocker.cable, max(cable), "its breaking load"),
    ):
        if restraint and force and np.isfinite(restraint.strength):
            title, kind = f"{name} in the time history", CheckKind.STRENGTH
            checks.append(Check(title, force, restraint.strength, "N", basis=basis, kind=kind))
    times, drive = history.times, np.array(forces)
    top, load = Series("Top", times, displacements), Series("Load", times, drive)
    rows = np.column_stack([times, drive, tilts, displacements, pin, cable]).tolist()
    # These are the headings of rocking.csv, which users' scripts read.
    columns = ("Time, s", "Force, N", "Tilt, °", "Top's shift, mm", "On the pin, N", "Cable, N")
    shown = [
        (event.time, event.name, round(degrees(event.tilt), 6)) for event in events[:_EVENTS_SHOWN]
    ]
    note = f"The first {_EVENTS_SHOWN} of {len(events)}." if len(events) > _EVENTS_SHOWN else ""
    return Findings(
        tuple(checks),
        (
            DataTable("Events in the time history", ("Time, s", "Event", "Tilt, °"), shown, note),
            DataTable("Time history", columns, rows, file="rocking.csv"),
        ),
        (
            Chart("Time history", "Time, s", "Top displacement, mm", (top,)),
            Chart("Load of the time history", "Time, s", "Force, N", (load,)),
        ),
        summary={
            "peak_force": float(np.abs(drive).max()),
            "peak_tilt": peak,
            "peak_top_shift": float(np.abs(displacements).max()),
            "swing_frequency": history.frequency_after(load_end),
            "slipped": bool(history.first(Motion.SLIDING, Motion.TURNING)),
            "pin_force": max(pin),
            "cable_force": max(cable),
            "cable_broke": bool(broke),
            "overturned": history.fell,
        },
    )
