"""Generates meshes. This is the only package that uses gmsh."""
