"""The stele's parts: the whole assembly, and the plain revolved bodies that are meshed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import cadquery as cq

from geomgen.families.bolts import bolt_named
from geomgen.families.stele import outlines
from geomgen.families.stele.ballast import ballast_space
from geomgen.families.stele.fasteners import bolt, eye, on_circle, shank
from geomgen.families.stele.layout import EYE_COLLAR, EYE_WIDTH, Joint, Layout
from geomgen.families.stele.revolving import revolved
from geomgen.model import Material
from geomgen.plugin import Part

MaterialOf = Callable[[str], Material]
_CASING, _STEEL, _DARK = (0.74, 0.77, 0.8), (0.42, 0.47, 0.53), (0.2, 0.2, 0.22)
_BALLAST, _PIN, _CONCRETE = (0.62, 0.36, 0.24), (0.85, 0.68, 0.2), (0.8, 0.78, 0.73)


def plain_body(
    layout: Layout, material_of: MaterialOf, for_mesh: bool = True, with_seat: bool = True
) -> list[Part]:
    """The casing from the bottom up, the pin, and any ballast, all without bolts or holes."""
    patches, bearing = {"pin": outlines.pin(layout)}, []
    if layout.given.ballast.mass:
        space = ballast_space(layout, material_of("ballast").density)
        top = space.top_for(layout.given.ballast.mass)
        patches["ballast"] = outlines.ballast(space, top)
        bearing = [space.bottom, min(top, space.shoulder)]
    casing = {
        "lower_cap": outlines.lower_cap(layout, bearing, with_seat),
        **{f"adapter_{n}": outlines.adapter(layout, n) for n in range(1, len(layout.joints))},
        "top_cap": outlines.top_cap(layout),
    }
    return [revolved(n, p, material_of(n), for_mesh) for n, p in (casing | patches).items()]


def moving_parts(layout: Layout, material_of: MaterialOf) -> list[Part]:
    """The parts that rock."""
    joints = layout.joints
    bodies = plain_body(layout, material_of, for_mesh=False)
    holes = [_around(joint, shank) for joint in joints]
    parts = [
        _drilled(piece, holes[max(index - 1, 0) : index + 1], _CASING)
        for index, piece in enumerate(bodies[: len(joints) + 1])
    ]
    parts += [
        replace(part, colour=_PIN if part.name == "pin" else _BALLAST)
        for part in bodies[len(joints) + 1 :]
    ]
    shapes = {f"bolts_{n}": _around(joint, bolt) for n, joint in enumerate(joints, 1)}
    shapes |= _eyes(layout, material_of)
    return parts + [Part(n, shape, material_of(n), colour=_DARK) for n, shape in shapes.items()]


def fixed_parts(layout: Layout, material_of: MaterialOf) -> list[Part]:
    given, ground = layout.given, -layout.slab_depth
    stand, plate = given.stand, given.stand.base_thickness - given.stand.depth
    groups = {
        "levelling_bolts": (stand.levelling_bolts, ground),
        "anchor_bolts": (stand.anchor_bolts, ground - stand.embedment),
    }
    # The two kinds take turns around one circle.
    turns = sorted((i / g.count, name) for name, (g, _) in groups.items() for i in range(g.count))
    bolts, holes = {}, {}
    for name, (group, bottom) in groups.items():
        if angles := [360 * i / len(turns) for i, turn in enumerate(turns, 1) if turn[1] == name]:
            size, circle = bolt_named(group.size).diameter, layout.stand_bolt_circle
            bolts[name] = on_circle(bolt(size, bottom, plate), circle, angles)
            holes[name] = on_circle(shank(size, bottom, plate), circle, angles)
    width, depth = given.slab.width, given.slab.thickness
    slab = cq.Solid.makeBox(width, width, depth, (-width / 2, -width / 2, ground - depth))
    outer = layout.skirt_radius
    skirt = outlines.rectangle(outer - given.skirt.wall, outer, plate, plate + given.skirt.height)
    block = revolved("stand", outlines.stand(layout), material_of("stand"), False)
    anchors = [holes["anchor_bolts"]] if "anchor_bolts" in holes else []
    loose = {**bolts, "cable": shank(given.cable.diameter, ground, -given.pin.length)}
    return [
        _drilled(block, list(holes.values()), _STEEL),
        replace(revolved("skirt", [skirt], material_of("skirt"), False), colour=_STEEL),
        *(Part(name, shape, material_of(name), colour=_DARK) for name, shape in loose.items()),
        _drilled(Part("slab", slab, material_of("slab")), anchors, _CONCRETE),
    ]


def _around(joint: Joint, make: Callable[[float, float, float], cq.Shape]) -> cq.Compound:
    shape = make(bolt_named(joint.flange.bolt).diameter, joint.bottom, joint.top)
    count = joint.flange.bolts
    return on_circle(shape, joint.bolt_circle, (360 * (i + 0.5) / count for i in range(count)))


def _eyes(layout: Layout, material_of: MaterialOf) -> Iterator[tuple[str, cq.Compound]]:
    count, size, joint = layout.given.eye_bolts.count, layout.eye_diameter, layout.joints[-1]
    if not count:
        return
    shape, gaps = eye(size, 0.0), joint.flange.bolts
    between_bolts = (360 * round(i * gaps / count) / gaps for i in range(count))
    circle = joint.bore + EYE_COLLAR * size / 2
    yield "casing_eyes", on_circle(shape.translate((0, 0, joint.top)), circle, between_bolts)
    if layout.given.ballast.mass:
        space = ballast_space(layout, material_of("ballast").density)
        top = space.top_for(layout.given.ballast.mass)
        circle = min(space.column, space.radius_at(min(top, space.shoulder))) - EYE_WIDTH * size / 2
        angles = (360 * i / count for i in range(count))
        yield "ballast_eyes", on_circle(shape.translate((0, 0, top)), circle, angles)


def _drilled(part: Part, holes: Sequence[cq.Shape], colour: tuple[float, float, float]) -> Part:
    shape = part.shape.cut(*holes).Solids()[0] if holes else part.shape
    kept = set(shape.Faces())
    regions = {
        name: [face if face in kept else _successor(face, shape) for face in faces]
        for name, faces in part.regions.items()
    }
    return replace(part, shape=shape, regions=regions, colour=colour)


def _successor(face: cq.Shape, solid: cq.Shape) -> cq.Shape:
    """The face of the drilled solid that corresponds to a face of the undrilled one."""
    box = face.BoundingBox()
    return min(solid.Faces(), key=lambda new: (new.BoundingBox().center - box.center).Length)
