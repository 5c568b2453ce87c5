import cadquery as cq


def build(length=10.0):
    block = cq.Workplane().box(length, 20, 10, centered=False)
    block.faces(">Z").tag("seat")
    return block
