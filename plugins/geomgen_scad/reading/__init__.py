"""Reads a SCAD text file as a design."""
