"""Bars, plates and tubes about the origin, each with a known peak stress or buckling load."""

import cadquery as cq


def build(shape="bar", length=200.0, width=20.0, thickness=10.0, radius=1.0):
    bar = cq.Workplane().box(length, width, thickness)
    if shape == "halves":
        half = cq.Workplane().box(length / 2, width, thickness)
        return {"left": half.translate((-length / 4, 0)), "right": half.translate((length / 4, 0))}
    if shape in ("offset", "neck"):
        # Two bars end to end, which overlap by `radius`.
        parts = [bar, bar.translate((length, width - radius))]
        return parts if shape == "offset" else parts[0].union(parts[1])
    if shape in ("hole", "notches"):
        centres = [(0, 0)] if shape == "hole" else [(0, width / 2), (0, -width / 2)]
        return bar.cut(cq.Workplane().pushPoints(centres).circle(radius).extrude(width, both=True))
    if shape == "shoulders":
        corners = [(length / 2, width / 2), (length / 2, -width / 2)]
        cutter = cq.Workplane().pushPoints(corners).rect(length, width / 3)
        return bar.cut(cutter.extrude(width, both=True).edges("|Z").fillet(radius))
    if shape == "cylinder":
        return cq.Workplane().circle(radius + width).circle(radius).extrude(thickness, both=True)
    if shape == "box":
        return bar.cut(cq.Workplane().box(length, width - 2 * radius, thickness - 2 * radius))
    return bar
