"""What tests in every folder share."""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parent.parent


def require_program(name):
    """The program's path. A missing one skips the test, except in CI, where it fails."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def write_spec(folder, text, name="model"):
    path = folder / f"{name}.toml"
    path.write_text(text, encoding="utf-8")
    return path


def run_cli(*arguments, cwd, status=0, env=None):
    """Run the real command in a new process, and check its exit status."""
    done = subprocess.run(
        [sys.executable, "-m", "geomgen", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        capture_output=True,
        encoding="utf-8",
    )
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def cli_summary(*arguments, cwd):
    return json.loads(run_cli(*arguments, "--json", cwd=cwd).stdout)


def codes(warnings):
    return [warning.code for warning in warnings]


class Notes(str):
    """Warnings as one text, for the names and figures in them, and their `codes`."""

    def __new__(cls, warnings):
        notes = super().__new__(cls, "\n".join(warnings))
        notes.codes = codes(warnings)
        return notes


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


# Bends about local y, so its tip sinks by F·L³/(3·E·iy) = 1000 · 2000³ / (3 · 200000 · 2e6).
CANTILEVER = """
[geometry]
family = "frame"
nodes = [[0, 0, 0], [2000, 0, 0]]
members = [{ nodes = [1, 2], profile = "bar" }]

[profiles.bar]
area = 1000
iy = 2e6
iz = 1e6
j = 2e6

[material]
young = 200000
poisson = 0.3
density = 7850

[regions]
root = { nodes = [1] }
tip = { nodes = [2] }
span = { members = [1] }

[[supports]]
region = "root"

[[loads]]
case = "service"
region = "tip"
force = [0, 0, -1000]
"""
CANTILEVER_TIP = 1000 * 2000**3 / (3 * 200000 * 2e6)
