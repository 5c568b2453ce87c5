"""Writes a model as a SCAD text file."""
