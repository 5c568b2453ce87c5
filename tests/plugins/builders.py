"""What the exporters' tests share."""

import os
import subprocess
import sys
from pathlib import Path

import geomgen
from geomgen._support.events import collecting_warnings
from geomgen.testing import export_model
from geomgen.workflow.job import Job
from tests.support import Notes

# Typed out by hand from the format's rules. A pipe post, 3 m high, carries a 2 m rectangular arm.
GALLOWS = """\
(0;Version=21;SubVersion=1/
1;"gallows";/
2;5/
33;м 1 см 100 Т 1 /)
(1/
5 1 1 2 /
5 2 2 3 /)
(3/
1 S6 2.1e+007 20 18 NU 0.3 RO 7.85 Name "стойка"/
2 S0 2.1e+007 5 10 NU 0.3 RO 7.85 Name "arm"/)
(4/
0 0 0/0 0 3/2 0 3/)
(5/
1-6 : 1/)
(6/
1 Name="dead" Type=0 Mode=1 LongTime=1 ReliabilityFactor=1 /
2 Name="live" Type=0 Mode=1 LongTime=1 ReliabilityFactor=1 /)
(7/
96 3 Load=1 1:1-2 /
0 1 Load=2 -0.5:3 /
0 5 -0.25:3 /
16 3 0.2:2 /)
(36/Name="design" 1.1 1.3/)
(47/Name="стойка" 1 : 1/Name="arm" 1 : 2/)
(48/Name="foot" 0 : 1/Name="tip" 0 : 3/)
"""


def exported(exporter, model, folder, **options):
    """The file, and the warnings as one text."""
    with collecting_warnings() as warnings:
        return export_model(exporter, model, folder, options), Notes(warnings)


def scad_job(folder, text, **spec):
    path = text if isinstance(text, Path) else folder / "model.txt"
    if path is not text:
        path.write_bytes(text.encode("cp1251") if isinstance(text, str) else text)
    geometry = {"family": "frame", "file": str(path), **spec.pop("geometry", {})}
    return Job({"geometry": geometry, **spec})


def template_model(name, **overrides):
    return Job(geomgen.load_spec(name, overrides)).model


def installed(source, target):
    """Install a distribution aside, and return the environment that sees it."""
    flags = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    pip = [sys.executable, "-m", "pip", "install", *flags, "--target", target, source]
    subprocess.run(pip, check=True)
    return {"PYTHONPATH": str(target), "PYTHONDONTWRITEBYTECODE": "1"}


def run_pytest(folder, environment):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    environment = {**os.environ, **environment, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
