"""Refuses dimensions that cannot be assembled, and names the key to change."""

from collections.abc import Iterator
from itertools import pairwise
from math import hypot, pi, sin
from typing import Self

from pydantic import model_validator

from geomgen.families.bolts import bolt_named
from geomgen.families.stele.layout import (
    EYE_COLLAR,
    EYE_HEIGHT,
    EYE_WIDTH,
    HEAD_HEIGHT,
    HEAD_WIDTH,
    Layout,
    other_leg,
)
from geomgen.families.stele.parameters import SteleParameters
from geomgen.plugin import SpecError

THINNEST_WALL = 0.1
Rule = tuple[str, float, float, str]
"""A key, a size that must exceed a limit, that limit, and the reason."""


class FittingParameters(SteleParameters):
    """A ballasted casing that rocks in a spherical cup. Its lower pole is at the origin."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        layout = Layout(self)
        for rules in (_casing, _joints, _pivot, _stand):
            for key, size, limit, reason in rules(layout):
                if size <= limit:
                    raise SpecError(f"{key} does not fit: {reason} ({size:.5g} ≤ {limit:.5g} mm)")
        return self


def _casing(layout: Layout) -> Iterator[Rule]:
    given = layout.given
    walls = {f"adapters.{i}.wall": adapter.wall for i, adapter in enumerate(given.adapters)}
    walls |= {"lower_cap.wall": given.lower_cap.wall, "top_cap.wall": given.top_cap.wall}
    left = "too little of it is left after corrosion" if layout.wall_loss else "it is too thin"
    for key, wall in walls.items():
        yield key, wall - layout.wall_loss, THINNEST_WALL, left
        yield key, given.diameter / 4, wall, "a quarter of the diameter must exceed it"
    yield "top_cap.flat", given.diameter, given.top_cap.flat, "the casing must be wider"
    inside = other_leg(layout.inner_radii[-1], layout.ceiling - layout.joints[-1].height)
    yield "top_cap.flat", inside, given.top_cap.wall, "inside, its radius must exceed the wall"


def _joints(layout: Layout) -> Iterator[Rule]:
    for joint in layout.joints:
        head = HEAD_WIDTH * bolt_named(joint.flange.bolt).diameter
        pitch = 2 * joint.bolt_circle * sin(pi / joint.flange.bolts)
        yield f"{joint.key}.width", joint.bore, layout.radius / 4, "the ring's bore is too small"
        clear = joint.clear - joint.bore
        yield joint.key, clear, head, "clear of the walls, the ring must be wider than a bolt head"
        yield f"{joint.key}.bolts", pitch, head, "their pitch must exceed a head's width"
    for index, (lower, upper) in enumerate(pairwise(layout.joints)):
        taken = lower.top + HEAD_HEIGHT * bolt_named(lower.flange.bolt).diameter - lower.height
        key, height = f"adapters.{index}.height", upper.height - lower.height
        taken += upper.flange.thickness
        yield key, height, taken, "it must exceed its two rings and a bolt's head"
    last, eye = layout.joints[-1], layout.eye_diameter
    bolt = bolt_named(last.flange.bolt).diameter
    headroom = max(HEAD_HEIGHT * bolt, EYE_HEIGHT * eye)
    yield "top_cap.flat", layout.ceiling - last.top, headroom, "the bolts need more room under it"
    if eye:
        pitch = 2 * last.bolt_circle * sin(pi / last.flange.bolts / 2)
        needed = (EYE_WIDTH * eye + HEAD_WIDTH * bolt) / 2
        if layout.given.eye_bolts.count > last.flange.bolts:
            raise SpecError("eye_bolts.count must not exceed top_cap.flange.bolts")
        yield "eye_bolts", pitch, needed, "each needs room between the top flange's bolts"
        reach = hypot(last.bore + EYE_COLLAR * eye, last.flange.thickness + EYE_HEIGHT * eye)
        yield "eye_bolts", layout.inner_radii[-1], reach, "the top cap's flange must be wider"


def _pivot(layout: Layout) -> Iterator[Rule]:
    given = layout.given
    pin, stand, cup = given.pin, given.stand, given.support_radius
    yield "support_radius", cup, given.diameter / 2 + 1, "the cup must be wider than the lower cap"
    widest = 1.98 * cup
    yield "stand.cup_diameter", widest, stand.cup_diameter, "twice support_radius must exceed it"
    yield "stand.hole", stand.hole, pin.diameter, "it must be wider than the pin"
    seat = stand.hole + 2 * stand.seat_width
    yield "stand.cup_diameter", stand.cup_diameter, seat, "it must be wider than the seat"
    yield "stand.hole", layout.radius, seat, "the cap's radius must exceed the seat's diameter"
    yield "pin.diameter", 2 * layout.pin_radius, 1.0, "too little of it is left"
    yield "pin.length", layout.slab_depth - 1, pin.length, "stand.depth and lift must exceed it"
    if pin.tip_diameter:
        yield "pin.tip_diameter", pin.diameter + 1e-6, pin.tip_diameter, "the root must be wider"
        yield "pin.tip_diameter", 2 * layout.tip_radius, 0.5, "too little of it is left"
    yield "cable.diameter", stand.hole, given.cable.diameter, "the hole must be wider"
    if given.ballast.mass:
        inner, underside = layout.inner_radii[0], layout.inner_radii[0] - given.ballast.gap
        shoulder = layout.joints[0].flange.thickness + given.ballast.clearance
        yield "ballast.gap", underside, shoulder + 1, "the ballast must start below the flange"
        flat = other_leg(inner, underside)
        yield "ballast.gap", flat, seat / 2 + 1, "the flat underside must be wider than the seat"
        bore = layout.joints[0].bore
        yield "ballast.clearance", bore / 2, given.ballast.clearance, "it leaves too little ballast"
    if found := given.rocking.object:
        yield "rocking.object", found.distance, stand.hole / 2, "it must lie outside the hole"
        far = found.distance + found.width
        yield "rocking.object", stand.cup_diameter / 2, far, "it must lie within the cup"


def _stand(layout: Layout) -> Iterator[Rule]:
    given = layout.given
    stand, skirt = given.stand, given.skirt
    yield "stand.depth", stand.depth, stand.base_thickness, "it must exceed the base plate"
    base = stand.base_diameter + 1e-6
    yield "skirt.diameter", base, 2 * layout.skirt_radius, "the base plate is narrower"
    bolts = [stand.levelling_bolts, stand.anchor_bolts]
    head = HEAD_WIDTH * max(bolt_named(group.size).diameter for group in bolts)
    inside = layout.skirt_radius - skirt.wall
    key = "skirt.diameter" if skirt.diameter else "stand.base_diameter"
    room = inside - layout.stand_radius
    yield key, room, head, "a bolt's head needs room between the cup's block and the skirt"
    places = max(sum(group.count for group in bolts), 2)
    pitch = 2 * layout.stand_bolt_circle * sin(pi / places)
    yield "stand.anchor_bolts", pitch, head, "the bolts' pitch must exceed a head's width"
    cap = other_leg(layout.radius, max(layout.radius - layout.skirt_top, 0.0))
    yield "skirt", inside, cap, "its inner radius must exceed the casing's"
    yield "slab.width", given.slab.width, stand.base_diameter, "it must be wider than the stand"
    yield "slab.thickness", given.slab.thickness, stand.embedment, "it must exceed stand.embedment"
