"""Roofs, platforms and members as areas in plan, for snow to lie on and wind to lift."""

from dataclasses import dataclass

import numpy as np

from geomgen.actions.solid_wind import skin_of
from geomgen.actions.structure import UP, Structure
from geomgen.errors import SpecError
from geomgen.fem.regions import is_solid, region_members
from geomgen.model import Floats, Indices, LoadCase


@dataclass(frozen=True, eq=False)
class Deck:
    """The area in plan (mm²) that each of a roof's members or nodes carries."""

    name: str
    slope: float
    on_members: bool
    targets: Indices
    areas: Floats
    top: float


def decks_of(structure: Structure) -> list[Deck]:
    given, tributary = {}, {roof.region: roof.shares for roof in structure.exposure.roofs}
    for index, table in enumerate(structure.site.roofs):
        key = f"site.roofs.{index}"
        region = structure.region(table.region, f"{key}.region")
        if region in given:
            raise SpecError(f"{key}: region {region!r} already has a roof. Give their sum.")
        shares = tributary.get(region)
        given[region] = _deck(structure, region, table.area, table.slope, shares, key)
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
    loads = (
        structure.load(deck.on_members, deck.targets, np.outer(pressure * deck.areas, UP))
        for deck, pressure in zip(decks, pressures, strict=True)
    )
    return LoadCase.of(name, loads)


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
        if not is_solid(model, region):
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
    if len(members := region_members(model, region)):
        lengths = structure.frame.lengths[members]
        in_plan = lengths * np.linalg.norm(structure.frame.axes[members, 0, :2], axis=1)
        lengths = in_plan if in_plan.sum() > 1e-6 * lengths.sum() else lengths
        return Deck(region, slope, True, members, area * lengths / lengths.sum(), top)
    nodes, spread = structure.spread(region)
    return Deck(region, slope, False, nodes, area * spread, top)


def member_deck(structure: Structure, name: str, width: float | None) -> Deck:
    region = structure.region(name, "site.snow.members")
    if not len(members := region_members(structure.model, region)):
        raise SpecError(f"site.snow.members needs a region of members, and {region!r} is not one.")
    level = np.linalg.norm(structure.frame.axes[:, 0, :2], axis=1)
    widths = structure.projected_widths(UP) if width is None else width * level
    areas = (widths * structure.frame.lengths)[members]
    return Deck(f"members of {region}", 0.0, True, members, areas, 0.0)
