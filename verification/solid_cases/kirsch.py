"""A wide, thin plate with a small hole."""

import cadquery as cq


def build(side: float = 600.0, radius: float = 10.0, thickness: float = 1.0) -> cq.Workplane:
    plate = cq.Workplane().rect(side, side).circle(radius).extrude(thickness / 2, both=True)
    plate.faces("|X").tag("ends")
    plate.faces("%CYLINDER").tag("hole")
    return plate
