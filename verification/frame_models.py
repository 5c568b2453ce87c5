"""Frames with known answers, built straight as models. Joints and members count from 0."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geomgen.mesh.frame import mesh_frame
from geomgen.model import (
    Analysis,
    LoadCase,
    Material,
    MemberGroup,
    MemberLoad,
    Model,
    NodalLoad,
    Profile,
    Support,
    Wireframe,
    default_y_axes,
)
from geomgen.model.sections.catalogue import profile_named
from geomgen.spec.tables.mesh import MeshTable

STEEL = Material()
BAR = profile_named("rect 40x60")
CLAMP, PIN = (0, 1, 2, 3, 4, 5), (0, 1, 2)
COLUMN_LENGTH = 3000.0
COLUMN_ENDS = {
    "clamped, free": (CLAMP, (), 2.0),
    "pinned, pinned": ((0, 1, 2, 5), (0, 1), 1.0),
    "clamped, pinned": (CLAMP, (0, 1), np.pi / 4.493409457909064),
    "clamped, clamped": (CLAMP, (0, 1, 3, 4, 5), 0.5),
}
"""What is held at the foot and at the head, and the effective length factor."""


def frame(
    joints: ArrayLike,
    members: ArrayLike,
    held: Mapping[int, Sequence[int]],
    *,
    profile: Profile = BAR,
    material: Material = STEEL,
    divisions: int = 1,
    pinned: ArrayLike = False,
    **wireframe: Any,
) -> Model:
    points, pairs = np.array(joints, dtype=float), np.array(members, dtype=np.int64)
    fields: dict[str, Any] = {
        "groups": (MemberGroup("all", profile, material),),
        "group_index": np.zeros(len(pairs), dtype=np.int64),
        "y_axes": default_y_axes(points, pairs),
        "pinned": np.broadcast_to(np.array(pinned, dtype=bool), len(pairs)),
        "joint_sets": {f"joint {joint}": np.array([joint]) for joint in held},
    }
    settings = MeshTable().model_copy(update={"divisions": divisions})
    model = mesh_frame("frame", Wireframe(points, pairs, **fields | wireframe), {}, settings)
    supports = (Support(f"joint {joint}", tuple(dofs)) for joint, dofs in held.items() if dofs)
    return replace(model, supports=tuple(supports))


def loaded(
    model: Model,
    nodal: Mapping[int, ArrayLike] | None = None,
    spread: Mapping[int, ArrayLike] | None = None,
    *,
    name: str = "load",
    **case: Any,
) -> Model:
    """With one more case: forces or forces and moments by node, and line loads by member."""
    at_nodes = tuple(
        NodalLoad(np.array([node]), np.append(values, np.zeros(3))[None, :6])
        for node, values in (nodal or {}).items()
    )
    along = tuple(
        MemberLoad(np.array([member]), np.array([values], dtype=float))
        for member, values in (spread or {}).items()
    )
    return replace(model, cases={**model.cases, name: LoadCase(name, at_nodes, along, **case)})


def asking(model: Model, **analysis: Any) -> Model:
    return replace(model, analysis=Analysis(**analysis))


def column(ends: str, divisions: int = 8, profile: Profile = BAR) -> tuple[Model, float]:
    """An upright column with joint 1 at its head, and its Euler load."""
    foot, head, factor = COLUMN_ENDS[ends]
    joints = [[0, 0, 0], [0, 0, COLUMN_LENGTH]]
    model = frame(joints, [[0, 1]], {0: foot, 1: head}, profile=profile, divisions=divisions)
    bending = STEEL.young * min(profile.iy, profile.iz)
    return model, np.pi**2 * bending / (factor * COLUMN_LENGTH) ** 2


def star_dome() -> Model:
    """The 24-bar dome of Levy and Spillers, in inches and pounds. Joint 0 is the crown."""
    turns = np.radians(60 * np.arange(6))
    ring = [[9.8425 * np.cos(t), 9.8425 * np.sin(t), 2.4472] for t in turns]
    pins = [[19.685 * np.cos(t), 19.685 * np.sin(t), 0] for t in turns + np.pi / 6]
    bars = [
        [1 + i, other] for i in range(6) for other in (0, 1 + (i + 1) % 6, 7 + i, 7 + (i - 1) % 6)
    ]
    model = frame(
        [[0, 0, 3.2346], *ring, *pins],
        bars,
        dict.fromkeys(range(7, 13), PIN),
        profile=Profile("bar", 0.0155),
        material=Material(young=3e7),
        pinned=True,
    )
    return loaded(model, {0: [0, 0, -220.46]})


def tower_of_25_bars() -> Model:
    """The transmission tower of the optimisation literature, in inches and pounds."""
    top = [[62.5, 100, 200], [137.5, 100, 200]]
    waist = [[62.5, 137.5, 100], [137.5, 137.5, 100], [137.5, 62.5, 100], [62.5, 62.5, 100]]
    feet = [[0, 200, 0], [200, 200, 0], [200, 0, 0], [0, 0, 0]]
    bars = "01 03 12 04 15 02 05 13 14 25 34 23 45 29 56 38 47 27 36 58 49 26 37 48 59"
    model = frame(
        top + waist + feet,
        [[int(joint) for joint in bar] for bar in bars.split()],
        dict.fromkeys(range(6, 10), PIN),
        profile=Profile("bar", 1.0),
        material=Material(young=1e7),
        pinned=True,
    )
    forces = {0: [1000, 20000, -5000], 1: [0, -20000, -5000], 2: [500, 0, 0], 5: [500, 0, 0]}
    return loaded(model, forces)


def ringed_tower(
    generators: int = 40, rings: int = 25, divisions: int = 1, pinned: bool = False
) -> Model:
    """A 40 m hyperboloid with a ring at every crossing level, under four cases.

    It has 3 × generators × rings members, and needs fewer rings than generators.
    """
    level, place = np.divmod(np.arange((rings + 1) * generators), generators)
    turn = np.pi * (2 * place + level) / generators
    twist, swept = np.pi * rings / generators, np.pi * level / generators
    # Where a straight generator, from radius 10 m to radius 5 m, has swept this far around.
    toward_top, toward_foot = 10_000 * np.sin(swept), 5000 * np.sin(twist - swept)
    radius = 10_000 * 5000 * np.sin(twist) / (toward_top + toward_foot)
    height = 40_000 * toward_top / (toward_top + toward_foot)
    joints = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])
    upper = np.flatnonzero(level > 0)
    beside = upper - place[upper] + (place[upper] + 1) % generators
    others = np.concatenate([upper - generators, beside - generators, beside])
    model = frame(
        joints,
        np.column_stack([others, np.tile(upper, 3)]),
        dict.fromkeys(range(generators), CLAMP),
        profile=profile_named("L100x10"),
        divisions=divisions,
        pinned=pinned,
    )
    top = np.flatnonzero(level == rings)
    around = np.column_stack([-np.sin(turn[top]), np.cos(turn[top]), np.zeros(generators)])
    forces = {
        "lateral": (top, [100e3 / generators, 0, 0]),
        "vertical": (top, [0, 0, -500e3 / generators]),
        "wind": (upper, np.outer(100 + 200 * level[upper] / rings, [0, 1, 0])),
        "torque": (top, 2000 * around),
    }
    cases = {}
    for name, (nodes, force) in forces.items():
        values = np.zeros((len(nodes), 6))
        values[:, :3] = force
        cases[name] = LoadCase(name, (NodalLoad(nodes, values),))
    return replace(model, cases=cases)


def swaying_tower() -> Model:
    """A small tower under one heavy case, cut finely enough for any P-delta method."""
    model = ringed_tower(10, 6, divisions=24)
    factors = {"vertical": 0.2, "lateral": 0.2, "wind": 1.0}
    storm = replace(model, combinations={"load": factors}).loadings()["load"]
    return replace(model, cases={"load": storm})
