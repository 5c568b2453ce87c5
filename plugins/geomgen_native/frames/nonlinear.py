"""Statics that cannot be superposed: second-order effects, and members with a capped force.

Newton's method finds the equilibrium of the whole load, applied at once. A capped member is
elastic up to its cap and perfectly plastic beyond, in tension and in compression. A case that
follows another starts from that one's plastic elongations.
"""

from dataclasses import dataclass, replace

import numpy as np

from geomgen.model import CaseResult, Flags, Floats
from geomgen.plugin import SolverError
from geomgen_native.frames import elements
from geomgen_native.frames.buckling import find_buckling
from geomgen_native.frames.loads import Loads
from geomgen_native.frames.matrices import Factor, assemble
from geomgen_native.frames.statics import case_result, linear_result
from geomgen_native.frames.structure import Structure

_SETTLED = 1e-16
"""The energy of the last step, over that of the linear solution."""
_MOST_STEPS = 200
_FIRST_STIFFNESS, _LAST_STIFFNESS = 1e-2, 1e-8
"""The share of its stiffness that a yielded member keeps, in the tangent only. It falls as the
steps succeed: with none at all, the first steps overshoot."""
_COLLAPSE_STRAIN = 1.0


@dataclass(frozen=True, eq=False)
class _State:
    values: Floats
    span_forces: Floats
    yielded: Flags
    residual: Floats
    relief: Floats
    """(span,): the axial force that plastic elongation takes away, EA/L times that elongation."""


class NonlinearCase:
    def __init__(
        self,
        structure: Structure,
        name: str,
        loads: Loads,
        total: Floats,
        second_order: bool,
        relief: Floats,
    ) -> None:
        self._structure, self._name, self._loads = structure, name, loads
        self._total, self._second_order, self._relief = total, second_order, relief
        self._geometric: Floats | None = None

    def solve(self, linear: Floats) -> tuple[CaseResult, Floats]:
        """The result and its `relief`. `linear` is the linear solution for the same loads."""
        structure, spans = self._structure, self._structure.spans
        state = self._state(linear)
        if not (self._second_order or state.yielded.any() or self._relief.any()):
            return self._result(state), state.relief
        energy = structure.work(linear) + structure.least_work(self._loads.moved)
        energy += float(self._relief**2 @ (spans.lengths / spans.rigidities[:, 0]))
        factor, kept, last_work = None, _FIRST_STIFFNESS, np.inf
        for _ in range(_MOST_STEPS):
            if self._second_order:
                self._geometric = elements.geometric(spans.element_lengths, self._axial(state))
                state = self._state(state.values)
            factor = factor or self._tangent(state, linear, kept)
            step = factor.solve(state.residual[:, None])[:, 0]
            work = float(step @ state.residual)
            before, (state, taken) = state, self._advance(state, step, work)
            if work <= _SETTLED * energy:
                if self._second_order:
                    self._tangent(state, linear, _LAST_STIFFNESS)
                return self._result(state), state.relief
            if taken == 1:
                kept = max(kept / 5, _LAST_STIFFNESS)
            if work > 0.1 * last_work or (state.yielded != before.yielded).any():
                factor = None
            last_work = work
        raise SolverError(
            f"Case {self._name!r} finds no equilibrium in {_MOST_STEPS} steps: its load is at or "
            "beyond what the frame can carry."
        )

    def _acting(self, values: Floats) -> Loads:
        """The loads, and what the axial forces add to them in the displaced shape."""
        unknowns, loads = self._structure.unknowns, self._loads
        if self._geometric is None:
            return loads
        moved = unknowns.at_elements(unknowns.at_junctions(values) + loads.moved, values)
        added = -elements.times(self._geometric, moved)
        return replace(
            loads,
            along=loads.along + added,
            on_junctions=loads.on_junctions + unknowns.on_junctions(unknowns.on_span_ends(added)),
            on_inner=loads.on_inner + unknowns.on_inner(added),
        )

    def _state(self, values: Floats) -> _State:
        structure, unknowns = self._structure, self._structure.unknowns
        loads, caps = self._acting(values), structure.spans.force_caps
        forces = structure.span_forces(unknowns.at_junctions(values) + loads.moved)
        elastic = forces[:, 0, 2].copy()
        forces[:, 0, ::2] -= np.outer(self._relief, [-1, 1])
        yielded = np.abs(forces[:, 0, 2]) > caps
        forces[:, 0, ::2] = np.clip(forces[:, 0, ::2], -caps[:, None], caps[:, None])
        outer = unknowns.freedom.T @ (loads.on_junctions - unknowns.on_junctions(forces)).ravel()
        bent = elements.times(structure.element_stiffness, unknowns.departures(values))
        inner = loads.on_inner - unknowns.on_inner(bent)
        return _State(
            values, forces, yielded, np.concatenate([outer, inner]), elastic - forces[:, 0, 2]
        )

    def _axial(self, state: _State) -> Floats:
        structure = self._structure
        departures = structure.unknowns.departures(state.values)
        own = elements.times(structure.element_stiffness, departures) - self._loads.along
        mean = state.span_forces[structure.spans.of_element, 0, 2:3]
        return np.asarray(mean + own[:, 0, ::2] * [-1, 1])

    def _advance(self, state: _State, step: Floats, work: float) -> tuple[_State, float]:
        """Take the whole step, or the share that lowers the energy most where yielding changes."""
        trial = self._state(state.values + step)
        low, high, taken = 0.0, 1.0, 1.0
        if state.yielded.any() and step @ trial.residual < -0.3 * work:
            for _ in range(60):
                taken = (low + high) / 2 if low else high / 3
                trial = self._state(state.values + taken * step)
                slope = step @ trial.residual
                if abs(slope) < 0.3 * work:
                    break
                low, high = (taken, high) if slope > 0 else (low, taken)
        self._refuse_collapse(trial)
        return trial, taken

    def _refuse_collapse(self, state: _State) -> None:
        spans, unknowns = self._structure.spans, self._structure.unknowns
        ends = unknowns.at_span_ends(unknowns.at_junctions(state.values) + self._loads.moved)
        strains = np.abs(ends[:, 0, 2] - ends[:, 0, 0]) / spans.lengths * state.yielded
        if strains.max() > _COLLAPSE_STRAIN:
            raise SolverError(
                f"The frame collapses under case {self._name!r}: once {state.yielded.sum()} of its "
                f"members reach their force cap it is a mechanism. Member "
                f"{spans.members[strains.argmax()] + 1} yields most. Raise the cap, or add members."
            )

    def _tangent(self, state: _State, linear: Floats, kept: float) -> Factor:
        structure = self._structure
        ends = structure.stiffness.ends.copy()
        ends[state.yielded, 0, ::2, ::2] *= kept
        matrix = replace(structure.stiffness, ends=ends)
        if self._geometric is not None:
            matrix = matrix.plus(assemble(structure.unknowns, self._geometric), 1.0)
        if factor := structure.factorise(matrix):
            return factor
        if not self._second_order:
            raise structure.ill_conditioned()
        first_order = linear_result(structure, self._loads, linear, self._total)
        factors = find_buckling(structure, self._name, first_order, 1).factors
        known = f" Its linear buckling factor is {factors[0]:.4g}." if len(factors) else ""
        capped = " Members at their force cap add no stiffness." if state.yielded.any() else ""
        raise SolverError(
            f"Case {self._name!r} is past the critical load: the frame buckles, and has no stable "
            f"second-order equilibrium.{known}{capped} Stiffen the frame, or lower the load."
        )

    def _result(self, state: _State) -> CaseResult:
        loads, values = self._acting(state.values), state.values
        return case_result(
            self._structure, loads, values, self._total, state.span_forces, self._second_order
        )
