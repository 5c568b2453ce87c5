"""CalculiX: decks that `ccx` runs unchanged, and `ccx` as a solver."""

from geomgen_calculix.exporter import CalculixExporter
from geomgen_calculix.options import CalculixOptions
from geomgen_calculix.solver import CalculixSolver

__all__ = ["CalculixExporter", "CalculixOptions", "CalculixSolver"]
