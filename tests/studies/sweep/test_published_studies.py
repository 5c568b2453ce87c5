"""The manual's studies, each key cut down to its first and last value."""

import re
import shlex

import pytest

from geomgen.studies.sweep.grid import sweep_grid
from tests.support import ROOT, csv_rows, run_cli

TEXT = (ROOT / "docs/studies.md").read_text(encoding="utf-8").replace("\\\n", "")
COMMANDS = {
    words[1]: words for words in map(shlex.split, re.findall(r"(?m)^\$ geomgen (.*)", TEXT))
}


def study(template, tmp_path, *changes):
    words = list(COMMANDS[template])
    for index in [i + 1 for i, word in enumerate(words) if word == "--vary"]:
        values = [value for variant in sweep_grid([words[index]]) for value in variant.values()]
        words[index] = f"{words[index].partition('=')[0]}={values[0]},{values[-1]}"
    run_cli(*words, *(f"--set={change}" for change in changes), "--jobs=1", "-o", "o", cwd=tmp_path)
    rows = csv_rows(tmp_path / "o/sweep.csv")
    assert {row["status"] for row in rows} == {"ok"}, [row["reason"] for row in rows]
    return lambda column: [float(row[column]) for row in rows]


@pytest.mark.slow
def test_a_flatter_cup_rocks_more_slowly(tmp_path):
    frequencies = study("stele", tmp_path)("rocking.frequency")
    assert frequencies == pytest.approx([0.624] * 4 + [0.273] * 4, rel=0.05)


@pytest.mark.slow
def test_a_thicker_ball_and_a_wider_washer_carry_more(tmp_path):
    coarse = ("mesh.fineness=0.5",)
    thin_narrow, thin_wide, thick_narrow, thick_wide = study("ball-node-test", tmp_path, *coarse)(
        "capacity.fmax"
    )
    assert thin_narrow < thin_wide < thick_wide and thin_narrow < thick_narrow < thick_wide


@pytest.mark.slow
def test_more_generators_and_more_twist_weigh_more(tmp_path):
    column = study("tower", tmp_path, "analysis={}", "mesh.divisions=1")
    few, many, few_twisted, many_twisted = column("mass")
    assert few < few_twisted < many < many_twisted and min(column("max_displacement")) > 0
