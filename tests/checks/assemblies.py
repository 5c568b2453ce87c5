"""Jobs of boxes that touch, through the script family."""

from geomgen.workflow.job import Job

SCRIPT = """
import cadquery as cq

def box(x0, x1, y0, y1, z0, z1):
    return cq.Workplane().box(x1 - x0, y1 - y0, z1 - z0, centered=False).translate((x0, y0, z0))

def build(boxes):
    return {name: box(*bounds) for name, bounds in boxes.items()}
"""


def assembly(folder, boxes, **tables):
    (folder / "boxes.py").write_text(SCRIPT, encoding="utf-8")
    geometry = {"family": "script", "file": str(folder / "boxes.py")}
    geometry["parameters"] = {"boxes": boxes}
    return Job({"geometry": geometry, "material": {"grade": "S235"}, **tables})


def pulled(folder, boxes, load, **tables):
    """Along x, and free to contract."""
    regions = {"left": {"faces": "<X"}, "right": {"faces": ">X"}}
    regions |= {"side": {"edges": "<X and <Y"}, "low": {"edges": "<X and <Z"}}
    fixes = {"left": "x", "side": "y", "low": "z"}
    return assembly(
        folder,
        boxes,
        regions=regions,
        supports=[{"region": region, "fix": [axis]} for region, axis in fixes.items()],
        loads=[{"region": "right", **load}],
        mesh={"size": 10, "bond_all": True},
        **tables,
    )
