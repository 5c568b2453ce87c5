"""The areas that take wind. Each is one row of the load sheet."""

from dataclasses import dataclass

import numpy as np

from geomgen.actions.structure import Structure
from geomgen.model import Floats, Indices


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


def equipment_areas(structure: Structure, direction: Floats) -> list[WindArea]:
    areas = []
    for index, item in enumerate(structure.site.equipment):
        if item.wind_area is None:
            continue
        region = structure.region(item.region, f"site.equipment.{index}.region")
        on_members, targets, shares, heights = structure.carriers(region)
        name = f"equipment on {region}"
        drag = structure.basis.value(f"cx of {name}", item.drag, 1.4, "SP 20 В.1.13, flat")
        vectors = np.outer(drag * item.wind_area * shares, direction)
        levels = structure.heights[structure.model.node_sets[region]]
        span, area = (levels.min(), levels.max()), item.wind_area * shares.sum()
        areas.append(WindArea(name, *span, on_members, targets, heights, vectors, area))
    return areas
