"""Read back by VTK and by gmsh, which share no code with meshio."""

from dataclasses import replace
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkVersion
from vtkmodules.vtkCommonDataModel import (
    VTK_HEXAHEDRON,
    VTK_QUADRATIC_HEXAHEDRON,
    vtkUnstructuredGrid,
)
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import geomgen
from geomgen.mesh.isolation import run_isolated
from geomgen.model import Findings, Results
from geomgen.output.vtu import write_vtu
from geomgen.testing import sample_model
from geomgen.testing.samples import AWKWARD_NAMES
from geomgen.workflow.job import Job
from geomgen.workflow.writers import write_results
from tests.mesh.gmsh_reading import measure_groups
from tests.plugins.builders import exported
from tests.support import CANTILEVER, write_spec
from verification.grids import SOLID_TYPES, grid, joined

READERS = {
    "vtu": vtkXMLUnstructuredGridReader,
    "vtk": vtkUnstructuredGridReader,
    "xdmf": vtkXdmfReader,
}
OWN_ORDER, OTHER_ORDER = "vtk-9.6", "vtk-9.7"
if (vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()) >= (9, 7):
    OWN_ORDER, OTHER_ORDER = OTHER_ORDER, OWN_ORDER


def read_by_vtk(name, model, folder, order=OWN_ORDER):
    return measured(READERS[name](), exported(name, model, folder, wedge_order=order)[0])


def measured(reader, path):
    reader.SetFileName(str(path))
    reader.Update()
    found = reader.GetOutputDataObject(0)
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(with_linear_bricks(found))
    sizes.Update()
    for size in ("Length", "Volume"):
        found.GetCellData().AddArray(sizes.GetOutput().GetCellData().GetArray(size))
    return found


def with_linear_bricks(mesh):
    """VTK 9.6 measures even its own 20-node brick at a twelfth of its volume."""
    linear = vtkUnstructuredGrid()
    linear.SetPoints(mesh.GetPoints())
    for cell in map(mesh.GetCell, range(mesh.GetNumberOfCells())):
        kind, count = cell.GetCellType(), cell.GetNumberOfPoints()
        if kind == VTK_QUADRATIC_HEXAHEDRON:
            kind, count = VTK_HEXAHEDRON, 8
        linear.InsertNextCell(kind, count, [cell.GetPointId(i) for i in range(count)])
    return linear


def fields(data):
    arrays = map(data.GetArray, range(data.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array) for array in arrays}


def every_type():
    parts = {kind: grid(kind, (2, 1, 1), (30, 20, 10)) for kind in SOLID_TYPES}
    model = joined(**parts, again=parts["tetra"])
    elements = np.split(np.arange(model.element_count), model.block_starts[1:-1])
    sets = dict(zip(model.materials, elements, strict=True))
    return replace(model, element_sets=sets)


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize("mixed", [False, True])
def test_vtk_finds_every_cell_the_right_way_out(name, mixed, tmp_path):
    models = [every_type()] if mixed else [grid(t, (2, 1, 1), (30, 20, 10)) for t in SOLID_TYPES]
    for model in models:
        found = read_by_vtk(name, model, tmp_path)
        at_cells, at_nodes = fields(found.GetCellData()), fields(found.GetPointData())
        for part in model.element_sets:
            assert at_cells["Volume"] @ at_cells[part] == pytest.approx(6000), part
        for region, nodes in model.node_sets.items():
            assert np.flatnonzero(at_nodes[region]).tolist() == nodes.tolist()
        points = vtk_to_numpy(found.GetPoints().GetData())
        for cell in map(found.GetCell, range(model.element_count)):
            for edge in map(cell.GetEdge, range(cell.GetNumberOfEdges() * (not cell.IsLinear()))):
                first, last, middle = points[[edge.GetPointId(i) for i in range(3)]]
                assert middle == pytest.approx((first + last) / 2)


def test_vtk_finds_the_cells_of_a_solved_model_the_right_way_out(tmp_path):
    write_vtu(tmp_path / "solved.vtu", every_type(), Results({}), Findings(), OWN_ORDER)
    at_cells = fields(measured(READERS["vtu"](), tmp_path / "solved.vtu").GetCellData())
    assert np.bincount(at_cells["part"], at_cells["Volume"])[1:] == pytest.approx(6000)


@pytest.mark.parametrize("name", READERS)
def test_the_other_order_reverses_the_wedges_alone(name, tmp_path):
    at_cells = fields(read_by_vtk(name, every_type(), tmp_path, OTHER_ORDER).GetCellData())
    for part in SOLID_TYPES:
        sign = -1 if part.startswith("wedge") else 1
        assert at_cells["Volume"] @ at_cells[part] == pytest.approx(sign * 6000), part


@pytest.mark.parametrize(("order", "sign"), [(OWN_ORDER, 1), (OTHER_ORDER, -1)])
def test_the_results_follow_the_wedge_order(order, sign, tmp_path):
    job = Job(geomgen.load_spec("bracket", {"plugins.vtu.wedge_order": order}))
    wedges = grid("wedge15", (2, 1, 1), (30, 20, 10))
    solved = SimpleNamespace(
        spec=job.spec, stage=job.stage, model=wedges, results=Results({}), findings=Findings()
    )
    write_results(solved, tmp_path)
    at_cells = fields(measured(READERS["vtu"](), tmp_path / "bracket.vtu").GetCellData())
    assert at_cells["Volume"].sum() == pytest.approx(sign * 6000)


@pytest.mark.parametrize("name", ["ферма", "Träger", "A&B", "plain 2.5"])
def test_vtk_reads_xdmf_under_any_name(name, tmp_path):
    spec = geomgen.load_spec(write_spec(tmp_path, CANTILEVER), {"name": name})
    geomgen.export(spec, tmp_path / name, to=["xdmf"])
    found = measured(vtkXdmfReader(), tmp_path / name / f"{name}.xdmf")
    at_cells = fields(found.GetCellData())
    assert at_cells["Length"] @ at_cells["span"] == pytest.approx(2000)


@pytest.mark.parametrize("name", READERS)
def test_vtk_finds_a_frame_and_its_awkward_names(name, tmp_path):
    found = read_by_vtk(name, sample_model("awkward-frame"), tmp_path)
    at_cells, at_nodes = fields(found.GetCellData()), fields(found.GetPointData())
    assert at_cells["Length"] @ at_cells["span"] == pytest.approx(2000)
    assert {AWKWARD_NAMES[0], AWKWARD_NAMES[4], AWKWARD_NAMES[7]} <= at_nodes.keys()
    assert len(at_nodes) == len(sample_model("awkward-frame").node_sets)


def test_gmsh_finds_meds_cells_and_groups(tmp_path):
    boxes = [grid(kind, (2, 1, 1), (30, 20, 10)) for kind in SOLID_TYPES]
    mixed = replace(every_type(), face_sets={}, node_sets={})
    edged = replace(sample_model("tetra10"), edge_sets={"rim": np.array([[0, 1, 4]])})
    models = [*boxes, mixed, edged, sample_model("portal")]
    paths = [exported("med", model, tmp_path / str(i))[0] for i, model in enumerate(models)]
    *of_boxes, of_mixed, of_edged, of_frame = run_isolated(
        measure_groups, paths, subject="the file", time_limit=120
    )
    for groups in of_boxes:
        sizes = {name: groups[name]["size"] for name in ("body", "x1", "z0", "skin")}
        assert sizes == pytest.approx({"body": 6000, "x1": 200, "z0": 600, "skin": 2200})
        assert groups["body"]["distortion"] < 1e-9
    assert [of_mixed[part]["size"] for part in mixed.materials] == pytest.approx([6000] * 7)
    assert of_edged["rim"]["size"] == pytest.approx(30)
    assert of_frame["posts"]["size"] == pytest.approx(6400)


def test_med_keeps_overlapping_node_groups_apart(tmp_path):
    model = sample_model("awkward-solid")
    path, warnings = exported("med", model, tmp_path)
    groups = {}
    with h5py.File(path) as file:
        tags = next(iter(file["ENS_MAA/mesh"].values()))["NOE/FAM"][()]
        for family in file["FAS/mesh/NOEUD"].values():
            for letters in family["GRO/NOM"]:
                nodes = groups.setdefault(letters.tobytes().rstrip(b"\0").decode(), set())
                nodes.update(np.flatnonzero(tags == family.attrs["NUM"]).tolist())
    assert len({name.upper() for name in groups}) == len(model.node_sets)
    assert max(map(len, groups)) <= 24 and "'Opora_No1'" in warnings
    for name in ("x0", "y0", "free", "Wind"):
        assert groups[name] == set(model.node_sets[name].tolist())
