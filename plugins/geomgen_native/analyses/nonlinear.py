"""Statics that cannot be superposed: second-order effects, and materials that yield.

Newton's method finds the equilibrium of the whole load, applied at once, from the linear solution.
A step that follows another starts from that one's material state.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from geomgen.model import CaseResult, Flags, Floats, Static
from geomgen.plugin import SolverError, SpecError, progress
from geomgen_native.analyses.buckling import find_buckling
from geomgen_native.analyses.static import LinearStatics, least_work
from geomgen_native.elements.base import Element, Response
from geomgen_native.system.factorisation import Factorisation
from geomgen_native.system.recovery import Solution, case_results, strain_energy
from geomgen_native.system.structure import States, Structure

_CONVERGED = 1e-16
"""The energy of the last step, over that of the linear solution."""
_MOST_STEPS = 200
_FIRST_STIFFNESS, _LAST_STIFFNESS = 1e-2, 1e-8
"""The share of its stiffness that yielding material keeps, in the tangent only. It falls as the
steps succeed: with none at all, the first steps overshoot."""
_COLLAPSE_STRAIN = 1.0


def in_path_order(steps: Collection[Static]) -> list[Static]:
    """Each step after the one that it follows."""
    order: dict[str, Static] = {}
    while waiting := [step for step in steps if step.name not in order]:
        ready = {step.name: step for step in waiting if step.after in (None, *order)}
        if not ready:
            raise SpecError(f"Case {waiting[0].name!r} cannot follow {waiting[0].after!r}.")
        order |= ready
    return list(order.values())


def solve_nonlinear(
    structure: Structure, path: list[Static], linear: LinearStatics
) -> dict[str, CaseResult]:
    ends: dict[str | None, States] = {}
    results, followed = {}, {step.after for step in path}
    for step in path:
        progress(f"Solving case {step.name}")
        newton = _Newton(structure, step, linear.solution(step.name), ends.get(step.after))
        [results[step.name]] = case_results(structure, [solution := newton.solve()])
        if step.name in followed:
            ends[step.name] = solution.loading.states
    return results


@dataclass(frozen=True, eq=False)
class _Iterate:
    u: Floats
    responses: dict[Element, Response]
    internal: Floats
    residual: Floats
    yielded: Flags


class _Newton:
    def __init__(
        self, structure: Structure, step: Static, linear: Solution, before: States | None
    ) -> None:
        self._structure, self._step, self._linear, self._before = structure, step, linear, before
        self._second_order = structure.model.analysis.second_order
        self._states = {
            element: state._replace(
                history=before[element].history if before else 0.0, second_order=self._second_order
            )
            for element, state in linear.loading.states.items()
        }

    def solve(self) -> Solution:
        structure, now = self._structure, self._at(self._linear.u)
        if not (self._second_order or now.yielded.any() or self._before):
            return self._solution(now)
        energy = 2 * strain_energy(self._linear) + least_work(structure, self._linear.loading)
        if self._before:
            energy += float(structure.inverse.solve(now.residual[:, None])[:, 0] @ now.residual)
        tangent, kept, last_work = None, _FIRST_STIFFNESS, np.inf
        for _ in range(_MOST_STEPS):
            tangent = tangent or self._tangent(now, kept)
            step = structure.dofs.expand(tangent.solve(now.residual[:, None]))[:, 0]
            work = float(step @ now.residual)
            previous, (now, taken) = now, self._line_search(now, step, work)
            self._refuse_collapse(now)
            if work <= _CONVERGED * energy:
                if self._second_order:
                    self._tangent(now, _LAST_STIFFNESS)
                return self._solution(now)
            if taken == 1:
                kept = max(kept / 5, _LAST_STIFFNESS)
            if work > 0.1 * last_work or (now.yielded != previous.yielded).any():
                tangent = None
            last_work = work
        raise SolverError(
            f"Case {self._step.name!r} finds no equilibrium in {_MOST_STEPS} steps: its load is at "
            "or beyond what the frame can carry."
        )

    def _at(self, u: Floats) -> _Iterate:
        dofs, internal, responses = self._structure.dofs, np.zeros(len(u)), {}
        for element, state in self._states.items():
            responses[element] = element.respond(u[dofs.of[element]], state)
            np.add.at(internal, dofs.of[element], responses[element].force)
        residual = dofs.reduce((self._linear.loading.force - internal)[:, None])[:, 0]
        yielded = np.concatenate([each.yielding for each in responses.values()]) > 0
        return _Iterate(u, responses, internal, residual, yielded)

    def _line_search(self, start: _Iterate, step: Floats, work: float) -> tuple[_Iterate, float]:
        """Take the whole step, or the share that lowers the energy most where yielding changes."""
        trial = self._at(start.u + step)
        low, high, taken = 0.0, 1.0, 1.0
        if start.yielded.any() and step @ trial.residual < -0.3 * work:
            for _ in range(60):
                taken = (low + high) / 2 if low else high / 3
                trial = self._at(start.u + taken * step)
                if abs(slope := step @ trial.residual) < 0.3 * work:
                    break
                low, high = (taken, high) if slope > 0 else (low, taken)
        return trial, taken

    def _refuse_collapse(self, now: _Iterate) -> None:
        element = max(now.responses, key=lambda each: now.responses[each].yielding.max(initial=0))
        if (strains := now.responses[element].yielding).max(initial=0) > _COLLAPSE_STRAIN:
            raise SolverError(
                f"The frame collapses under case {self._step.name!r}: once {now.yielded.sum()} of "
                "its members reach their force cap it is a mechanism. "
                f"{element.name(int(strains.argmax())).capitalize()} yields most. Raise the cap, "
                "or add members."
            )

    def _tangent(self, now: _Iterate, kept: float) -> Factorisation:
        structure = self._structure
        try:
            return structure.factorise(structure.assemble(lambda e: now.responses[e].tangent(kept)))
        except np.linalg.LinAlgError:
            if not self._second_order:
                raise structure.ill_conditioned() from None
        [result] = case_results(structure, [self._linear])
        factors = find_buckling(structure, self._step.case, self._linear, result, 1).factors
        known = f" Its linear buckling factor is {factors[0]:.4g}." if len(factors) else ""
        capped = " Members at their force cap add no stiffness." if now.yielded.any() else ""
        raise SolverError(
            f"Case {self._step.name!r} is past the critical load: the frame buckles, and has no "
            f"stable second-order equilibrium.{known}{capped} Stiffen the frame, or lower the load."
        )

    def _solution(self, now: _Iterate) -> Solution:
        states = {element: response.state for element, response in now.responses.items()}
        loading = replace(self._linear.loading, states=states)
        return Solution(loading, now.u, now.internal[: self._structure.dofs.retained])
