"""One verdict, whoever asks, and warnings that a program can read."""

import ast
import json
import pickle
import re

import pytest

import geomgen
from geomgen import GeomgenWarning
from geomgen._support.events import Diagnostic
from geomgen.model import Check
from geomgen.model.verdict import assess
from tests.support import CANTILEVER, ROOT, csv_rows, run_cli, write_spec

GOOD, BAD = Check("a", 1, 2), Check("b", 3, 2)
# A tube 2 m long carries 1 kN with ease, and 100 kN not at all.
TUBE = CANTILEVER.replace('profile = "bar"', 'profile = "tube 159x6"').replace(
    "density = 7850", "density = 7850\nyield_strength = 240"
)


@pytest.mark.parametrize(
    ("checks", "unchecked", "doubts", "solved", "verdict"),
    [
        ([GOOD], [], [], True, "pass"),
        ([GOOD, BAD], ["x"], ["y"], True, "fail"),
        ([Check("c", float("nan"), 1)], [], [], True, "fail"),
        ([BAD], [], [], False, "fail"),
        ([GOOD], ["x"], [], True, "incomplete"),
        ([GOOD], [], ["y"], True, "incomplete"),
        ([], ["x"], [], True, "incomplete"),
        ([], [], ["y"], True, "not checked"),
        ([GOOD], [], [], False, "not checked"),
    ],
)
def test_the_verdict_follows_from_the_checks(checks, unchecked, doubts, solved, verdict):
    assert assess(checks, unchecked, doubts, solved).verdict == verdict


def test_a_sweep_and_the_command_agree_with_the_api(tmp_path):
    spec = write_spec(tmp_path, TUBE)
    run_cli("sweep", spec, "--vary", "loads.0.force.2=-1000,-100000", "-o", "s", cwd=tmp_path)
    rows = csv_rows(tmp_path / "s" / "sweep.csv")
    assert [row["verdict"] for row in rows] == ["pass", "fail"]
    failing = geomgen.load_spec(spec, {"loads.0.force.2": -100000})
    assert geomgen.solve(failing, tmp_path / "a").verdict == "fail"
    done = run_cli("solve", spec, "--strict", "--json", cwd=tmp_path)
    summary = json.loads(done.stdout)
    assert summary["verdict"] == "pass"
    assert "strength" in {check["kind"] for check in summary["checks"]}


def test_a_solvers_doubt_reaches_the_verdict_and_the_caller(tmp_path, monkeypatch):
    from geomgen.plugin import warn
    from geomgen_native import NativeSolver

    solve = NativeSolver.solve

    def doubtful(self, model, options):
        warn("It creeps.", "creep", unchecked="creep")
        return solve(self, model, options)

    monkeypatch.setattr(NativeSolver, "solve", doubtful)
    with pytest.warns(GeomgenWarning, match="It creeps") as caught:
        outcome = geomgen.solve(write_spec(tmp_path, TUBE), tmp_path / "out")
    assert (outcome.verdict, outcome.passed) == ("incomplete", False)
    assert [warning.message.code for warning in caught] == ["creep"]
    assert outcome.summary["unchecked"] == ["creep"]
    assert "creep" in outcome.summary["warning_codes"]


def test_an_exporters_notes_are_no_warnings_about_the_results(tmp_path, monkeypatch):
    from geomgen.plugin import warn
    from geomgen_calculix import CalculixExporter

    monkeypatch.setattr(CalculixExporter, "check", lambda *_: warn("Slow.", "slow", "speed"))
    spec = write_spec(tmp_path, TUBE)
    ran = geomgen.run(spec, tmp_path / "run")
    assert {"exporter": "calculix", "code": "slow", "text": "Slow."} in ran.summary["export_notes"]
    assert (ran.verdict, ran.summary["warnings"]) == ("pass", [])
    exported = geomgen.export(spec, tmp_path / "deck", to=["calculix"])
    assert "slow" in exported.summary["warning_codes"]


def test_a_warning_keeps_its_code_between_processes():
    sent = pickle.loads(pickle.dumps(Diagnostic("Text.", "code", "doubt")))
    assert (sent, sent.code, sent.unchecked) == ("Text.", "code", "doubt")


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        ({"material.young": 2.1e11}, {"material.young": "2.1e11 Pa"}),
        ({"material.yield_strength": 2450}, {"material.yield_strength": "2450 MPa"}),
        ({"loads.0.force": [0, 0, -4]}, {"loads.0.force": [0, 0, "-4 N"]}),
    ],
)
def test_a_doubtful_unit_is_no_pass_until_it_is_typed(slip, meant, tmp_path):
    spec = write_spec(tmp_path, TUBE)
    verdicts = [geomgen.solve(geomgen.load_spec(spec, s), tmp_path).verdict for s in (slip, meant)]
    assert verdicts == ["incomplete", "pass"]


def test_a_solver_that_drops_a_feature_gives_no_pass(tmp_path, monkeypatch):
    from geomgen.model import Feature
    from geomgen_native import NativeSolver

    monkeypatch.setattr(NativeSolver, "supports", NativeSolver.supports - {Feature.POINT_MASSES})
    monkeypatch.setattr(NativeSolver, "drops", frozenset({Feature.POINT_MASSES}))
    weighed = {"masses": [{"region": "tip", "mass": 5}], "loads.0.self_weight": True}
    outcome = geomgen.solve(geomgen.load_spec(write_spec(tmp_path, TUBE), weighed), tmp_path)
    assert outcome.summary["unchecked"] == ["the effect of point masses"]


def test_every_warning_has_a_code_that_the_manual_lists():
    used = set()
    for path in [*ROOT.glob("geomgen/**/*.py"), *ROOT.glob("plugins/geomgen_*/**/*.py")]:
        for call in ast.walk(ast.parse(path.read_bytes())):
            name = isinstance(call, ast.Call) and getattr(call.func, "id", "")
            if name in ("warn", "Diagnostic") and path.name != "events.py":
                codes = [*call.args[1:2], *(k.value for k in call.keywords if k.arg == "code")]
                assert codes and isinstance(codes[0], ast.Constant), f"{path}:{call.lineno}"
                used.add(codes[0].value)
    manual = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    assert used == set(re.findall(r"^\| `([a-z-]+)` \|", manual, re.MULTILINE))


@pytest.mark.parametrize("capacity", [0, -10])
def test_a_check_with_no_capacity_fails(capacity):
    assert not Check("a", 500, capacity).passed
