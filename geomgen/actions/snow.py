"""Snow on roofs, platforms and members."""

from geomgen._support.events import warn
from geomgen.actions.decks import Deck, member_deck, vertical_case
from geomgen.actions.structure import Structure
from geomgen.errors import SpecError
from geomgen.model import DataTable, LoadCase
from geomgen.model.findings import Cell
from geomgen.protocols.basis import Basis
from geomgen.spec.tables.site import SnowTable
from geomgen_sp import sp20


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
