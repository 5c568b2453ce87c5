"""The gusts on an appendage: its own resonance, and the shaking of what it stands on."""

from dataclasses import dataclass

import numpy as np

from geomgen.actions.appendages import Appendage
from geomgen.actions.gust import RIGID, Vibration
from geomgen.actions.structure import UP, Structure
from geomgen.actions.wind_areas import WindArea
from geomgen.model import Floats
from geomgen.model.findings import Cell
from geomgen.protocols.load_code import Body

_UNCORRELATED = 1.01
"""Lightly damped modes further apart than this peak at different times."""


@dataclass(frozen=True, eq=False)
class WholeWind:
    """The wind from one direction on the whole structure. `gusts` are pressures, like `means`."""

    direction: Floats
    body: Body
    areas: list[WindArea]
    means: list[Floats]
    gusts: list[Floats]
    steady: Floats
    """(node, 3): the gust load before any dynamic factor."""


def raise_gusts(
    structure: Structure, vibration: Vibration, part: Appendage, wind: WholeWind
) -> tuple[Cell, ...] | None:
    """Raises `wind.gusts` on the part. If any rose, gives its frequency, share and factor."""
    code, direction = structure.rules.wind, wind.direction
    corners = structure.frame.members[part.members]
    across = np.ptp(structure.model.nodes[corners] @ np.cross(UP, direction))
    body = Body(max(float(across), 1.0), structure.heights[corners].max(), max(part.foot, 0.0))
    on = [np.isin(a.targets, part.members if a.on_members else part.nodes) for a in wind.areas]
    if not any(each.any() for each in on):
        return None
    frequency, influence = vibration.of_part(part.nodes, direction)
    own, moment = [], 0.0
    for area, mean, at in zip(wind.areas, wind.means, on, strict=True):
        own.append(mean[at] * code.gust_ratio(area.heights[at], body, frequency))
        arms = (structure.member_heights if area.on_members else structure.heights)[area.targets]
        moment += float(area.drag_areas[at] @ direction @ (own[-1] * (arms[at] - part.foot)))
    shaken = _moment_from_base(structure, vibration, part, wind, influence)
    scale, raised = float(np.hypot(1, shaken / moment)) if moment > 0 else 1.0, False
    for gust, at, pressure in zip(wind.gusts, on, own, strict=True):
        raised |= bool((scale * pressure > 1.001 * gust[at]).any())
        gust[at] = np.maximum(gust[at], scale * pressure)
    share = wind.steady[part.nodes].sum(axis=0) @ direction / (wind.steady.sum(axis=0) @ direction)
    return (frequency, share, scale * code.dynamic_factor(body, frequency)) if raised else None


def _moment_from_base(
    structure: Structure, vibration: Vibration, part: Appendage, wind: WholeWind, influence: Floats
) -> float:
    """About its foot, from the resonance of each mode under the gusts on all the rest.

    By reciprocity, the (node, 3) `influence` is how far a force at each node moves the part.
    """
    code, elsewhere = structure.rules.wind, wind.steady.copy()
    elsewhere[part.nodes] = 0.0
    if not (weights := np.abs((elsewhere * influence).sum(axis=1))).any():
        return 0.0
    # Gusts average out only over the region whose load reaches the part.
    left, right = _band(structure.model.nodes @ np.cross(UP, wind.direction), weights)
    foot, top = np.clip(_band(structure.heights, weights), wind.body.foot, wind.body.height)
    body = Body(float(np.clip(right - left, 1.0, wind.body.width)), top, foot)
    level, arms = body.level(0.6), structure.heights[part.nodes] - part.foot
    steady = float(code.quasi_static(level, body))

    def response(frequency: float) -> float:
        return float(code.gust_ratio(level, body, frequency)) / steady

    squares = (
        max(response(sway.frequency) ** 2 - response(RIGID) ** 2, 0)
        * (sway.forces[part.nodes] @ arms) ** 2
        for sway in vibration.parts(elsewhere, wind.direction, _UNCORRELATED)
    )
    return float(np.sqrt(sum(squares)))


def _band(places: Floats, weights: Floats) -> tuple[float, float]:
    """The ends of an even spread with the same mean and variance."""
    middle = np.average(places, weights=weights)
    half = np.sqrt(3 * np.average((places - middle) ** 2, weights=weights))
    return float(middle - half), float(middle + half)
