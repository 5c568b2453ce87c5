"""Parametric geometry and mesh generator with solver plugins.

The public API is what `__all__` lists here, in `geomgen.model`, `geomgen.plugin` and
`geomgen.testing`. Names load on first use, which keeps `geomgen --help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geomgen.errors import (
    GeomgenError,
    GeomgenWarning,
    MechanismError,
    MeshError,
    SolverError,
    SpecError,
)

if TYPE_CHECKING:
    from geomgen.loading import load_spec
    from geomgen.pipeline import Outcome, build, export, generate_mesh, run, solve

__version__ = "0.1.0"
__all__ = [
    "GeomgenError",
    "GeomgenWarning",
    "MechanismError",
    "MeshError",
    "Outcome",
    "SolverError",
    "SpecError",
    "build",
    "export",
    "generate_mesh",
    "load_spec",
    "run",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'geomgen' has no attribute {name!r}")
    return getattr(
        import_module("geomgen.loading" if name == "load_spec" else "geomgen.pipeline"), name
    )
