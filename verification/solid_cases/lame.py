"""A thick hollow sphere."""

import cadquery as cq


def build(inner: float = 50.0, outer: float = 100.0) -> cq.Workplane:
    sphere = cq.Workplane().sphere(outer).cut(cq.Workplane().sphere(inner))
    sphere.faces(cq.selectors.AreaNthSelector(0)).tag("bore")
    return sphere
