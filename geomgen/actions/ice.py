"""The weight and the thickness of ice, to SP 20 section 12."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geomgen._support.events import warn
from geomgen.actions.solid_wind import skin_of
from geomgen.actions.structure import UP, Structure, forces_at
from geomgen.actions.tables import within
from geomgen.errors import SpecError
from geomgen.model import DataTable, Floats, Indices, LoadCase, MemberLoad
from geomgen.model.findings import Cell
from geomgen.protocols.basis import Basis
from geomgen.spec.tables.site import IceTable
from geomgen_sp import sp20

_COLUMNS = ("Section", "Height z, m", "k", "Wall b·k, mm", "Surface, m²", "Ice, kPa", "Load, kN")
_NOTE = (
    "SP 20 section 12, with no load factor. Ice = b·k·μ2·ρ·g on the whole surface (12.2); round "
    "members up to 70 mm take π·t·(d + t)·ρ·g, with t = b·k·μ1 (12.1). z and k are means by area."
)


class Glaze:
    """The ice at one site, with the user's overrides. Heights are above the ground."""

    def __init__(self, ice: IceTable, basis: Basis) -> None:
        self._ice, self._basis = ice, basis
        usual = sp20.ICE_THICKNESS.get(ice.region or "", 0.0)
        source = f"SP 20 table 12.1, region {ice.region}"
        self.thickness = basis.value("Ice wall b, mm", ice.thickness, usual, source)
        if ice.thickness is None and ice.region in ("I", "V"):
            warn(
                f"Ice region {ice.region} has a wall of at least {usual:g} mm, which is taken. "
                "Give site.ice.thickness if the site's is known.",
                "assumed-input",
            )
        self._density = basis.value("Ice density, kg/m³", ice.density, 900.0, "SP 20 12.2")
        self._share = basis.value("μ2", ice.surface_factor, 0.6, "SP 20 12.2")

    def wall(self, height: ArrayLike) -> Floats:
        """b·k, in mm."""
        if self._ice.height_factors is None:
            if np.max(height) > 100_000:
                self._basis.assume("Ice between 100 and 200 m follows a rule from a single source.")
            return self.thickness * sp20.ice_height_factor(height, self.thickness)
        heights, factors = np.array(self._ice.height_factors).T
        for level, factor in self._ice.height_factors:
            self._basis.value(f"Ice k at {level / 1000:g} m", factor, factor, "")
        held = np.maximum(height, heights[0]) / 1000
        within(
            held,
            heights[0] / 1000,
            heights[-1] / 1000,
            "A height of {} m",
            "site.ice.height_factors",
        )
        return np.asarray(self.thickness * np.interp(held, heights / 1000, factors))

    def on_surface(self, height: ArrayLike) -> Floats:
        """MPa."""
        return sp20.ice_on_surface(self.wall(height), self._share, self._density)

    def on_rods(self, height: Floats, diameter: Floats) -> tuple[Floats, Floats]:
        """The weight in N/mm, and the wall."""
        given = self._ice.rod_factor
        factor = (
            self._basis.value("μ1", given, given, "") if given else sp20.rod_ice_factor(diameter)
        )
        wall = self.wall(height) * factor
        return sp20.ice_on_rod(wall, diameter, self._density), wall


@dataclass(frozen=True, eq=False)
class IceLoads:
    case: LoadCase
    coating: Floats | None
    """mm on each member, where that widens it in the wind."""
    sheet: DataTable


def ice_loads(structure: Structure, ice: IceTable) -> IceLoads:
    glaze = Glaze(ice, structure.basis)
    glaze.wall(structure.heights.max())  # Refuses a top beyond the table.
    if structure.site.code != "SP20":
        structure.basis.assume(
            "The ice is that of SP 20: EN 1991 and ISO 12494 ice is not offered."
        )
    rows: list[tuple[Cell, ...]] = []

    def record(name: str, heights: Floats, surfaces: Floats, weight: float) -> None:
        surface = surfaces.sum()
        wall, level = glaze.wall(heights) @ surfaces / surface, heights @ surfaces / surface
        pressure = weight / surface
        rows.append(
            (
                name,
                level / 1e3,
                wall / glaze.thickness,
                wall,
                surface / 1e6,
                pressure * 1e3,
                weight / 1e3,
            )
        )

    spread, nodal, coating = [], [], None
    if frame := structure.model.frame:
        coating = np.zeros(len(frame.members))
        for section in structure.sections:
            members = section.members
            heights = structure.read_at(
                structure.member_heights[members], section.bottom, section.top
            )
            perimeters, diameters = structure.perimeters[members], structure.diameters[members]
            weights, walls = glaze.on_surface(heights) * perimeters, glaze.wall(heights)
            rods = structure.tubes[members] & (diameters <= sp20.THICKEST_ROD)
            if rods.any():
                weights[rods], walls[rods] = glaze.on_rods(heights[rods], diameters[rods])
            coating[members] = walls
            spread.append(MemberLoad(members, np.outer(-weights, UP)))
            lengths = frame.lengths[members]
            record(section.name, heights, perimeters * lengths, float(weights @ lengths))
    for name, nodes, surfaces in _surfaces(structure):
        heights = structure.heights[nodes]
        heights = structure.read_at(heights, heights.min(), heights.max())
        weights = glaze.on_surface(heights) * surfaces
        nodal.append(forces_at(nodes, np.outer(-weights, UP)))
        record(name, heights, surfaces, weights.sum())
    return IceLoads(
        LoadCase("ice", tuple(nodal), tuple(spread)),
        coating if ice.widens else None,
        DataTable("Load sheet: ice", _COLUMNS, rows, _NOTE, "ice.csv"),
    )


def _surfaces(structure: Structure) -> list[tuple[str, Indices, Floats]]:
    """A solid's outer faces and the equipment: the area at each node."""
    site, found = structure.site, []
    if structure.model.frame is None:
        regions = [panel.region for panel in structure.exposure.panels]
        if site.wind is not None and site.wind.surface is not None:
            regions = [structure.region(site.wind.surface, "site.wind.surface")]
        if not regions:
            raise SpecError("site.ice: a solid ices over site.wind.surface, so name that region.")
        for region in regions:
            skin = skin_of(structure.model, region, "site.ice")
            areas = skin.at_nodes(np.linalg.norm(skin.normals, axis=1, keepdims=True))[:, 0]
            found.append((region, skin.nodes, areas))
    for index, item in enumerate(site.equipment):
        if area := item.ice_area or 2 * (item.wind_area or 0):
            region = structure.region(item.region, f"site.equipment.{index}.region")
            nodes, shares = structure.spread(region)
            found.append((f"equipment on {region}", nodes, area * shares))
    return found
