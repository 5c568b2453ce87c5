"""A frame model solved by OpenSeesPy, under the same beam theory. It shares no solver code."""

from typing import Any

import numpy as np
import openseespy.opensees as ops

from geomgen.model import Floats, LoadCase, Model


class OpenSeesFrame:
    """Beams with My and Mz releases, and truss bars. OpenSees holds one model at a time."""

    def __init__(self, model: Model, second_order: bool = False) -> None:
        assert model.frame is not None
        self._model, self._frame, self._second_order = model, model.frame, second_order
        self._masses = np.zeros(len(model.nodes))
        for added in model.masses:
            np.add.at(self._masses, added.nodes, added.masses / 1000)
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        self._add_nodes()
        self._add_elements()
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
        """(node, 6) movements, and (element, end, 6) section forces with geomgen's signs."""
        model = self._model
        ops.pattern("Plain", 1, 1)
        self._add_loads(case)
        if ops.analyze(1):
            raise RuntimeError(f"OpenSees did not solve case {case.name!r}")
        moved = np.array([ops.nodeDisp(node + 1) for node in range(len(model.nodes))])
        forces = [ops.eleResponse(e + 1, "localForce") for e in range(model.element_count)]
        ops.remove("loadPattern", 1)
        return moved, np.array(forces).reshape(-1, 2, 6) * [[-1], [1]]

    def frequencies(self, count: int) -> Floats:
        return np.asarray(np.sqrt(ops.eigen(count)) / (2 * np.pi))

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
            if frame.releases is not None:
                at_joint = np.array(ends) - 1 == frame.members[member]
                about_y, about_z = (at_joint * [1, 2] @ frame.releases[member, :, 4:]).tolist()
                options += ["-releasey", about_y, "-releasez", about_z]
            moduli = material.young, material.shear_modulus
            section = shape.area, *moduli, shape.j, shape.iy, shape.iz
            ops.element("elasticBeamColumn", tag, *ends, *section, member + 1, *options)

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
