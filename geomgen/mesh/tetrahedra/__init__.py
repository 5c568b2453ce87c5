"""Tetrahedral meshes. `plan`, `task`, `fields` and `matching` run with gmsh, and no CadQuery."""
