"""A frame's static results.

ccx's own section forces and reactions on beams are averaged over joints, and far out. The stress
at a brick's eight Gauss points is not: it gives the exact resultants at two sections, and the
member's known load carries those to its ends.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, product
from pathlib import Path

import numpy as np

from geomgen.model import CaseResult, Floats, Increment, Indices, applied_total
from geomgen.plugin import SolverError
from geomgen_calculix.deck.frames import FrameLayout
from geomgen_calculix.plan import Plan, has_large_displacement
from geomgen_calculix.reading.dat import Table, read_dat
from geomgen_calculix.reading.frd import read_frd
from geomgen_calculix.reading.states import Step, place_in_run, require_all, steps_of

_SIDES = np.array([(zeta, -eta) for zeta, eta in product((-1, 1), repeat=2)])
"""The signs of local y and z at a section's Gauss points."""
_CORNERS = np.array([[0, 3, 4, 7], [1, 2, 5, 6]])
"""A brick's corners at each end of its beam, in the order of `_SIDES`."""
_GAUSS = 3**-0.5
_TENSOR = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])


class FrameReader:
    def __init__(self, layout: FrameLayout, plan: Plan) -> None:
        self._layout, self._plan, self._model = layout, plan, layout.model
        self._large = plan.nonlinear and has_large_displacement(layout.model)
        sizes = np.zeros((len(layout.frame.groups), 2))
        for group, section in layout.stand_ins.items():
            sizes[group] = section.width, section.depth
        self._sizes = sizes[layout.groups[layout.beams]]

    def read(self, stem: Path) -> dict[str, CaseResult]:
        steps = steps_of(self._plan, tightens=False)
        history: dict[Step, list[Increment]] = defaultdict(list)
        results = {}
        corners = self._corner_movements(stem.with_suffix(".frd"))
        for time, tables in groupby(read_dat(stem.with_suffix(".dat")), lambda table: table.time):
            step, fraction = place_in_run(time, steps)
            moved, *stresses = tables
            at_corners = next(corners, None)
            if at_corners is None or len(stresses) != self._layout.has_bodies:
                raise SolverError(f"CalculiX's results for case {step.case.name!r} are incomplete.")
            displacement = moved.at_nodes(len(self._model.nodes))
            turns, axes = self._turned(at_corners, displacement)
            forces, reaction = self._equilibrium(step, fraction, displacement, axes, stresses)
            history[step].append(Increment(fraction, displacement, reaction[:, :3]))
            if fraction == 1:
                results[step.case.name] = CaseResult(
                    displacement,
                    reaction[:, :3],
                    applied_total(self._model, step.case),
                    rotation=turns,
                    reaction_moment=reaction[:, 3:],
                    section_forces=forces,
                    history=tuple(history[step]) if self._plan.nonlinear else (),
                )
        return require_all(results, steps)

    def _corner_movements(self, path: Path) -> Iterator[Floats]:
        """For each state, (beam, end, corner, 3)."""
        corners: Indices = np.empty((0, 2, 4), dtype=np.int64)
        for block in read_frd(path):
            if block.name == "ELEMENTS" and self._layout.has_bodies:
                cells = block.cells()
                corners = np.array([cells[beam] for beam in self._layout.beams])[:, _CORNERS]
            elif block.name == "DISP":
                yield block.at_nodes(int(corners.max(initial=0)) + 1, 3)[corners]

    def _turned(self, at_corners: Floats, displacement: Floats) -> tuple[Floats, Floats]:
        """Each node's rotation vector, and each element's axes as (element, end, 3, 3)."""
        layout = self._layout
        before = layout.axes[layout.beams, None]
        slopes = np.einsum("becx,ca->beax", at_corners, _SIDES) / (
            2 * self._sizes[:, None, :, None]
        )
        axes = np.repeat(layout.axes[:, None], 2, axis=1)
        if self._large:
            from scipy.spatial.transform import Rotation

            across = before[:, :, 1:] + slopes
            rough = np.concatenate([np.cross(across[:, :, :1], across[:, :, 1:]), across], axis=2)
            left, _, right = np.linalg.svd(rough)
            axes[layout.beams] = left @ right
            matrices = (axes[layout.beams].swapaxes(2, 3) @ before).reshape(-1, 3, 3)
            turns = Rotation.from_matrix(matrices).as_rotvec() if len(matrices) else matrices
            ends = (self._model.nodes + displacement)[layout.lines[layout.bars]]
            spans = np.diff(ends, axis=1)
            axes[layout.bars, :, 0] = spans / np.linalg.norm(spans, axis=2, keepdims=True)
        else:
            local = np.einsum("beax,bekx->beak", slopes, np.repeat(before, 2, axis=1))
            twist = (local[:, :, 0, 2] - local[:, :, 1, 1]) / 2
            turns = np.stack([twist, local[:, :, 1, 0], -local[:, :, 0, 0]], axis=-1) @ before[:, 0]
        nodes, rotation = layout.lines[layout.beams].ravel(), np.zeros_like(displacement)
        np.add.at(rotation, nodes, turns.reshape(-1, 3))
        return rotation / np.bincount(nodes, minlength=len(rotation)).clip(1)[:, None], axes

    def _equilibrium(
        self, step: Step, fraction: float, displacement: Floats, axes: Floats, stresses: list[Table]
    ) -> tuple[Floats, Floats]:
        """The section forces as (element, end, 6), and the reactions as (node, 6)."""
        layout = self._layout
        shares = ((fraction, step.case), (1 - fraction, step.before))
        spread = np.sum([share * layout.line_loads(case, True) for share, case in shares], axis=0)
        at_nodes = np.sum([share * layout.joint_forces(case) for share, case in shares], axis=0)
        # Force and moment in global axes, which the part ahead puts on the part behind.
        acting = np.zeros((len(layout.lines), 2, 2, 3))
        acting[:, :, 0] = (spread * layout.lengths[:, None] / 2)[:, None] * [[1], [-1]]
        acting[layout.bars, :, 0] += self._bar_forces(displacement) * axes[layout.bars, :, 0]
        if stresses:
            middle = self._beam_resultants(stresses[0], axes[layout.beams])
            acting[layout.beams, :, 0] += middle[:, None, 0]
            acting[layout.beams, :, 1] = self._end_moments(middle, spread, displacement)
        unbalanced = -at_nodes[: len(displacement)]
        np.add.at(unbalanced, layout.lines, acting.reshape(-1, 2, 6) * [[-1], [1]])
        forces = np.einsum("nekx,neax->neka", acting, axes).reshape(-1, 2, 6)
        forces[layout.bars, :, 1:] = 0.0
        return forces, np.asarray(self._model.held() * unbalanced)

    def _bar_forces(self, displacement: Floats) -> Floats:
        layout = self._layout
        lines, along = layout.lines[layout.bars], layout.axes[layout.bars, 0]
        apart, lengths = np.diff(displacement[lines], axis=1)[:, 0], layout.lengths[layout.bars]
        if self._large:
            stretch = np.linalg.norm(lengths[:, None] * along + apart, axis=1) - lengths
        else:
            stretch = (apart * along).sum(axis=1)
        return np.asarray((layout.springs * stretch)[:, None, None])

    def _beam_resultants(self, table: Table, axes: Floats) -> Floats:
        """(beam, 2, 3): the mean force and the mean moment at the two Gauss sections."""
        values = table.values(8)
        if not np.array_equal(values[:, 0], np.repeat(self._layout.beams + 1, 8)):
            raise SolverError("CalculiX's printed results lack elements.")
        stress = values[:, 2:].reshape(-1, 4, 2, 6)[..., _TENSOR]
        blend = np.array([[1 + _GAUSS, 1 - _GAUSS], [1 - _GAUSS, 1 + _GAUSS]]) / 2
        at_sections = np.einsum("se,bekx->bskx", blend, axes)
        at_sections /= np.linalg.norm(at_sections, axis=3, keepdims=True)
        pulls = np.einsum("bpsxy,bsy->bpsx", stress, at_sections[:, :, 0])
        pulls *= self._sizes.prod(axis=1)[:, None, None, None] / 4
        places = _SIDES * self._sizes[:, None] * _GAUSS / 2
        arms = np.einsum("bpk,bskx->bpsx", places, at_sections[:, :, 1:])
        return np.stack([pulls, np.cross(arms, pulls)], axis=1).sum(axis=2).mean(axis=2)

    def _end_moments(self, middle: Floats, spread: Floats, displacement: Floats) -> Floats:
        """From dM/dx = −e × F and dF/dx = −q."""
        layout = self._layout
        ends = (self._model.nodes + self._large * displacement)[layout.lines[layout.beams]]
        half = np.diff(ends, axis=1) / 2
        load = (spread * layout.lengths[:, None])[layout.beams, None]
        slope = np.cross(half, middle[:, None, 0]) * [[1], [-1]]
        return np.asarray(middle[:, None, 1] + slope + np.cross(half, load) / 6)
