"""The released commands write the same files, exit alike, and serve the same routes."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import closing
from http.client import HTTPConnection

import pytest

import geomgen
from tests.release.observe import STORED, command

FRAME = STORED / "frame.toml"


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["--strict"], 3), (["-s", "geometry.nonsense=1"], 2), (["-s", "supports=[]"], 2)],
)
def test_exit_status(arguments, status, tmp_path):
    command("solve", FRAME, *arguments, status=status, cwd=tmp_path)


def test_json_is_the_summary_alone(tmp_path):
    printed = json.loads(command("solve", FRAME, "--json", "-s", "name=gate", cwd=tmp_path))
    assert printed == json.loads((tmp_path / "out/gate/summary.json").read_bytes())
    assert (printed["format"], printed["family"], printed["solver"]) == (1, "frame", "native")
    assert {"length": "mm", "force": "N", "stress": "MPa"}.items() <= printed["units"].items()
    assert all(isinstance(line, str) for line in printed["warnings"] + printed["assumptions"])


@pytest.mark.slow
def test_names_of_files(tmp_path):
    spec = geomgen.load_spec(FRAME, {"geometry.members.2.release_end": []})
    made = geomgen.run(spec, tmp_path).files
    made += geomgen.export(spec, tmp_path, to=["scad", "openscad", "vtk", "xdmf", "med"]).files
    suffixes = ("step", "msh", "inp", "vtu", "scad.txt", "scad", "vtk", "xdmf", "med")
    names = {"report.html", "summary.json", "members.csv", "cut_list.csv"}
    assert names | {f"portal.{suffix}" for suffix in suffixes} <= {path.name for path in made}
    assert all(path.stat().st_size for path in made)


def test_templates_keep_their_names():
    names = "ball-node ball-node-test bracket hyperboloid space-grid stele tower tower-published"
    assert all(geomgen.load_spec(name).geometry for name in names.split())


@pytest.fixture
def ask(tmp_path):
    """Sends a request to a preview of the stored space grid, as its page would."""
    shutil.copy(STORED / "space-grid.toml", tmp_path)
    line = "-u -m geomgen preview space-grid.toml --watch --no-open -s geometry.span=6000"
    how = {"cwd": tmp_path, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([sys.executable, *line.split()], **how) as server:

        def request(route, body=None):
            headers = {"Origin": f"http://{host}", "Content-Type": "application/json"}
            with closing(HTTPConnection(host, timeout=120)) as connection:
                method, text = ("GET", None) if body is None else ("POST", json.dumps(body))
                connection.request(method, route, text, headers)
                response = connection.getresponse()
                assert response.status == 200, route
                return response.read()

        try:
            shown = (re.search(r"http://(127\.0\.0\.1:\d+)/", text) for text in server.stdout)
            host = next(filter(None, shown))[1]
            yield request
        finally:
            server.kill()


@pytest.mark.slow
def test_routes_of_the_preview(ask):
    def depth():
        return tomllib.loads(ask("/spec.toml").decode())["geometry"]["depth"]

    assert b"<html" in ask("/")
    packed = json.loads(ask("/state"))
    state = packed["data"]
    assert "arrays" in packed and state["shape"] and state["error"] is None
    fields = {field["key"]: field for field in state["form"]}
    assert {"value", "edited"} <= fields["geometry.depth"].keys()
    assert json.loads(ask("/model"))["data"]["model"]
    assert json.loads(ask("/set", {"key": "geometry.depth", "value": "tall"}))["error"]
    assert "error" not in json.loads(ask("/set", {"key": "geometry.depth", "value": "1.5 m"}))
    later = json.loads(ask(f"/state?after={state['revision']}"))["data"]
    assert later["revision"] > state["revision"] and depth() == "1.5 m"
    assert "error" not in json.loads(ask("/reset", {}))
    assert depth() == "2.12 m"
    assert ask("/model.step").startswith(b"ISO-10303-21;")
