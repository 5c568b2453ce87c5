"""The weight of ice on members, solids and equipment."""

from dataclasses import dataclass

import numpy as np

from geomgen.actions.solid_wind import skin_of
from geomgen.actions.structure import UP, Structure
from geomgen.errors import SpecError
from geomgen.model import DataTable, Floats, Indices, Load, LoadCase, MemberLoad
from geomgen.model.findings import Cell

_COLUMNS = ("Section", "Height z, m", "k", "Wall b·k, mm", "Surface, m²", "Ice, kPa", "Load, kN")


@dataclass(frozen=True, eq=False)
class IceLoads:
    case: LoadCase
    coating: Floats | None
    """Its thickness on each member, in mm."""
    sheet: DataTable


def ice_loads(structure: Structure) -> IceLoads:
    structure.refuse_mixed("ice")
    ice = structure.rules.ice
    ice.wall(structure.heights.max())  # Refuses a top beyond the table.
    rows: list[tuple[Cell, ...]] = []

    def record(name: str, heights: Floats, surfaces: Floats, weight: float) -> None:
        surface = surfaces.sum()
        wall, level = ice.wall(heights) @ surfaces / surface, heights @ surfaces / surface
        totals = surface / 1e6, 1e3 * weight / surface, weight / 1e3
        rows.append((name, level / 1e3, wall / ice.thickness, wall, *totals))

    loads: list[Load] = []
    coating = None
    if structure.lattice:
        coating = np.zeros(len(structure.frame.members))
        for section in structure.sections:
            members, span = section.members, (section.bottom, section.top)
            heights = structure.read_at(structure.member_heights[members], *span)
            perimeters, lengths = structure.perimeters[members], structure.frame.lengths[members]
            weights, coating[members] = ice.on_members(
                heights, perimeters, structure.tubes[members]
            )
            loads.append(MemberLoad(members, np.outer(-weights, UP)))
            record(section.name, heights, perimeters * lengths, float(weights @ lengths))
    for name, on_members, targets, surfaces, heights in _surfaces(structure):
        heights = structure.read_at(heights, heights.min(), heights.max())
        weights = ice.on_surface(heights) * surfaces
        loads.append(structure.load(on_members, targets, np.outer(-weights, UP)))
        record(name, heights, surfaces, weights.sum())
    note = f"{ice.formulas} z and k are means by area. No load factor is included."
    sheet = DataTable("Load sheet: ice", _COLUMNS, rows, note, "ice.csv")
    return IceLoads(LoadCase.of("ice", loads), coating, sheet)


def _surfaces(structure: Structure) -> list[tuple[str, bool, Indices, Floats, Floats]]:
    """A solid's outer faces and the equipment: the area on each node or member, and its height."""
    site, found = structure.site, []
    if not structure.lattice:
        regions = [panel.region for panel in structure.exposure.panels]
        if site.wind is not None and site.wind.surface is not None:
            regions = [structure.region(site.wind.surface, "site.wind.surface")]
        if not regions:
            raise SpecError("site.ice: a solid ices over site.wind.surface, so name that region.")
        for region in regions:
            skin = skin_of(structure.model, region, "site.ice")
            areas = skin.at_nodes(np.linalg.norm(skin.normals, axis=1, keepdims=True))[:, 0]
            found.append((region, False, skin.nodes, areas, structure.heights[skin.nodes]))
    for index, item in enumerate(site.equipment):
        if area := item.ice_area or 2 * (item.wind_area or 0):
            region = structure.region(item.region, f"site.equipment.{index}.region")
            on_members, targets, shares, heights = structure.carriers(region)
            found.append((f"equipment on {region}", on_members, targets, area * shares, heights))
    return found
