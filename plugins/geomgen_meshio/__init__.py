"""Mesh formats that meshio writes. They hold the mesh and its regions, and no loads."""

from geomgen_meshio.med import MedExporter
from geomgen_meshio.vtk_formats import VtkExporter, VtuExporter, XdmfExporter

__all__ = ["MedExporter", "VtkExporter", "VtuExporter", "XdmfExporter"]
