"""Meshing: the only code that uses gmsh."""
