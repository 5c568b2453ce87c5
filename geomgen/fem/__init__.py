"""Mechanics that the core and the solvers share. It works on any model, and solves nothing."""
