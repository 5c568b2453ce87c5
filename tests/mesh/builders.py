"""Small parts and specs, and measurements of a mesh that owe nothing to the mesher."""

import textwrap

import cadquery as cq
import numpy as np

from geomgen import load_spec
from geomgen._support.events import collecting_warnings
from geomgen.fem.quadrature import point_measures
from geomgen.fem.surfaces import face_cells
from geomgen.mesh.solid import mesh_solid
from geomgen.model import Material
from geomgen.protocols.design import Part
from geomgen.spec.tables.interactions import InteractionTable
from geomgen.spec.tables.mesh import MeshTable
from geomgen.spec.tables.regions import RegionTable
from geomgen.workflow.job import Job


def box(size, corner=(0, 0, 0)):
    return cq.Solid.makeBox(*size, corner)


def part(name, shape, material=None):
    shape = shape.val() if isinstance(shape, cq.Workplane) else shape
    return Part(name, shape, material or Material())


def region_tables(regions):
    return {name: RegionTable(**table) for name, table in regions.items()}


def mesh(parts, regions=None, interactions=(), **settings):
    """The model, and the warnings."""
    tables = [InteractionTable(**table) for table in interactions]
    with collecting_warnings() as warnings:
        model = mesh_solid(
            "test", parts, region_tables(regions or {}), MeshTable(**settings), tables
        )
    return model, warnings


def script_job(folder, code, parameters=None, name="shape", solver="native", **tables):
    path = folder / f"{name}.py"
    path.write_text("import cadquery as cq\n" + textwrap.dedent(code), encoding="utf-8")
    geometry = {"family": "script", "file": str(path), "parameters": parameters or {}}
    return Job(load_spec({"geometry": geometry, **tables}), solver)


def step_job(path, tables=None, **geometry):
    return Job({"geometry": {"family": "step", "file": str(path), **geometry}, **(tables or {})})


def parts_of(job):
    with collecting_warnings(job.warnings):
        return {part.name: part for part in job.design.parts()}


def volume(model):
    return sum(point_measures(b.type, model.nodes[b.nodes]).sum() for b in model.blocks)


def area(model, region):
    cells = face_cells(model, model.face_sets[region])
    return sum(point_measures(kind, model.nodes[nodes]).sum() for kind, nodes in cells.items())


def shared_nodes(model, first, second):
    return np.intersect1d(model.node_sets[first], model.node_sets[second])
