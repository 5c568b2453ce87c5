"""Another package's plugins, written against the release, install and work unchanged."""

import json
import os
import subprocess
import sys

import pytest

from tests.release.observe import HERE, command

SPEC = """
geometry = { family = "pylon", height = "4 m" }
material = { young = 200000 }
plugins = { nastran = { scale = 0.001 } }
"""
# Each leg is 5 m long and takes 5 kN, so the apex sinks by N·L/EA · 5/4.
SINKING = 5000 * 5000 / (200_000 * 10_000) * 5 / 4


@pytest.fixture
def installed(tmp_path):
    (tmp_path / "pylon.toml").write_text(SPEC)
    path = os.pathsep.join(filter(None, [str(HERE / "stranger"), os.environ.get("PYTHONPATH")]))
    return {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": path}}


@pytest.mark.parametrize(
    ("solver", "method"), [("native", ""), ("bars", "bars"), ("logged", '["weight"]')]
)
def test_a_family_on_each_solver(solver, method, installed, tmp_path):
    summary = json.loads(command("solve", "pylon.toml", "--solver", solver, "--json", **installed))
    assert summary["method"].startswith(method) and summary["pylon"] == {"contact": False}
    assert summary["cases"]["weight"]["max_displacement"] == pytest.approx(SINKING)
    assert summary["twice"] == pytest.approx(-2 * SINKING)
    (check,) = (check for check in summary["checks"] if check["name"] == "Leg stress")
    assert check["demand"] == pytest.approx(0.5) and check["passed"]
    assert "The pylon's feet are not checked." in summary["warnings"]
    assert (tmp_path / "out/pylon/legs.csv").exists()


def test_an_exporter_keeps_a_name_that_we_may_come_to_use(installed, tmp_path):
    command("export", "pylon.toml", "--to", "nastran", **installed)
    assert (tmp_path / "out/pylon/pylon.bars").read_text().splitlines() == [
        *("JOINT 3 0 0", "JOINT 0 3 0", "JOINT -3 0 0", "JOINT 0 -3 0", "JOINT 0 0 4"),
        *("GROUP legs 10000", "BAR 1 5", "BAR 2 5", "BAR 3 5", "BAR 4 5", "TOTAL weight -16000"),
    ]


def test_their_own_tests_still_pass(installed):
    script = """
from acme_steel import BarList
from geomgen.testing import check_exporter, check_family, check_solver

assert {"cantilever", "portal", "awkward-frame"} <= set(check_exporter(BarList(), {"scale": 2}))
assert len(check_family("pylon", {"height": "4 m"}).wireframe.members) == 4
assert "tripod" in check_solver("bars")
assert {"hinged", "buckling", "tetra10"} <= set(check_solver("logged"))
"""
    subprocess.run([sys.executable, "-c", script], check=True, **installed)
