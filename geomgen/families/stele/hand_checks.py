"""The hand checks of a stele: its loads and nominal stresses, from closed-form formulas."""

from functools import partial

from geomgen.families.stele import hand_formulas as formulas
from geomgen.families.stele.stele import Stele
from geomgen.families.stele.weather import Weather
from geomgen.model import Check, CheckKind, DataTable, Findings
from geomgen.plugin import warn

Figure = tuple[str, str, float, str]
"""A result's key in the summary, its label, its value and its unit."""


def hand_checks(stele: Stele, weather: Weather, rolling_force: float) -> Findings:
    """`rolling_force` is the greatest normal force between the cup and the rocking cap."""
    figures = [*_weather_figures(weather), *_stress_figures(stele, weather, rolling_force)]
    values = {key: value for key, _, value, _ in figures}
    given, cable, weight = stele.given, stele.given.cable, stele.body.weight
    walls = {name: wall for name, _, wall in stele.layout.walls}
    seat_parts = ["lower_cap", "stand"]
    stress_checks = (
        ("bearing on the seat", "seat_bearing_with_snow", seat_parts, "(m·g + S)/(π·d·w)"),
        ("cap at the rolling contact", "rolling_cap", ["lower_cap"], "local shell stress"),
        ("wall when lifted", "lifted_wall", walls, "m·g/(π·D·t)"),
        ("wall with the cable breaking", "lifted_wall_with_cable", walls, "(m·g + F)/(π·D·t)"),
    )
    strength_check = partial(Check, kind=CheckKind.STRENGTH)
    checks, unchecked = [], []
    for name, key, parts, formula in stress_checks:
        if strength := min(stele.strength_of(part) or 0.0 for part in parts):
            basis = f"{formula} ≤ Ry·γc"
            checks.append(strength_check(name, values[key], strength, "MPa", basis=basis))
        else:
            warn(
                "A material of the stele has no grade or yield_strength, so it is not checked.",
                "no-strength",
            )
            unchecked.append(name)
    if any(0 < (stele.material_of(p).yield_strength or 0) < given.fatigue_limit for p in walls):
        warn(
            f"geometry.fatigue_limit, {given.fatigue_limit:g} MPa, is above the casing's yield "
            "strength. It does not follow [material], so give this material's own.",
            "doubtful-input",
            unchecked="fatigue, by this material's own limit",
        )
    if not stele.material_of("pin").yield_strength:
        unchecked.append("the pin, whose material has no grade or yield_strength")
    if stele.spec.checks and stele.spec.checks.sway_limit:
        # That limit is put to the mesh, which does not roll with the wind.
        unchecked.append("the sway of the top as the stele rolls")
    cyclic = max(values[key] for key in ("seat_bearing_with_snow", "rolling_cap", "wall_in_wind"))
    basis = "the greatest stress that rocking repeats, taken as fully reversed"
    checks += [
        strength_check("cable holds the weight", weight, cable.strength, "N", basis="m·g ≤ F"),
        Check("fatigue", cyclic, given.fatigue_limit, "MPa", basis=basis, kind=CheckKind.FATIGUE),
    ]
    return Findings(
        tuple(checks),
        (DataTable("Hand checks", ("Quantity", "Value", "Unit"), [f[1:] for f in figures]),),
        out_of_scope=(
            "the bolts of the flanges",
            "the stand, apart from its seat",
            "the lifting eyes",
            "the slab",
            "the casing's stresses in an impact",
            "fatigue of welds and notches",
            "wear of the rolling contact",
        ),
        summary={"hand_checks": values},
        unchecked=tuple(unchecked),
    )


def _weather_figures(weather: Weather) -> list[Figure]:
    figures: list[Figure] = [("snow", "Design snow on the flat", weather.design_snow, "N")]
    if wind := weather.wind:
        mean, gust, quick, design = (
            force / wind.area for force in (wind.mean, wind.plain_gust, wind.pulse, wind.design)
        )
        speed, design_speed = map(formulas.equivalent_speed, (quick, design))
        figures += [
            ("mean_wind", "Mean wind", mean, "MPa"),
            ("gust_wind", "Gust, without the dynamic factor", gust, "MPa"),
            ("design_wind", "Design wind, without the dynamic factor", quick, "MPa"),
            ("speed", "Its equivalent speed", speed, "m/s"),
            ("beaufort", "Its Beaufort number", formulas.beaufort_number(speed), ""),
            ("dynamic_wind", "Design wind, with the dynamic factor", design, "MPa"),
            ("dynamic_speed", "Its equivalent speed", design_speed, "m/s"),
            ("dynamic_beaufort", "Its Beaufort number", formulas.beaufort_number(design_speed), ""),
            ("wind_force", "Its force", wind.design, "N"),
        ]
    return figures


def _stress_figures(stele: Stele, weather: Weather, rolling_force: float) -> list[Figure]:
    layout, given, weight = stele.layout, stele.given, stele.body.weight
    walls, diameter, cap = stele.layout.walls, 2 * layout.radius, stele.material_of("lower_cap")
    thinnest, cap_wall = min(wall for _, _, wall in walls), walls[0][2]
    seat, snowy_seat = (
        formulas.ring_stress(weight + snow, given.stand.hole, given.stand.seat_width)
        for snow in (0.0, weather.design_snow)
    )
    lifted, torn = (
        formulas.ring_stress(weight + tension, diameter, thinnest)
        for tension in (0.0, given.cable.strength)
    )
    # The whole wind at the top is an upper bound for the moment at every level.
    force = weather.wind.design if weather.wind else 0.0
    bending = max(
        formulas.wall_bending(force * (layout.height - z), diameter, t) for _, z, t in walls
    )
    stand, mid_radius = stele.material_of("stand"), layout.radius - cap_wall / 2
    patch, pressure = formulas.hertz_contact(rolling_force, stele.limit_height, cap, stand)
    local = formulas.local_shell_stress(rolling_force, mid_radius, cap_wall, patch, cap.poisson)
    return [
        ("seat_bearing", "Bearing on the seat", seat, "MPa"),
        ("seat_bearing_with_snow", "The same, with snow", snowy_seat, "MPa"),
        ("lifted_wall", "The thinnest wall, when lifted", lifted, "MPa"),
        ("lifted_wall_with_cable", "The same, with the cable at its breaking load", torn, "MPa"),
        ("wall_in_wind", "Wind bending stress in the casing, upper bound", bending, "MPa"),
        ("rolling_cap", "Local stress in the cap at the rolling contact", local, "MPa"),
        ("contact_pressure", "Hertzian pressure in the rolling contact", pressure, "MPa"),
    ]
