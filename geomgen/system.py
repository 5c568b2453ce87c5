"""What geomgen needs from the machine, and the commands that install it."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version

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


def survey() -> Iterator[Requirement]:
    for module, purpose in (("cadquery", "CAD"), ("gmsh", "meshing")):
        installed = installed_version(module)
        # In a child, since a library that lacks what it links to may crash.
        trial = subprocess.run([sys.executable, "-c", f"import {module}"], capture_output=True)
        linked = installed and sys.platform == "linux"
        remedy = (
            f"sudo apt-get install {GMSH_PACKAGES}"
            if linked
            else f"pip install --force-reinstall {module}"
        )
        yield Requirement(module, purpose, "" if trial.returncode else installed, remedy, True)
    for program, purpose, package in (
        ("ccx", "--solver calculix", "calculix-ccx"),
        ("openscad", "viewing .scad files", "openscad"),
    ):
        linux = sys.platform == "linux"
        remedy = (
            f"sudo apt-get install {package}"
            if linux
            else f"install {package}, and put {program} on PATH"
        )
        yield Requirement(program, purpose, shutil.which(program) or "", remedy)
    for package, purpose, install in (
        ("pypardiso", "another direct solver", "pypardiso"),
        ("distributed", "sweep --scheduler", '"dask[distributed]"'),
    ):
        yield Requirement(package, purpose, installed_version(package), f"pip install {install}")


def installed_version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return ""
