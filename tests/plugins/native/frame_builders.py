from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.model import CellBlock, MemberGroup, PointMasses, SpringSection
from geomgen.model.sections.catalogue import profile_named
from geomgen.model.wireframe import default_y_axes, rotated_y_axes
from geomgen_native import NativeSolver
from verification.frame_models import BAR, CLAMP, STEEL, frame, loaded

E, G, L = STEEL.young, STEEL.shear_modulus, 2000.0
EA, EIY, EIZ, GJ = E * BAR.area, E * BAR.iy, E * BAR.iz, G * BAR.j
MASS_PER_LENGTH = STEEL.density * 1e-12 * BAR.area
WEIGHTLESS = replace(STEEL, density=0.0)
DOWN = (0.0, 0.0, -9810.0)
FORCES = ["n", "qy", "qz", "t", "my", "mz"]


def solve_noting(model):
    with collecting_warnings() as notes:
        return NativeSolver().solve(model), " ".join(notes)


def solve(model):
    return solve_noting(model)[0]


def result(model):
    return solve(model).cases["load"]


def beam(start=CLAMP, end=(), **options):
    """Along global x, so that local and global axes agree."""
    return frame([[0, 0, 0], [L, 0, 0]], [[0, 1]], {0: start, 1: end}, **options)


def releases(count, by_end):
    """From {(member, end): "my mz"}."""
    flags = np.zeros((count, 2, 6), dtype=bool)
    for (member, end), names in by_end.items():
        flags[member, end, [FORCES.index(name) for name in names.split()]] = True
    return flags


def with_masses(model, by_node):
    masses = PointMasses("added", np.array(list(by_node)), np.array(list(by_node.values()), float))
    return replace(model, masses=(masses,))


def with_springs(model, by_node):
    """From {node: six stiffnesses}."""
    section = SpringSection(np.array(list(by_node.values()), dtype=float))
    block = CellBlock("vertex", np.array(list(by_node))[:, None], "springs", section)
    return replace(model, blocks=(*model.blocks, block))


def skew_frame(seed, divisions=3, turn=None, hinges=True):
    """Two crooked storeys of beams, hinged beams and bars, under every kind of load."""
    random, turn = np.random.default_rng(seed), np.eye(3) if turn is None else turn
    corners = [[0, 0], [3000, 0], [3000, 2500], [0, 2500]]
    joints = np.array([[*c, z] for z in (0, 2000, 4000) for c in corners] + [[1500, 1200, 5500]])
    joints = joints + random.uniform(-300, 300, joints.shape)
    posts = [[i, i + 4] for i in range(8)]
    girders = [[floor + i, floor + (i + 1) % 4] for floor in (4, 8) for i in range(4)]
    bars = [[0, 5], [6, 11], [8, 12], [9, 12], [10, 12], [11, 12]]
    members = np.array(posts + girders + bars)
    y_axes = rotated_y_axes(
        joints, members, default_y_axes(joints, members), random.uniform(0, 6, len(members))
    )
    names = ("rect 80x120", "L125x8", "tube 48x3")
    loose = {(8, 0): "my", (9, 1): "mz", (12, 0): "my mz", (12, 1): "my mz", (14, 1): "my mz"}
    model = frame(
        joints @ turn.T,
        members,
        dict.fromkeys(range(4), CLAMP),
        divisions=divisions,
        pinned=np.arange(len(members)) >= 16,
        y_axes=y_axes @ turn.T,
        groups=tuple(MemberGroup(name, profile_named(name), STEEL) for name in names),
        group_index=np.repeat([0, 1, 2], [8, 8, 6]),
        releases=releases(len(members), loose) if hinges else None,
    )
    inner = [] if divisions == 1 else [13, len(model.nodes) - 1]
    nodal = {
        node: (random.uniform(-1, 1, (2, 3)) * [[2e3], [1e6]] @ turn.T).ravel()
        for node in [5, 10, *inner]
    }
    nodal[12] = turn @ [800, -500, -3000]
    spread = {member: turn @ random.uniform(-1, 1, 3) for member in (1, 8, 9, 12, 14, 18)}
    model = with_masses(model, dict.fromkeys([0, 9, 12, *inner], 120))
    return loaded(model, nodal, spread, gravity=tuple(turn @ DOWN))
