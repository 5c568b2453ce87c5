import cadquery as cq

result = cq.Workplane().rect(20, 20).extrude(600)
