"""The plugin protocols, and all that a plugin needs beside `geomgen.model`.

A plugin is a subclass named by an entry point in one of the groups `geomgen.families`,
`geomgen.exporters`, `geomgen.solvers` and `geomgen.readers`.
"""

from typing import TYPE_CHECKING

from geomgen._support.events import progress, warn
from geomgen._support.lazy_names import lazy_names
from geomgen._support.name_matching import find_name, fold_designation, fold_name
from geomgen._support.processes import run_program
from geomgen._support.safe_names import SafeNames, one_line
from geomgen._support.system import find_program
from geomgen._support.text_rows import write_rows
from geomgen._support.wording import direction_text, node_text, parts_text, point_text, some_of
from geomgen.errors import MechanismError, SolverError, SpecError, UnsupportedError, suggest
from geomgen.fem.hinges import refuse_hinge_moments
from geomgen.fem.projection import project_surface
from geomgen.fem.superposition import superpose
from geomgen.protocols.design import Design, Part, Solve
from geomgen.protocols.plugins import Context, Exporter, Family, Reader, Solver
from geomgen.spec.base import Count, Direction, InputFile, Name, Number, Table
from geomgen.spec.quantities import Angle, Force, Length, PositiveLength, Unit, Usual
from geomgen.spec.spec import Spec
from geomgen.spec.tables.analysis import AnalysisTable
from geomgen.spec.tables.interactions import InteractionTable
from geomgen.spec.tables.loads import LoadTable, MassTable, SupportTable
from geomgen.spec.tables.mesh import MeshTable
from geomgen.spec.text_files import read_text

if TYPE_CHECKING:
    from geomgen.cad.measure import measure_parts
    from geomgen.cad.script.bodies import import_script
    from geomgen.cad.step.reader import import_step
    from geomgen.fem.mechanisms import Mechanisms, find_mechanisms
    from geomgen.fem.rigid_bodies import cross_matrices
    from geomgen.mesh.solid import mesh_solid
    from geomgen.spec.csv_tables import CsvTable, read_table
    from geomgen.workflow.readers import import_frame

__all__ = [
    "AnalysisTable",
    "Angle",
    "Context",
    "Count",
    "CsvTable",
    "Design",
    "Direction",
    "Exporter",
    "Family",
    "Force",
    "InputFile",
    "InteractionTable",
    "Length",
    "LoadTable",
    "MassTable",
    "MechanismError",
    "Mechanisms",
    "MeshTable",
    "Name",
    "Number",
    "Part",
    "PositiveLength",
    "Reader",
    "SafeNames",
    "Solve",
    "Solver",
    "SolverError",
    "Spec",
    "SpecError",
    "SupportTable",
    "Table",
    "Unit",
    "UnsupportedError",
    "Usual",
    "cross_matrices",
    "direction_text",
    "find_mechanisms",
    "find_name",
    "find_program",
    "fold_designation",
    "fold_name",
    "import_frame",
    "import_script",
    "import_step",
    "measure_parts",
    "mesh_solid",
    "node_text",
    "one_line",
    "parts_text",
    "point_text",
    "progress",
    "project_surface",
    "read_table",
    "read_text",
    "refuse_hinge_moments",
    "run_program",
    "some_of",
    "suggest",
    "superpose",
    "warn",
    "write_rows",
]
__getattr__ = lazy_names(__name__)
