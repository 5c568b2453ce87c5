"""Snow on roofs, platforms and members, and the wind's suction on roofs."""

from dataclasses import dataclass

import numpy as np

from geomgen.codes import sp20
from geomgen.codes.basis import Basis
from geomgen.codes.solid_wind import skin_of
from geomgen.codes.structure import Structure, forces_at
from geomgen.errors import SpecError
from geomgen.events import warn
from geomgen.model import DataTable, Floats, Indices, LoadCase, MemberLoad
from geomgen.model.findings import Cell
from geomgen.spec.tables.site import SnowTable

UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Deck:
    """The area in plan (mm²) that each of a roof's members or nodes carries."""

    name: str
    slope: float
    on_members: bool
    targets: Indices
    areas: Floats
    top: float


def snow_pressure(snow: SnowTable, code: str, slope: float, basis: Basis) -> float:
    """S0 = ce·ct·μ·Sg in MPa, with the user's overrides."""
    european = code == "EN1991"
    if european and snow.weight is None:
        raise SpecError("site.snow: the regions are SP 20's. With EN1991 give the weight, sk.")
    ground = 1e-3 * basis.value(
        "Snow on the ground, kPa",
        snow.weight and 1e3 * snow.weight,
        1e3 * sp20.SNOW_WEIGHT.get(snow.region or "", 0.0),
        f"SP 20 table 10.1, region {snow.region}",
    )
    shape = basis.value(
        f"Snow shape μ at {slope:g}°",
        snow.shape_factor,
        (0.8 if european else 1.0) * sp20.snow_shape(slope),
        "EN 1991-1-3 table 5.2" if european else "SP 20 annex Б.1",
        recalled=european,
    )
    exposure = basis.value("Snow exposure ce", snow.exposure_factor, 1.0, "no reduction")
    return (
        exposure
        * basis.value("Thermal ct", snow.thermal_factor, 1.0, "no reduction")
        * shape
        * ground
    )


def decks_of(structure: Structure) -> list[Deck]:
    given = {}
    for index, table in enumerate(structure.site.roofs):
        key = f"site.roofs.{index}"
        region = structure.region(table.region, f"{key}.region")
        if region in given:
            raise SpecError(f"{key}: region {region!r} already has a roof. Give their sum.")
        given[region] = _deck(structure, region, table.area, table.slope, None, key)
    own = [
        _deck(structure, roof.region, roof.area, roof.slope, roof.shares, "The family's roof")
        for roof in structure.exposure.roofs
        if roof.region not in given
    ]
    return [*own, *given.values()]


def vertical_case(
    structure: Structure, name: str, decks: list[Deck], pressures: list[float]
) -> LoadCase:
    """Positive pressures lift."""
    nodal, spread = [], []
    for deck, pressure in zip(decks, pressures, strict=True):
        forces = np.outer(pressure * deck.areas, UP)
        if deck.on_members:
            spread.append(
                MemberLoad(deck.targets, forces / structure.frame.lengths[deck.targets, None])
            )
        else:
            nodal.append(forces_at(deck.targets, forces))
    return LoadCase(name, tuple(nodal), tuple(spread))


def snow_loads(
    structure: Structure, snow: SnowTable, decks: list[Deck]
) -> tuple[LoadCase, DataTable] | None:
    decks = [*decks, *(_on_members(structure, name, snow.member_width) for name in snow.members)]
    if not decks:
        warn("site.snow: there is no roof or platform, so no snow is applied. Add [[site.roofs]].")
        return None
    structure.basis.assume("Snow lies evenly: drifts and partial loading are not applied.")
    code = structure.site.code
    pressures = [snow_pressure(snow, code, deck.slope, structure.basis) for deck in decks]
    rows: list[tuple[Cell, ...]] = [
        (deck.name, deck.areas.sum() / 1e6, deck.slope, 1e3 * each, each * deck.areas.sum() / 1000)
        for deck, each in zip(decks, pressures, strict=True)
    ]
    columns = ("Roof", "Area in plan, m²", "Slope, °", "S0, kPa", "Load, kN")
    note = "S0 = ce·ct·μ·Sg (SP 20 formula 10.1; EN 1991-1-3 5.2). Load = S0·area, with no factor."
    case = vertical_case(structure, "snow", decks, [-each for each in pressures])
    return case, DataTable("Load sheet: snow", columns, rows, note, "snow.csv")


def _deck(
    structure: Structure,
    region: str,
    area: float | None,
    slope: float,
    shares: Floats | None,
    key: str,
) -> Deck:
    model = structure.model
    top = float(structure.heights[model.node_sets[region]].max())
    if area is None:
        if model.frame:
            raise SpecError(f'{key}.area: give the roof\'s area in plan, such as "36 m^2".')
        skin = skin_of(model, region, key)
        areas = skin.at_nodes(np.maximum(skin.normals[:, 2:], 0))[:, 0]
        if areas.sum() < 1e-9 * np.abs(skin.normals).sum():
            raise SpecError(f"{key}: no face of region {region!r} looks upward.")
        return Deck(region, slope, False, skin.nodes, areas, top)
    if shares is not None:
        return Deck(
            region, slope, False, model.node_sets[region], area * shares / shares.sum(), top
        )
    if model.frame and len(members := structure.members_of(region)):
        lengths = model.frame.lengths[members]
        return Deck(region, slope, True, members, area * lengths / lengths.sum(), top)
    nodes, spread = structure.spread(region)
    return Deck(region, slope, False, nodes, area * spread, top)


def _on_members(structure: Structure, name: str, width: float | None) -> Deck:
    region = structure.region(name, "site.snow.members")
    if structure.model.frame is None or not len(members := structure.members_of(region)):
        raise SpecError(f"site.snow.members needs a region of members, and {region!r} is not one.")
    level = np.linalg.norm(structure.frame.axes[:, 0, :2], axis=1)
    widths = structure.projected_widths(UP) if width is None else width * level
    areas = (widths * structure.frame.lengths)[members]
    return Deck(f"members of {region}", 0.0, True, members, areas, 0.0)
