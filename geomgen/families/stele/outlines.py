"""The half sections of the revolved parts, as four-sided patches that meet side to side."""

from collections.abc import Sequence
from itertools import pairwise
from math import acos, asin, cos, sin
from typing import NamedTuple

from geomgen.families.stele.ballast import BallastSpace
from geomgen.families.stele.layout import Layout, other_leg


class Corner(NamedTuple):
    """A radius and a height, and the side that starts there. Patches run anticlockwise."""

    radius: float
    height: float
    centre: float | None = None
    """Makes the side an arc about this height on the axis."""
    regions: tuple[str, ...] = ()


Patch = Sequence[Corner]
Point = tuple[float, float]


def lower_cap(layout: Layout, bearing: Sequence[float], with_seat: bool) -> list[Patch]:
    """`bearing` lists the two heights between which the ballast rests on the cap."""
    outer, inner, joint = layout.radius, layout.inner_radii[0], layout.joints[0]
    stand = layout.given.stand
    seat = [stand.hole / 2, stand.hole / 2 + stand.seat_width] * with_seat
    angles = [acos((outer - level) / inner) for level in (*bearing, joint.bottom)]
    # Each cut runs through the wall from outside in: upright near the pin, and radial beyond.
    cuts = [
        [(x, outer - other_leg(r, x)) for r in (outer, inner)] for x in (layout.pin_radius, *seat)
    ]
    cuts += [[(r * sin(a), outer - r * cos(a)) for r in (outer, inner)] for a in angles]
    patches: list[Patch] = []
    for index, ((outside, inside), (next_outside, next_inside)) in enumerate(pairwise(cuts)):
        regions = ("foot",) + ("pole",) * (index <= 2 * with_seat)
        regions += ("seat",) * (with_seat and index == 1)
        patches.append(
            [
                Corner(*outside, outer, regions),
                Corner(*next_outside),
                Corner(*next_inside, outer),
                Corner(*inside),
            ]
        )
    return patches + _ring(layout, 0, Corner(*cuts[-1][0], outer, ("foot",)), cuts[-1][1])


def adapter(layout: Layout, number: int) -> list[Patch]:
    """The adapters are numbered from 1."""
    outer, inner = layout.radius, layout.inner_radii[number]
    foot, head = layout.joints[number - 1].top, layout.joints[number].bottom
    skin = ("skin", f"skin_{number}")
    bottom, top = Corner(outer, foot, None, skin), Corner(outer, head, None, skin)
    return [
        *_ring(layout, number - 1, bottom, (inner, foot)),
        [Corner(inner, foot), bottom, Corner(outer, head), Corner(inner, head)],
        *_ring(layout, number, top, (inner, head)),
    ]


def top_cap(layout: Layout) -> list[Patch]:
    outer, inner, joint = layout.radius, layout.inner_radii[-1], layout.joints[-1]
    centre, skin = joint.height, ("skin", "dome")
    angle = asin(joint.flange.thickness / inner)
    outside, inside = ((r * cos(angle), centre + r * sin(angle)) for r in (outer, inner))
    edge = (layout.flat_radius, layout.height)
    nook = (other_leg(inner, layout.ceiling - centre), layout.ceiling)
    return [
        *_ring(layout, len(layout.joints) - 1, Corner(*outside, centre, skin), inside),
        [Corner(*inside), Corner(*outside, centre, skin), Corner(*edge), Corner(*nook, centre)],
        [Corner(*nook), Corner(*edge, None, ("flat",)), Corner(0.0, edge[1]), Corner(0.0, nook[1])],
    ]


def ballast(space: BallastSpace, top: float) -> list[Patch]:
    low, high = space.bottom, min(top, space.shoulder)
    under, over = space.radius_at(low), space.radius_at(high)
    flank = [Corner(under, low, space.centre), Corner(over, high)]
    if top <= space.shoulder:
        return [[Corner(0.0, low), *flank, Corner(0.0, high)]]
    split, column = Corner(under * 0.7, low), Corner(space.column, high)
    return [
        [Corner(0.0, low), split, column, Corner(0.0, high)],
        [split, *flank, column],
        rectangle(0.0, space.column, high, top),
    ]


def pin(layout: Layout) -> list[Patch]:
    root, tip = layout.pin_radius, -layout.given.pin.length
    outside, inside = (
        layout.radius - other_leg(radius, root) for radius in (layout.radius, layout.inner_radii[0])
    )
    cone = [
        Corner(0.0, tip),
        Corner(layout.tip_radius, tip, None, ("cone",)),
        Corner(root, outside),
        Corner(0.0, outside),
    ]
    return [cone, rectangle(0.0, root, outside, inside)]


def cup(layout: Layout, rolled_to: float) -> list[Patch]:
    """The stand without its base plate. The region `track` ends at the radius `rolled_to`."""
    stand, track = layout.given.stand, layout.track()
    edge = stand.cup_diameter / 2
    radii = [track.hole_radius, min(rolled_to, 0.9 * edge), edge]
    tops = [(r, track.cup_centre - other_leg(track.cup_radius, r)) for r in radii]
    tops.append((layout.stand_radius, tops[-1][1]))
    surfaces = [(track.cup_centre, ("cup", "track")), (track.cup_centre, ("cup",)), (None, ())]
    return [
        [
            Corner(near[0], -stand.depth, None, ("underside",)),
            Corner(far[0], -stand.depth),
            Corner(*far, *surface),
            Corner(*near, None, ("hole",) if near is tops[0] else ()),
        ]
        for (near, far), surface in zip(pairwise(tops), surfaces, strict=True)
    ]


def stand(layout: Layout) -> list[Patch]:
    """The whole stand as a single outline, because it is drawn but never meshed."""
    given, track = layout.given.stand, layout.track()
    edge, base = given.cup_diameter / 2, given.base_diameter / 2
    top, plate = track.cup_centre - other_leg(track.cup_radius, edge), given.base_thickness
    outline = [
        Corner(track.hole_radius, -given.depth, None, ("underside",)),
        Corner(base, -given.depth),
        Corner(base, plate - given.depth),
        Corner(layout.stand_radius, plate - given.depth),
        Corner(layout.stand_radius, top),
        Corner(edge, top, track.cup_centre, ("cup",)),
        Corner(track.hole_radius, track.rim_height, None, ("hole",)),
    ]
    return [outline]


def rectangle(inner: float, outer: float, bottom: float, top: float) -> Patch:
    return [Corner(inner, bottom), Corner(outer, bottom), Corner(outer, top), Corner(inner, top)]


def _ring(layout: Layout, index: int, outside: Corner, inside: Point) -> list[Patch]:
    """The flange ring between joint `index` and the cut through the wall at these two points.

    `outside` gives the shape and the regions of the ring's outer side. Within their rings, both
    walls of a joint widen to the thicker one, so that the patches meet.
    """
    joint, inner = layout.joints[index], Corner(*inside)
    wall = Corner(min(layout.inner_radii[index : index + 2]), joint.height)
    bore, lip = Corner(joint.bore, joint.height), Corner(joint.bore, inner.height)
    if inner.height < joint.height:
        rim = Corner(layout.radius, joint.height)
        return [[inner, outside, rim, wall], [lip, inner, wall, bore]]
    rim = outside._replace(radius=layout.radius, height=joint.height)
    return [[wall, rim, Corner(outside.radius, outside.height), inner], [bore, wall, inner, lip]]
