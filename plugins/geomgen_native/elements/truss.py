"""The pin-ended bar, which carries axial force only."""

from collections.abc import Iterator, Sequence

import numpy as np

from geomgen.model import Field, Floats, Load, Model
from geomgen_native.elements.base import Response, State
from geomgen_native.elements.members import Member, Sections, refuse_zero_length, section_field
from geomgen_native.elements.planar import BAR, BAR_MASS


class Truss(Member):
    """`State.load` is (bar, end): the axial share of the nodal forces for loads along it."""

    def __init__(self, model: Model) -> None:
        frame = model.wireframe
        self.cells = np.flatnonzero(frame.pinned[model.element_members])
        self.nodes, members = model.blocks[0].nodes[self.cells], model.element_members[self.cells]
        self.sections = Sections(frame, members)
        self.sections.require("area")
        self.lengths = np.linalg.norm(np.diff(model.nodes[self.nodes], axis=1)[:, 0], axis=1)
        refuse_zero_length(self.lengths, members)
        self.end_stiffness = self.sections.material.EA / self.lengths
        self._axes = frame.axes[members]
        self._x = self._axes[:, 0]

    @classmethod
    def build(cls, model: Model) -> Iterator["Truss"]:
        yield cls(model)

    def stiffness(self) -> Floats:
        return self._matrices(self.sections.material.EA, 0 * self.lengths)

    def geometric_stiffness(self, u: Floats, state: State) -> Floats:
        return self._matrices(0 * self.lengths, self._axial_law(self._relative(u)[0], state)[0])

    def mass(self) -> Floats:
        return np.asarray((self.sections.inertias[:, 0] * self.lengths)[:, None, None] * BAR_MASS)

    def load(self, loads: Sequence[Load], nodal: Floats) -> tuple[Floats, Floats]:
        half = self.sections.line_loads(loads) * self.lengths[:, None] / 2
        return np.tile(np.einsum("bp,bpx->bx", half, self._axes), 2).ravel(), half[:, [0, 0]]

    def respond(self, u: Floats, state: State) -> Response:
        elongation, offset = self._relative(u)
        N, yielding, trial = self._axial_law(elongation, state)
        force, stiffening = N[:, None] * self._x, N * state.second_order
        if state.second_order:
            force += (N / self.lengths)[:, None] * (offset - elongation[:, None] * self._x)

        def tangent(kept: float) -> Floats:
            EA = self.sections.material.EA * np.where(yielding, kept, 1)
            return self._matrices(EA, stiffening)

        return Response(np.hstack([-force, force]).ravel(), tangent, trial, yielding)

    def recover(self, u: Floats, state: State) -> Iterator[Field]:
        load = state.load + np.zeros((len(self.nodes), 2))
        if state.acceleration is not None:
            inertia = self.mass() @ state.acceleration.reshape(-1, 2, 3)
            load += np.einsum("bex,bx->be", inertia, self._x)
        forces = np.zeros((len(self.nodes), 2, 6))
        forces[..., 0] = self._axial_law(self._relative(u)[0], state)[0][:, None] + load * [1, -1]
        yield section_field(forces)

    def _relative(self, u: Floats) -> tuple[Floats, Floats]:
        """The elongation, and the displacement of the second node from the first."""
        offset = np.diff(u.reshape(-1, 2, 3), axis=1)[:, 0]
        return np.einsum("bx,bx->b", offset, self._x), offset

    def _matrices(self, EA: Floats, N: Floats) -> Floats:
        """EA/L along the bar, and N/L across it."""
        along = self._x[:, :, None] * self._x[:, None, :]
        k = (EA - N)[:, None, None] * along + N[:, None, None] * np.eye(3)
        return np.asarray(BAR[:, None, :, None] * (k.T / self.lengths).T[:, None, :, None, :])
