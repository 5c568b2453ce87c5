"""A frame model solved by OpenSeesPy, under the same beam theory. It shares no solver code."""

from itertools import count
from typing import Any

import numpy as np
import openseespy.opensees as ops

from geomgen.model import Floats, LoadCase, Model, SpringSection

_RIGID = np.repeat([0, 1e17], 3)
"""N·mm/rad. OpenSees's Timoshenko beam has no releases, so a hinge is a link of such springs."""


class OpenSeesFrame:
    """Beams with My and Mz releases, truss bars and springs. OpenSees holds one model at a time."""

    def __init__(self, model: Model, second_order: bool = False) -> None:
        assert model.frame is not None
        self._model, self._frame, self._second_order = model, model.frame, second_order
        self._masses = np.zeros(len(model.nodes))
        for added in model.masses:
            np.add.at(self._masses, added.nodes, added.masses / 1000)
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        self._add_nodes()
        self._tags = count(len(model.nodes) + model.element_count + len(model.frame.groups) + 1)
        self._add_elements()
        self._add_springs()
        ops.timeSeries("Constant", 1)
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("Mumps")
        ops.test("NormDispIncr", 1e-8, 100)
        if second_order:
            ops.algorithm("Newton")
        elif any(case.member_loads or any(case.gravity) for case in model.cases.values()):
            ops.algorithm("Linear")  # an element load makes OpenSees drop its factor
        else:
            ops.algorithm("Linear", "-factorOnce")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")

    def solve(self, case: LoadCase) -> tuple[Floats, Floats]:
        """(node, 6) displacements, and (element, end, 6) section forces with geomgen's signs."""
        model = self._model
        ops.pattern("Plain", 1, 1)
        self._add_loads(case)
        if ops.analyze(1):
            raise RuntimeError(f"OpenSees did not solve case {case.name!r}")
        moved = np.array([ops.nodeDisp(node + 1) for node in range(len(model.nodes))])
        forces = [ops.eleResponse(e + 1, "localForce") for e in range(len(model.element_members))]
        ops.remove("loadPattern", 1)
        return moved, np.array(forces).reshape(-1, 2, 6) * [[-1], [1]]

    def frequencies(self, modes: int) -> Floats:
        return np.asarray(np.sqrt(ops.eigen(modes)) / (2 * np.pi))

    def _add_nodes(self) -> None:
        model = self._model
        held = model.held()
        on_beams = model.blocks[0].nodes[~self._frame.pinned[model.element_members]]
        held[np.setdiff1d(np.arange(len(held)), on_beams), 3:] = True
        for tag, point in enumerate(model.nodes.tolist(), 1):
            ops.node(tag, *point)
        for node in np.flatnonzero(held.any(axis=1)).tolist():
            ops.fix(node + 1, *held[node].astype(int).tolist())
        for node in np.flatnonzero(self._masses).tolist():
            ops.mass(node + 1, *[float(self._masses[node])] * 3, 0.0, 0.0, 0.0)

    def _add_elements(self) -> None:
        model, frame = self._model, self._frame
        for tag, z in enumerate(frame.axes[:, 2].tolist(), 1):
            ops.geomTransf("PDelta" if self._second_order else "Linear", tag, *z)
        for tag, group in enumerate(frame.groups, 1):
            ops.uniaxialMaterial("Elastic", tag, group.material.young)
        lines, owners = (model.blocks[0].nodes + 1).tolist(), model.element_members.tolist()
        for tag, (ends, member) in enumerate(zip(lines, owners, strict=True), 1):
            number = int(frame.group_index[member])
            shape, material = frame.groups[number].profile, frame.groups[number].material
            mass = material.density * 1e-12 * shape.area
            if frame.pinned[member]:
                ops.element("Truss", tag, *ends, shape.area, number + 1, "-rho", mass, "-cMass", 1)
                continue
            options: list[Any] = ["-mass", mass, "-cMass"] if mass else []
            released = np.zeros((2, 6), dtype=bool)
            if frame.releases is not None:
                at_joint = np.array(ends) - 1 == frame.members[member]
                released = frame.releases[member] & at_joint[:, None]
            moduli, inertias = (
                (material.young, material.shear_modulus),
                (shape.j, shape.iy, shape.iz),
            )
            if model.analysis.shear_deformation:
                for end in np.flatnonzero(released.any(axis=1)):
                    joint = ends[end]
                    ends[end] = self._linked(joint, _RIGID * ~released[end], frame.axes[member])
                    ops.equalDOF(joint, ends[end], 1, 2, 3)
                kind, section = "ElasticTimoshenkoBeam", (*moduli, shape.area, *inertias)
                section += shape.shear_areas
            else:
                about_y, about_z = ([1, 2] @ released[:, 4:]).tolist()
                options += ["-releasey", about_y, "-releasez", about_z] * bool(released.any())
                kind, section = "elasticBeamColumn", (shape.area, *moduli, *inertias)
            ops.element(kind, tag, *ends, *section, member + 1, *options)

    def _add_springs(self) -> None:
        for block in self._model.blocks:
            if isinstance(block.section, SpringSection):
                for node, k in zip(
                    block.nodes[:, 0].tolist(), block.section.stiffness, strict=True
                ):
                    ops.fix(self._linked(node + 1, k, np.eye(3)), *[1] * 6)

    def _linked(self, node: int, stiffness: Floats, axes: Floats) -> int:
        """A new node at the same place, joined to this one by springs along and about the axes."""
        new, dofs = next(self._tags), np.flatnonzero(stiffness)
        ops.node(new, *ops.nodeCoord(node))
        materials = [next(self._tags) for _ in dofs]
        for tag, k in zip(materials, stiffness[dofs].tolist(), strict=True):
            ops.uniaxialMaterial("Elastic", tag, k)
        springs = "-mat", *materials, "-dir", *(dofs + 1).tolist()
        ops.element("zeroLength", new, new, node, *springs, "-orient", *axes[:2].ravel().tolist())
        return new

    def _add_loads(self, case: LoadCase) -> None:
        model, frame = self._model, self._frame
        nodal = np.outer(self._masses, [*case.gravity, 0, 0, 0])
        for load in case.nodal:
            np.add.at(nodal, load.nodes, load.values)
        along = np.outer(frame.masses / 1000 / frame.lengths, case.gravity)
        for spread in case.member_loads:
            np.add.at(along, spread.members, spread.values)
        halves = (along * frame.lengths[:, None] / 2)[frame.pinned]
        np.add.at(nodal[:, :3], frame.members[frame.pinned], halves[:, None])
        along[frame.pinned] = 0.0
        for node in np.flatnonzero(nodal.any(axis=1)).tolist():
            ops.load(node + 1, *nodal[node].tolist())
        local = np.einsum("mij,mj->mi", frame.axes, along)[model.element_members]
        for element in np.flatnonzero(local.any(axis=1)).tolist():
            x, y, z = local[element].tolist()
            ops.eleLoad("-ele", element + 1, "-type", "-beamUniform", y, z, x)


def gap(ours: Floats, theirs: Floats) -> float:
    """The largest difference, over the largest value."""
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max())
