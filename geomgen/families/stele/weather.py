"""The site's wind, snow and ice on a stele, as totals, by the rules of its load code."""

from dataclasses import dataclass, field
from math import pi, radians, sin

import numpy as np

from geomgen.families.stele.layout import Layout
from geomgen.model import Floats
from geomgen.plugin import Basis, Body, SiteRules, SiteTable, SpecError, warn

LOWEST_FREQUENCY = 0.12
"""Hz. SP 20's chart of the dynamic factor reaches this low in every region."""
_SLICES = 400
_NOT_APPLIED = {
    "": ("seismic", "equipment", "roofs", "widths"),
    "snow.": ("members", "member_width"),
    "wind.": ("surface", "outline", "solidity", "shielding", "plan_factor", "roof_suction"),
    "factors.": ("equipment",),
}


@dataclass(frozen=True)
class Wind:
    """Characteristic forces in N, on `area` (mm²), with their resultant at `height`."""

    mean: float
    gust: float
    plain_gust: float
    """The gust force without the dynamic factor."""
    factor: float
    area: float
    height: float
    top: float
    half_angle: float

    @property
    def design(self) -> float:
        return self.factor * (self.mean + self.gust)

    @property
    def pulse(self) -> float:
        """The design force for a time history, which includes the dynamic response itself."""
        return self.factor * (self.mean + self.plain_gust)


@dataclass(frozen=True, eq=False)
class Weather:
    wind: Wind | None = None
    snow: float = 0.0
    design_snow: float = 0.0
    ice: float = 0.0
    design_ice: float = 0.0
    basis: Basis = field(default_factory=Basis)


def check_site(site: SiteTable, layout: Layout) -> None:
    for prefix, keys in _NOT_APPLIED.items():
        table = getattr(site, prefix[:-1]) if prefix else site
        for key in keys:
            if table and getattr(table, key):
                raise SpecError(f"site.{prefix}{key} does not apply to a stele. Leave it out.")
    if wind := site.wind:
        if any(wind.direction or ()):
            raise SpecError("site.wind.direction: a stele is round, so its wind blows towards +x.")
        for key in ("roughness", "end_factor"):
            if getattr(wind, key) and (wind.drag or wind.windward is not None):
                warn(
                    f"site.wind.{key} has no effect, because you give the coefficients.",
                    "unused-option",
                )
        if layout.given.wind_strip and wind.drag is None and wind.windward is None:
            raise SpecError(
                "site.wind.drag: give the pressure coefficient on the stele's strip, such as 1.26, "
                "or leave out [geometry.wind_strip] to load the whole outline as a cylinder."
            )


def weather_on(layout: Layout, rules: SiteRules | None, frequency: float | None) -> Weather:
    """`frequency` is that of rocking, which is far below the casing's own."""
    if rules is None:
        return Weather()
    site, basis = rules.table, rules.basis
    ground = -layout.slab_depth if site.ground is None else site.ground
    importance = rules.factor("importance")
    wind = None
    snow = ice = design_snow = design_ice = 0.0
    if site.wind:
        wind = _wind(layout, rules, ground, frequency)
    if site.snow:
        snow = rules.snow_pressure(0.0) * pi * layout.flat_radius**2
        design_snow = snow * importance * rules.factor("snow")
        basis.assume("Snow lies only on the flat top.")
    if site.ice:
        weight = float(rules.ice.on_surface(layout.height - ground))
        ice = weight * pi * layout.radius * (2 * layout.height + layout.radius)
        design_ice = ice * importance * rules.factor("ice")
        basis.assume("Ice adds its weight to the casing, and neither widens it nor locks the cup.")
    return Weather(wind, snow, design_snow, ice, design_ice, basis)


def _wind(layout: Layout, rules: SiteRules, ground: float, frequency: float | None) -> Wind:
    site, wind, code, basis = rules.table, rules.wind_table, rules.wind, rules.basis
    strip = layout.given.wind_strip
    body = Body(2 * layout.radius, layout.height - ground)
    if body.height <= 0:
        raise SpecError(f"site.ground: nothing stands above the ground, at z = {ground:g}.")
    sides = rules.face_coefficients()
    drag = sum(sides) if sides else rules.cylinder_coefficients(body.width, body)[0]
    levels, areas, top = _slices(layout)
    heights = np.maximum(levels - ground, 0.0)
    if site.reference_height != "local":
        heights[:] = body.height * (1.0 if site.reference_height == "top" else 0.5)
    mean = drag * code.mean_pressure(heights) * areas
    gust = plain = 0 * mean
    if wind.gust:
        swing = wind.frequency or max(frequency or 0.0, LOWEST_FREQUENCY)
        if not wind.frequency and swing != frequency:
            basis.assume(f"The stele is unstable, or nearly so. Gusts use {swing:g} Hz.")
        gust = mean * code.gust_ratio(heights, body, swing)
        plain = mean * code.quasi_static(heights, body)
    basis.assume("The wind is a uniform windward pressure, and its drag includes suction.")
    return Wind(
        mean=float(mean.sum()),
        gust=float(gust.sum()),
        plain_gust=float(plain.sum()),
        factor=rules.factor("importance") * rules.factor("wind"),
        area=float(areas.sum()),
        height=float(np.average(levels, weights=mean + gust)),
        top=top,
        half_angle=strip.half_angle if strip else 90.0,
    )


def _slices(layout: Layout) -> tuple[Floats, Floats, float]:
    """The height and the projected area of each thin slice, and the top of the last one."""
    radius, strip, last_joint = layout.radius, layout.given.wind_strip, layout.joints[-1].height
    bottom = radius if strip else 0.0
    top = min(layout.height, radius + strip.height) if strip and strip.height else layout.height
    if top < last_joint - 1:
        warn(
            f"The wind strip ends {layout.height - top:.0f} mm below the stele's top, and no wind "
            "acts above it. Check geometry.wind_strip.height.",
            "doubtful-input",
            unchecked="the wind above the strip",
        )
    step = (top - bottom) / _SLICES
    levels = bottom + step * (np.arange(_SLICES) + 0.5)
    if strip:
        return levels, np.full(_SLICES, 2 * radius * sin(radians(strip.half_angle)) * step), top
    into_cap = levels - levels.clip(radius, last_joint)
    return levels, 2 * step * np.sqrt(radius**2 - into_cap**2), top
