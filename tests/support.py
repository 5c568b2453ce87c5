"""What tests in every folder share."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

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
