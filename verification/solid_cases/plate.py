"""A square plate."""

import cadquery as cq


def build(side: float, thickness: float) -> cq.Workplane:
    return cq.Workplane().rect(side, side).extrude(thickness)
