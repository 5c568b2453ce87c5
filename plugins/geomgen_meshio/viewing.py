"""The formats of ParaView and VisIt. A region is a field: 1 inside it, and 0 elsewhere."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import quote
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import NDArray

from geomgen.model import Indices, Model
from geomgen.plugin import SafeNames, one_line
from geomgen_meshio.base import REWOUND, MeshExporter, labels, load_meshio


class _FieldNames(SafeNames):
    def __init__(self, max_bytes: int) -> None:
        super().__init__(max_bytes)
        self._max_bytes = max_bytes

    def spell(self, name: str) -> str:
        shortened = one_line(name, self._max_bytes).encode()[: self._max_bytes]
        return " ".join(shortened.decode(errors="ignore").split()) or "name"


class _FieldExporter(MeshExporter):
    _max_name_bytes: ClassVar[int] = 200
    # VTK winds both wedges the other way, and meshio turns only the linear one.
    _rewound: ClassVar[tuple[str, ...]] = ("wedge15",)
    _settings: ClassVar[Mapping[str, str]] = {}

    def _escaped(self, name: str) -> str:
        return name

    def export(self, model: Model, path: Path, options: Any) -> None:
        meshio = load_meshio()
        regions = [*model.node_sets, *model.element_sets]
        written = labels(regions, _FieldNames(self._max_name_bytes), self.suffix)
        at_nodes = {
            self._escaped(written[region]): _flags(nodes, len(model.nodes))
            for region, nodes in model.node_sets.items()
        }
        at_cells = {
            self._escaped(written[region]): np.split(
                _flags(elements, model.element_count), model.block_starts[1:-1]
            )
            for region, elements in model.element_sets.items()
        }
        cells = [
            (b.type, b.nodes[:, REWOUND[b.type]] if b.type in self._rewound else b.nodes)
            for b in model.blocks
        ]
        meshio.write(path, meshio.Mesh(model.nodes, cells, at_nodes, at_cells), **self._settings)


def _flags(inside: Indices, count: int) -> NDArray[np.uint8]:
    flags = np.zeros(count, dtype=np.uint8)
    flags[inside] = 1
    return flags


class VtuExporter(_FieldExporter):
    description = "VTK XML mesh (.vtu) for ParaView, with regions as fields"
    suffix = ".vtu"

    def _escaped(self, name: str) -> str:
        """meshio writes this file's attributes as they come, in the system's encoding."""
        return escape(name, {'"': "&quot;"}).encode("ascii", "xmlcharrefreplace").decode()


class VtkExporter(_FieldExporter):
    description = "Legacy VTK mesh (.vtk), with regions as fields"
    suffix = ".vtk"
    # VTK reads 255 characters, and a byte may take three.
    _max_name_bytes = 76
    _settings: ClassVar[Mapping[str, str]] = {"file_format": "vtk42"}

    def _escaped(self, name: str) -> str:
        return quote(name, safe="")


class XdmfExporter(_FieldExporter):
    description = "XDMF mesh (.xdmf and .h5), with regions as fields"
    suffix = ".xdmf"
    # XDMF has VTK's node order, and here meshio turns neither.
    _rewound = ("wedge", "wedge15")
