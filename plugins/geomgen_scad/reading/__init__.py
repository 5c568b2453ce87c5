"""From a SCAD text file to a design."""
