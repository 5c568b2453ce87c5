"""Writes CalculiX input, in mm, N, MPa, tonnes and seconds."""
