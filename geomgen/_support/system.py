"""The libraries and programs that geomgen needs, and the commands that install them."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

GMSH_PACKAGES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"
GMSH_REMEDY = f"On Debian or Ubuntu run: sudo apt-get install {GMSH_PACKAGES}"


@dataclass(frozen=True)
class Requirement:
    name: str
    purpose: str
    found: str
    """Its version or path; empty where it is missing."""
    remedy: str
    essential: bool = False


def check_requirements() -> Iterator[Requirement]:
    linux = sys.platform == "linux"
    for module, purpose in (("cadquery", "CAD"), ("gmsh", "meshing")):
        installed, remedy = installed_version(module), f"pip install --force-reinstall {module}"
        if installed and linux:
            remedy = f"sudo apt-get install {GMSH_PACKAGES}"
        # In a child process, since a missing shared library can crash the import.
        trial = subprocess.run([sys.executable, "-c", f"import {module}"], capture_output=True)
        yield Requirement(module, purpose, "" if trial.returncode else installed, remedy, True)
    for program, purpose, package in (
        ("ccx", "--solver calculix", "calculix-ccx"),
        ("openscad", "viewing .scad files", "openscad"),
    ):
        by_hand = f"install {package}, and put {program} on PATH"
        remedy = f"sudo apt-get install {package}" if linux else by_hand
        yield Requirement(program, purpose, find_program(program, builds=True), remedy)
    for package, purpose, install in (
        ("pypardiso", "another direct solver", "pypardiso"),
        ("distributed", "sweep --scheduler", '"dask[distributed]"'),
    ):
        yield Requirement(package, purpose, installed_version(package), f"pip install {install}")


def find_program(name: str, builds: bool = False) -> str:
    """A program's full path; empty where there is none.

    With `builds`, NAME_static, NAME_dynamic or the newest such as NAME_2.23 will do as well.
    """
    names = [name]
    if builds:
        pattern = re.compile(rf"{name}[-_]?(\d+)\.(\d+)(_\w+)?(\.exe)?", re.IGNORECASE)
        files = (p.name for folder in os.get_exec_path() for p in Path(folder).glob(f"{name}*"))
        numbered = [(int(m[1]), int(m[2]), m[0]) for m in map(pattern.fullmatch, files) if m]
        names += [f"{name}_static", f"{name}_dynamic", *(n for *_, n in sorted(numbered)[::-1])]
    paths = (shutil.which(each + suffix) for each in names for suffix in ("", ".exe"))
    return next((str(Path(path).absolute()) for path in paths if path), "")


def installed_version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return ""
