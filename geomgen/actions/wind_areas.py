"""What catches the wind, as one row of the load sheet, and the coefficients of closed outlines."""

from dataclasses import dataclass

import numpy as np

from geomgen.actions.structure import Structure
from geomgen.model import Floats, Indices
from geomgen.protocols.basis import Basis
from geomgen.protocols.load_code import Body, WindCode
from geomgen.spec.tables.wind import WindTable
from geomgen_sp import sp20


@dataclass(frozen=True, eq=False)
class WindArea:
    """Members or nodes, each of which takes the pressure at its height times its `drag_areas`."""

    name: str
    bottom: float
    top: float
    on_members: bool
    targets: Indices
    heights: Floats
    drag_areas: Floats
    """(target, 3): coefficient times area, in mm², in the direction of the force."""
    area: float
    """Of a lattice's windward members; of anything else, the whole."""
    outline: float | None = None
    leeward: float | None = None
    solidity: float | None = None
    shielding: float | None = None


def cylinder_coefficients(
    wind: WindTable, code: WindCode, basis: Basis, diameter: float, body: Body
) -> tuple[float, float]:
    """cx = kλ·cx∞ of a cylinder that stands on the ground, and kλ."""
    slenderness = 2 * body.height / body.width
    source = f"SP 20 В.1.15, λe = 2h/d = {slenderness:.3g}"
    ends = basis.value("End factor kλ", wind.end_factor, sp20.end_factor(slenderness), source)
    if wind.drag is not None:
        return basis.value("cx", wind.drag, wind.drag, ""), ends
    if wind.end_factor is None:
        basis.recalled("λe = 2h/d for a body that stands on the ground (SP 20 В.1.15)")
    roughness = basis.value("Roughness Δ, mm", wind.roughness, 1.0, "light rust", recalled=True)
    return ends * code.cylinder_drag(
        code.reynolds(diameter, body.height), roughness / diameter
    ), ends


def closed_coefficients(wind: WindTable, basis: Basis) -> tuple[float, float] | None:
    """The user's windward and leeward coefficients, as shares of the drag."""
    if wind.windward is None or wind.leeward is None:
        return None
    windward = basis.value("c, windward", wind.windward, 0.0, "")
    return windward, -basis.value("c, leeward", wind.leeward, 0.0, "")


def equipment_areas(structure: Structure, direction: Floats) -> list[WindArea]:
    areas = []
    for index, item in enumerate(structure.site.equipment):
        if item.wind_area is None:
            continue
        region = structure.region(item.region, f"site.equipment.{index}.region")
        nodes, shares = structure.spread(region)
        name = f"equipment on {region}"
        drag = structure.basis.value(f"cx of {name}", item.drag, 1.4, "SP 20 В.1.13, flat")
        heights = structure.heights[nodes]
        vectors = np.outer(drag * item.wind_area * shares, direction)
        span = heights.min(), heights.max()
        areas.append(
            WindArea(name, *span, False, nodes, heights, vectors, item.wind_area * shares.sum())
        )
    return areas
