"""From a model to a SCAD text file."""
