"""The document numbers, element types and load kinds of a SCAD text file."""

from enum import IntEnum

TONNE_FORCE = 9810.0
"""In N."""


class Document(IntEnum):
    HEADER = 0
    ELEMENTS = 1
    STIFFNESSES = 3
    NODES = 4
    RESTRAINTS = 5
    CASES = 6
    LOADS = 7
    COMBINATIONS = 36
    ELEMENT_GROUPS = 47
    NODE_GROUPS = 48


class Bar(IntEnum):
    PLANE_TRUSS = 1
    PLANE_FRAME = 2
    GRILLAGE = 3
    TRUSS = 4
    FRAME = 5
    UNIVERSAL = 10


class LoadKind(IntEnum):
    NODAL = 0
    UNIFORM_LOCAL = 6
    UNIFORM = 16
    SELF_WEIGHT = 96
