"""The plugin protocols, and all that a plugin needs beside `geomgen.model`.

A plugin is a subclass named by an entry point in one of the groups `geomgen.families`,
`geomgen.exporters`, `geomgen.solvers` and `geomgen.readers`.
"""

from typing import TYPE_CHECKING

from geomgen._support.events import progress, warn
from geomgen._support.lazy_names import lazy_names
from geomgen._support.name_matching import find_name
from geomgen._support.processes import run_program
from geomgen._support.safe_names import SafeNames, one_line
from geomgen._support.system import find_program
from geomgen._support.text_rows import write_rows
from geomgen._support.wording import direction_text, parts_text, point_text
from geomgen.errors import MechanismError, SolverError, SpecError, UnsupportedError
from geomgen.fem.projection import project_surface
from geomgen.fem.superposition import superpose
from geomgen.protocols.design import Design, Part
from geomgen.protocols.plugins import Context, Exporter, Family, Reader, Solver
from geomgen.spec.base import Table
from geomgen.spec.quantities import Unit
from geomgen.spec.tables.loads import LoadTable, SupportTable
from geomgen.spec.text_files import read_text

if TYPE_CHECKING:
    from geomgen.fem.mechanisms import Mechanisms, find_mechanisms

__all__ = [
    "Context",
    "Design",
    "Exporter",
    "Family",
    "LoadTable",
    "MechanismError",
    "Mechanisms",
    "Part",
    "Reader",
    "SafeNames",
    "Solver",
    "SolverError",
    "SpecError",
    "SupportTable",
    "Table",
    "Unit",
    "UnsupportedError",
    "direction_text",
    "find_mechanisms",
    "find_name",
    "find_program",
    "one_line",
    "parts_text",
    "point_text",
    "progress",
    "project_surface",
    "read_text",
    "run_program",
    "superpose",
    "warn",
    "write_rows",
]
__getattr__ = lazy_names(__name__)
