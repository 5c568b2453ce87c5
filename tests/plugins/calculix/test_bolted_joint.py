from math import pi

import pytest

from geomgen.workflow.job import Job
from tests.plugins.calculix.builders import imbalance
from tests.support import require_program, write_spec

SCRIPT = """
import cadquery as cq


def build():
    def plate(z):
        return cq.Workplane().workplane(offset=z).circle(20).circle(7).extrude(10)

    shank = cq.Workplane().circle(6).extrude(20)
    heads = [cq.Workplane().workplane(offset=z).circle(11).extrude(8) for z in (-8, 20)]
    joint = cq.Assembly()
    joint.add(plate(0), name="lower").add(plate(10), name="upper")
    return joint.add(shank.union(heads[0]).union(heads[1]), name="bolt")
"""

SPEC = """
[geometry]
family = "script"
file = "bolt.py"

[regions]
foot = { faces = "<Z" }
head = { faces = ">Z" }

[mesh]
size = 7
curvature = 8
symmetry = ["x", "y"]

[[interactions]]
type = "contact"
parts = ["upper", "lower"]
friction = 0.2

[[interactions]]
type = "contact"
parts = ["bolt", "upper"]
friction = 0.2

[[preloads]]
part = "bolt"
point = [0, 0, 10]
axis = [0, 0, 1]
force = 30000

[[supports]]
region = "foot"
fix = ["z"]

[[loads]]
case = "service"
region = "head"
force = [0, 0, 2000]

[probes]
shank = [1, 1, 7]
"""


@pytest.mark.slow
def test_a_bolt_clamps_two_plates_and_takes_little_of_the_load(tmp_path):
    require_program("ccx")
    (tmp_path / "bolt.py").write_text(SCRIPT)
    job = Job(write_spec(tmp_path, SPEC), solver="calculix")
    case = job.results.cases["service"]
    tension = job.cases["service"]["probes"]["shank"]["stress"][2] * pi * 6**2
    assert 30_000 < tension < 31_000
    assert imbalance(case) < 1e-3
    assert 0 < case.penetration < 0.01 and case.contact_pressure.max() > 100
