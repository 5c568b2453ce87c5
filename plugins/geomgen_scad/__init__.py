"""SCAD Office's text format, in the dialect of version 11.1 and later."""

from geomgen_scad.exporter import ScadExporter
from geomgen_scad.reader import ScadReader

__all__ = ["ScadExporter", "ScadReader"]
