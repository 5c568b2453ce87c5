"""A stored spec of each family gives the summary's keys, and the figures, that the release gave.

More keys and more checks are allowed, and a verdict may grow stricter. To correct a figure that
was wrong, change its line in `recorded/`, and give the evidence in the commit.
"""

import csv
import re
import shutil

import numpy as np
import pytest

from tests.release import observe

# Only their presence is pinned: times, tallies of the verdict, and choices among equals.
UNPINNED = re.compile(r"timings/|member_checks/(worst|failing|unchecked|checked|util)|.*/node$")
# The release counts a node that the stele's seat and its plane of symmetry both hold in each.
COUNTED_TWICE = re.compile(r"cases/.*/supports/(seat|symmetry_y)")
# A mesh repeats exactly under one gmsh. With 2 % more nodes, figures moved by up to 4 %.
SAME_MESH, OTHER_MESH = 1e-5, 0.05
SLOW = ("ball-node", "stele", "stele-coarse")


def differs(old, new, tolerance, floor):
    if old is None or isinstance(old, bool | str):
        return old != new and not (old == "list" and isinstance(new, list))
    if isinstance(new, str | None) or np.shape(old) != np.shape(new):
        return True
    return np.abs(np.subtract(new, old)).max() > tolerance * np.abs(old).max() + floor


def changes(old, new):
    """Another version of gmsh meshes a solid otherwise, and then the figures agree loosely."""
    remeshed = "mesh/types/line" not in old and old["mesh/nodes"] != new["mesh/nodes"]
    tolerance = OTHER_MESH if remeshed else SAME_MESH
    assert new["mesh/nodes"] == pytest.approx(old["mesh/nodes"], rel=0.1 if remeshed else 0)
    for key, value in old.items():
        if key not in new:
            yield key, value, "gone"
        elif (
            UNPINNED.match(key)
            or COUNTED_TWICE.match(key)
            or (remeshed and key.startswith("mesh/"))
        ):
            continue
        elif key.endswith("/passed"):
            if new[key] and not value:
                yield key, value, new[key]
        elif key == "mass_participation":
            # Modes of equal frequency share their mass in any proportion.
            if differs(np.sum(value, axis=0), np.sum(new[key], axis=0), tolerance, 1e-6):
                yield key, value, new[key]
        else:
            # A force of balanced loads is round-off, in N.
            is_force = re.search(r"/(applied|reaction|supports/.*)$|^foundations/", key)
            exact = key.startswith("geometry/")
            if differs(
                value, new[key], SAME_MESH if exact else tolerance, 0.1 if is_force else 1e-9
            ):
                yield key, value, new[key]


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n in SLOW)) for n in observe.RUNS]
)
def test_a_stored_spec(name, tmp_path):
    new = observe.figures(observe.run(name, tmp_path))
    assert list(changes(observe.recorded(name), new)) == []


def test_a_changed_figure_is_noticed():
    old = observe.recorded("frame")
    moved, passed = "cases/service/max_displacement", "checks/Slenderness of posts/passed"
    new = {**old, moved: 1.0001 * old[moved], passed: True, "verdict": "text"}
    del new["unchecked"]
    assert {key for key, *_ in changes(old, new)} == {moved, passed, "unchecked"}


def test_a_stored_sweep_resumes_and_grows(tmp_path):
    shutil.copytree(observe.STORED, tmp_path, dirs_exist_ok=True)
    stored = list((tmp_path / "sweep").rglob("*.*"))
    vary = ("--vary", "profiles.beam.iy=2e7,1.943e7")
    observe.command("sweep", "frame.toml", *vary, "-o", "sweep", "--jobs", 1, cwd=tmp_path)
    with (tmp_path / "sweep/sweep.csv").open(encoding="utf-8-sig", newline="") as file:
        old, new = csv.DictReader(file)
    figures = {
        "profiles.beam.iy": 2e7,
        "mass": 220.186678,
        "max_displacement": 5.64259666,
        "max_von_mises": 69.4853859,
        "foundations.bearing.value": 15287.4765,
        "foundations.moment.value": 1173732.69,
    }
    assert {key: float(old[key]) for key in figures} == pytest.approx(figures, rel=SAME_MESH)
    assert float(old["utilisation"]) >= 1.209675 and old["passed"] == "False"
    assert {"variant", "governing", "frequency", "buckling", "reason", "warnings"} <= old.keys()
    assert old["status"] == new["status"] == "ok"
    moved = observe.recorded("frame")["cases/ultimate/max_displacement"]
    assert float(new["max_displacement"]) == pytest.approx(moved, rel=SAME_MESH)
    assert all(path.exists() for path in [*stored, tmp_path / "sweep" / old["spec"]])
