"""Snow on roofs, platforms and members."""

from geomgen._support.events import warn
from geomgen.actions.decks import Deck, member_deck, vertical_case
from geomgen.actions.structure import Structure
from geomgen.model import DataTable, LoadCase
from geomgen.model.findings import Cell
from geomgen.spec.tables.site import SnowTable


def snow_loads(
    structure: Structure, snow: SnowTable, decks: list[Deck]
) -> tuple[LoadCase, DataTable] | None:
    decks = [*decks, *(member_deck(structure, name, snow.member_width) for name in snow.members)]
    if not decks:
        warn(
            "site.snow: there is no roof or platform, so no snow is applied. Add [[site.roofs]].",
            "unused-option",
            "" if structure.round else "snow",  # A tower's family knows that it has no platform.
        )
        return None
    pressures = [structure.rules.snow_pressure(deck.slope) for deck in decks]
    rows: list[tuple[Cell, ...]] = [
        (deck.name, deck.areas.sum() / 1e6, deck.slope, 1e3 * each, each * deck.areas.sum() / 1000)
        for deck, each in zip(decks, pressures, strict=True)
    ]
    columns = ("Roof", "Area in plan, m²", "Slope, °", "S0, kPa", "Load, kN")
    note = "S0 = ce·ct·μ·Sg. Load = S0·area, with no factor."
    case = vertical_case(structure, "snow", decks, [-each for each in pressures])
    return case, DataTable("Load sheet: snow", columns, rows, note, "snow.csv")
