from dataclasses import replace

import meshio
import numpy as np
import pytest

from geomgen._support.events import collecting_warnings
from geomgen.mesh.isolation import run_isolated
from geomgen.mesh.msh import write_msh
from tests.families.builders import portal, tower
from tests.mesh.gmsh_reading import measure_groups
from verification.grids import SOLID_TYPES, grid


def read_by_gmsh(*paths):
    return run_isolated(measure_groups, paths, subject="the file", time_limit=60)


def cells_of(mesh, name):
    chosen = zip(mesh.cells, mesh.cell_sets[name], strict=True)
    return sorted(row for block, rows in chosen for row in block.data[rows].tolist())


def test_a_towers_overlapping_regions_reopen_in_gmsh_and_meshio(tmp_path):
    model, path = tower().meshed, tmp_path / "Проект 1" / "δοκιμή.msh"
    path.parent.mkdir()
    write_msh(model, path, 60)
    mesh, (groups,) = meshio.read(path, "gmsh"), read_by_gmsh(path)
    assert mesh.points == pytest.approx(model.nodes, abs=1e-9)
    assert set(mesh.field_data) == set(groups) == set(model.node_sets)
    assert sum(len(b.data) for b in mesh.cells if b.type == "line") == model.element_count
    for name, nodes in model.node_sets.items():
        assert np.unique(cells_of(mesh, name)).tolist() == nodes.tolist() == groups[name]["nodes"]
    for name, elements in model.element_sets.items():
        assert groups[name]["elements"] == elements.tolist()
    assert groups["section_1"]["size"] == pytest.approx(model.frame.lengths.sum())


def test_every_solid_cell_has_gmshs_node_order(tmp_path):
    paths = [tmp_path / f"{kind}.msh" for kind in SOLID_TYPES]
    for kind, path in zip(SOLID_TYPES, paths, strict=True):
        model = grid(kind, (2, 2, 2), (3, 4, 5))
        edge = model.blocks[0].nodes[:1, :2]
        nodes = {**model.node_sets, "edge": edge[0], "corner": np.array([0])}
        write_msh(replace(model, node_sets=nodes, edge_sets={"edge": edge}), path, 60)
        # meshio 5.3 cannot hold a wedge15 from any format.
        if kind != "wedge15":
            cells = cells_of(meshio.read(path, "gmsh"), "body")
            assert cells == sorted(model.blocks[0].nodes.tolist())
    for groups in read_by_gmsh(*paths):
        sizes = [groups[name]["size"] for name in ("body", "x0", "z1", "skin")]
        assert sizes == pytest.approx([60, 20, 12, 94])
        assert groups["body"]["distortion"] == pytest.approx(0, abs=1e-9)
        assert [groups[name]["dimension"] for name in ("corner", "edge", "x0")] == [0, 1, 2]


def test_awkward_names_stay_apart_and_readable(tmp_path):
    names = ['опора "А"', "опора _А_", "two\nlines\\", "я" * 200, "it's # fine"]
    model = portal({"regions": {name: {"nodes": [1 + i % 4]} for i, name in enumerate(names)}})
    with collecting_warnings() as warnings:
        write_msh(model.meshed, tmp_path / "a.msh", 60)
    mesh, (groups,) = meshio.read(tmp_path / "a.msh", "gmsh"), read_by_gmsh(tmp_path / "a.msh")
    assert set(mesh.field_data) == set(groups)
    written = ["опора _А__2", "опора _А_", "two_lines_", "я" * 60, "it's # fine"]
    assert [groups[name]["nodes"] for name in written] == [[0], [1], [2], [3], [0]]
    assert len(warnings) == 3


def test_a_file_that_cannot_be_written_is_the_disks_fault(tmp_path):
    with pytest.raises(FileNotFoundError):
        write_msh(portal().meshed, tmp_path / "absent" / "a.msh", 60)
