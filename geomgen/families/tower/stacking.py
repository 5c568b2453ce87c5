"""Stacks the sections, so that each starts from the top joints of the one below."""

from math import acos, atan, ceil, floor, hypot, pi, sqrt, tan

from geomgen.families.tower.hyperboloid import Hyperboloid
from geomgen.families.tower.parameters import SectionTable, TowerParameters
from geomgen.plugin import SpecError, warn

# Families that miss each other on an end ring by less than this fraction of a bay are joined.
_NEAR_MISS = 0.05
_LARGEST_TRIM = 0.02
_LEAST_TWIST = 0.1
_SAME_RADIUS = 1e-3


def stack_sections(parameters: TowerParameters) -> list[Hyperboloid]:
    stack: list[Hyperboloid] = []
    for index, table in enumerate(parameters.sections):
        key, below = f"geometry.sections.{index}", stack[-1] if stack else None
        shape = _from_formula if table.a else _from_rings
        section = shape(table, parameters.generators, below, key)
        angle = section.top_phase - section.bottom_phase
        if angle < _LEAST_TWIST:
            raise SpecError(
                f"{key}: its twist is so small that the two families of generators coincide. "
                f"A twist of {180 / parameters.generators:.6g}° takes them to the next joint."
            )
        if table.twist or index + 1 < len(parameters.sections):
            _warn_of_open_top(section, key)
        stack.append(section)
    return stack


def _from_rings(
    table: SectionTable, count: int, below: Hyperboloid | None, key: str
) -> Hyperboloid:
    assert table.top_diameter and table.height
    given = table.bottom_diameter / 2 if table.bottom_diameter else None
    bottom, radius = _footing(given, below, f"{key}.bottom_diameter")
    top_radius, step = table.top_diameter / 2, 180 / count
    start = below.top_phase if below else 0.0
    if table.twist is None:
        throat_on_ring = acos(min(radius, top_radius) / max(radius, top_radius)) * count / pi
        end = float(max(round(start + throat_on_ring), ceil(start + 0.5)))
    else:
        end = start + table.twist / step
        miss = abs(end - round(end))
        if miss < _NEAR_MISS and round(end) > start and round(end) - start < count:
            end = float(round(end))
            if miss * step > 0.005:
                warn(
                    f"{key}: a twist of {table.twist:g}° would leave slivers on the top ring, "
                    f"so {(end - start) * step:.6g}° is used, where the generators meet.",
                    "adjusted-geometry",
                )
    return Hyperboloid(count, bottom, table.height, radius, top_radius, start, end)


def _from_formula(
    table: SectionTable, count: int, below: Hyperboloid | None, key: str
) -> Hyperboloid:
    """The lowest section's families meet at the throat. Higher ones start from the joints below."""
    assert table.a and table.b and table.c
    a, flare = table.a, sqrt(table.b**2 - table.a**2)
    low, high = table.s
    start, end = (atan(s * flare / a) * count / pi for s in table.s)
    shift = below.top_phase - start if below else 0.0

    def trimmed(s: float, phase: float) -> tuple[float, float]:
        """Move an end along the surface onto a crossing that it nearly reaches."""
        whole = float(round(phase))
        moved = tan((whole - shift) * pi / count) * a / flare
        span = table.s[1] - table.s[0]
        if abs(phase - whole) >= _NEAR_MISS or abs(moved - s) > _LARGEST_TRIM * span:
            return s, phase
        if abs(moved - s) > 1e-4 * span:
            warn(
                f"{key}: s = {s:g} would leave slivers on the end ring, "
                f"so {moved:.6g} is used, where the generators meet.",
                "adjusted-geometry",
            )
        return moved, whole

    low, start = (low, below.top_phase) if below else trimmed(low, start)
    high, end = trimmed(high, end + shift)
    bottom, radius = _footing(hypot(a, low * flare), below, key)
    top_radius = hypot(a, high * flare)
    return Hyperboloid(count, bottom, table.c * (high - low), radius, top_radius, start, end)


def _footing(radius: float | None, below: Hyperboloid | None, key: str) -> tuple[float, float]:
    """The height and the radius at which a section starts."""
    if below is None:
        if radius is None:
            raise SpecError(f"{key} is missing. The lowest section needs it.")
        return 0.0, radius
    if radius and abs(radius / below.top_radius - 1) > _SAME_RADIUS:
        raise SpecError(
            f"{key}: the section starts {2 * radius:g} mm across, but the one below ends "
            f"{2 * below.top_radius:g} mm across. They share that ring, so make them equal."
        )
    return below.bottom + below.height, below.top_radius


def _warn_of_open_top(section: Hyperboloid, key: str) -> None:
    start, end, step = section.bottom_phase, section.top_phase, 180 / section.generators
    only_inherits_the_gap = abs(end - start - round(end - start)) < 1e-6
    if end == round(end) or only_inherits_the_gap:
        return
    closing = [(whole - start) * step for whole in (floor(end), ceil(end)) if whole > start + 0.1]
    warn(
        f"{key}: with a twist of {(end - start) * step:.4g}°, the two families of generators "
        "cannot share joints on the top ring. Each generator ends on a node of its own, and any "
        f"section above starts from those. A twist of {' or '.join(f'{t:.6g}°' for t in closing)} "
        "would join them.",
        "adjusted-geometry",
    )
