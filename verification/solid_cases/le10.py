"""NAFEMS LE10: a quarter of a thick elliptic plate with an elliptic hole."""

import cadquery as cq


def build() -> cq.Workplane:
    half = (
        cq.Workplane()
        .moveTo(2000, 0)
        .lineTo(3250, 0)
        .ellipseArc(3250, 2750, 0, 90)
        .lineTo(0, 1000)
        .ellipseArc(2000, 1000, 0, 90, sense=-1)
        .close()
        .extrude(300)
    )
    # Left uncleaned, the two halves keep the edge at mid-height, which is supported.
    plate = half.union(half.translate((0, 0, -300)), clean=False)
    outer = plate.faces("not %PLANE").faces(">Y").tag("outer")
    outer.edges("%ELLIPSE").edges("not (<Z or >Z)").tag("middle")
    return plate
