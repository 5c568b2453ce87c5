"""The collapse load of an imperfect frame, from corotational fibre elements in OpenSeesPy."""

import os
from itertools import count, pairwise

import numpy as np
import openseespy.opensees as ops

from geomgen.model import Floats, MemberGroup, Model

_PIECES = 4
_BOW = 1 / 1000
_RESIDUAL = 0.2
"""Residual stress, as a share of the yield stress. It alternates from fibre to fibre."""
_JUMP = 6.0
"""A step that moves this many times as far as the one before has snapped through."""


def collapse_factor(
    model: Model, offsets: Floats, random: np.random.Generator, most: float = 2.0
) -> float:
    """The last stable factor on the one case's nodal loads, in steps of 0.05 up to `most`.

    `offsets` move the joints, and each member has a bow of L/1000 in a random direction.
    """
    _build(model, offsets, random)
    (case,) = model.cases.values()
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for load in case.nodal:
        for node, values in zip(load.nodes.tolist(), load.values.tolist(), strict=True):
            ops.load(node + 1, *values)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandSPD")  # Cholesky's method fails where the equilibrium is unstable.
    ops.test("NormDispIncr", 1e-4, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.05)
    ops.analysis("Static")
    before, last = np.zeros_like(offsets), np.inf
    for step in range(round(most / 0.05)):
        if ops.analyze(1) and not _in_small_steps(0.05 * (step + 1)):
            return step / 20
        moved = np.array([ops.nodeDisp(joint + 1)[:3] for joint in range(len(offsets))])
        change = np.abs(moved - before).max()
        if change > _JUMP * last:
            return step / 20
        before, last = moved, change
    return most


def _in_small_steps(target: float) -> bool:
    """Newton's first trial can be unstable where the equilibrium is not."""
    ops.integrator("LoadControl", (target - ops.getTime()) / 20)
    reached = not ops.analyze(20)
    ops.integrator("LoadControl", 0.05)
    return reached


def _build(model: Model, offsets: Floats, random: np.random.Generator) -> None:
    frame = model.frame
    assert frame is not None
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    joints, held = frame.joints + offsets, model.held()
    held[model.hinges(), 3:] = True
    for joint, point in enumerate(joints.tolist()):
        ops.node(joint + 1, *point)
        ops.fix(joint + 1, *held[joint].astype(int).tolist())
    for tag, group in enumerate(frame.groups, 1):
        _section(tag, group)
    tags = count(len(joints) + 1)
    ops.uniaxialMaterial("Elastic", 1, 1e9)  # A pin's bearing,
    ops.uniaxialMaterial("Elastic", 2, 1e3)  # and its friction, which keeps a bar from spinning.
    for member, ends in enumerate(frame.members.tolist()):
        angle = random.uniform(0, 2 * np.pi)
        bow = (
            _BOW * frame.lengths[member] * ([np.cos(angle), np.sin(angle)] @ frame.axes[member, 1:])
        )
        nodes = []
        for step, share in enumerate(np.linspace(0, 1, _PIECES + 1)):
            joint = {0: ends[0] + 1, _PIECES: ends[1] + 1}.get(step)
            if joint and not frame.pinned[member]:
                nodes.append(joint)
                continue
            point = [1 - share, share] @ joints[ends] + np.sin(np.pi * share) * bow
            nodes.append(next(tags))
            ops.node(nodes[-1], *point.tolist())
            if joint:
                springs = "-mat", 1, 1, 1, 2, 2, 2, "-dir", 1, 2, 3, 4, 5, 6
                ops.element("zeroLength", next(tags), joint, nodes[-1], *springs)
        ops.geomTransf("Corotational", member + 1, *frame.axes[member, 2].tolist())
        for pair in pairwise(nodes):
            section = int(frame.group_index[member]) + 1
            ops.element("forceBeamColumn", next(tags), *pair, member + 1, section)


def _section(tag: int, group: MemberGroup) -> None:
    """A tube or a rectangle, of steel that hardly hardens."""
    profile, material = group.profile, group.material
    strength = material.yield_strength
    assert strength is not None
    ops.uniaxialMaterial("Steel01", 10 * tag, strength, material.young, 1e-3)
    for offset, sign in ((1, 1), (2, -1)):
        stress = sign * _RESIDUAL * strength
        ops.uniaxialMaterial("InitStressMaterial", 10 * tag + offset, 10 * tag, stress)
    if profile.shape == "tube":
        angles = np.arange(16) * np.pi / 8
        points, kinds = np.column_stack([np.cos(angles), np.sin(angles)]), np.arange(16)
    else:
        rows, columns = np.divmod(np.arange(16), 4)
        points, kinds = np.column_stack([rows, columns]) - 1.5, rows + columns
    points *= np.sqrt(np.array([profile.iz, profile.iy]) / profile.area / (points**2).mean(axis=0))
    ops.section("Fiber", tag, "-GJ", material.shear_modulus * profile.j)
    for (y, z), kind in zip(points.tolist(), kinds.tolist(), strict=True):
        ops.fiber(y, z, profile.area / 16, 10 * tag + 1 + kind % 2)
    ops.beamIntegration("Lobatto", tag, tag, 3)
