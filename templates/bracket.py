"""A wall bracket: a plate with two bolt holes, a shelf, and a rib under the shelf.

The wall is the plane x = 0, and the shelf's top is z = 0. Lengths are in mm.
"""

import cadquery as cq


def build(reach=100.0, height=90.0, width=70.0, thickness=8.0, hole=11.0, fillet=6.0):
    corner = (thickness, 0, -thickness)
    angle = (
        cq.Workplane("XZ")
        .polyline([(0, 0), (reach, 0), (reach, -thickness), (thickness, -thickness)])
        .lineTo(thickness, -height)
        .lineTo(0, -height)
        .close()
        .extrude(width / 2, both=True)
        .edges(cq.selectors.NearestToPointSelector(corner))
        .fillet(fillet)
    )
    rib = (
        cq.Workplane("XZ")
        .polyline([(0, 0), (0.9 * reach, 0), (0, -0.9 * height)])
        .close()
        .extrude(thickness / 2, both=True)
    )
    centres = [(side * (width + thickness) / 4, -0.45 * height) for side in (-1, 1)]
    holes = cq.Workplane("YZ").pushPoints(centres).circle(hole / 2).extrude(thickness)
    bracket = angle.union(rib).cut(holes)

    # Each tag becomes a region that the spec can restrain, load or refine.
    bracket.faces(">Z").tag("shelf")
    bracket.faces("%CYLINDER").faces("<<Z").tag("holes")
    return bracket
