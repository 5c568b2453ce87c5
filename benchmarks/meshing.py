"""CAD, region matching and meshing: the hollow sphere, and a drilled plate as it grows tenfold.

Each job runs in a new process. Its stage times leave out the two seconds of importing CadQuery.
"""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.measure import measure, report

SPHERE = """
ball = cq.Workplane().sphere(80).cut(cq.Workplane().sphere(70))
result = ball.cut(cq.Workplane().cylinder(200, 12.5))
"""
PLATE = """
rows = 1
result = cq.Workplane().rect(200, 20 * rows).rarray(20, 20, 10, rows).circle(4).extrude(5)
result.faces("%CYLINDER").tag("holes")
result = result.translate((0, 0, 10))
"""
BLOCKS = """
count = 1
result = [cq.Solid.makeBox(10, 10, 10, (10 * (i % 10), 10 * (i // 10), 0)) for i in range(count)]
"""
_SPHERE_SIZE = 5.7
_TENFOLD = 13
"""Time may grow this much for ten times the work: a little over n log n."""


def _run(code: str, parameters: dict[str, int], mesh: dict[str, float]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        script = Path(name) / "shape.py"
        script.write_text(code)
        spec = {
            "geometry": {"family": "script", "file": str(script), "parameters": parameters},
            "regions": {"all": {"faces": {"box": [[-1e4] * 3, [1e4] * 3]}}},
            "mesh": mesh,
        }
        command = [sys.executable, "-m", "benchmarks.meshing", json.dumps(spec)]
        return dict(json.loads(measure(command, Path(__file__).parents[1]).output))


def _stages(spec: dict[str, Any]) -> dict[str, float]:
    from geomgen.cad.regions import with_regions
    from geomgen.mesh import solid  # noqa: F401  (so that no stage pays for the import)
    from geomgen.workflow.job import Job

    job = Job(spec)
    assert job.design.parts
    start = time.perf_counter()
    parts, _ = job.design.parts(), job.geometry
    built = time.perf_counter()
    with_regions(parts, job.spec.regions)
    selected = time.perf_counter()
    model = job.meshed
    return {
        "CAD": built - start,
        "regions": selected - built,
        "mesh": job.timings["mesh"],
        "elements": model.element_count,
        "unknowns": 3 * len(model.nodes),
    }


def _report_growth(
    job: str, small: dict[str, float], large: dict[str, float], *stages: str
) -> None:
    work = large["elements"] / small["elements"]
    for stage in stages:
        ratio = large[stage] / small[stage]
        report(
            f"{job}, {stage}",
            f"{small[stage]:.2f} s to {large[stage]:.2f} s: ×{ratio:.1f} for ×{work:.1f} elements",
            f"at most ×{_TENFOLD * work / 10:.0f}",
            ratio <= _TENFOLD * work / 10,
        )


def main() -> None:
    sphere = _run(SPHERE, {}, {"size": _SPHERE_SIZE})
    figure = f"{sphere['mesh']:.2f} s for {sphere['unknowns']:,} unknowns"
    report("Mesh the hollow sphere", figure, "under 3 s", sphere["mesh"] < 3)
    finer = _run(SPHERE, {}, {"size": _SPHERE_SIZE / 10 ** (1 / 3)})
    _report_growth("Sphere, ten times finer", sphere, finer, "mesh")
    few, many = (_run(PLATE, {"rows": rows}, {"size": 8, "curvature": 8}) for rows in (3, 30))
    _report_growth("Plate, 30 to 300 tagged holes", few, many, "CAD", "regions", "mesh")
    few, many = (_run(BLOCKS, {"count": count}, {"size": 4}) for count in (20, 200))
    _report_growth("20 to 200 bonded parts", few, many, "CAD", "regions", "mesh")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(_stages(json.loads(sys.argv[1]))))
    else:
        main()
