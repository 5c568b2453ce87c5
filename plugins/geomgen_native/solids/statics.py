"""Linear statics: loads, displacements and reactions of every case and combination."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from geomgen.model import CaseResult, Floats, LoadCase, Model, nodal_masses, pressure_forces
from geomgen.plugin import SolverError, SpecError, progress
from geomgen_native.solids.equations import Equations
from geomgen_native.solids.matrices import Sparse, stored_in
from geomgen_native.solids.stress import nodal_stresses
from geomgen_native.solids.unknowns import Unknowns
from geomgen_native.wording import point_text

_CASES_AT_ONCE = 12
_WORST_ERROR = 1e-3
"""Relative, in displacement or in the balance of forces. Past it an answer is refused."""


def support_rows(matrix: Sparse, unknowns: Unknowns) -> Sparse:
    """The supported nodes' rows, which give the reactions. Take them before they are cleared."""
    supported = unknowns.held.any(axis=1)
    stored, _ = stored_in(matrix, np.flatnonzero(supported))
    starts = np.concatenate([[0], np.cumsum(np.diff(matrix.indptr) * supported)])
    arrays = matrix.data[stored], matrix.indices[stored], starts
    return sparse.bsr_array(arrays, shape=matrix.shape)


def solve_statics(model: Model, equations: Equations, supports: Sparse) -> dict[str, CaseResult]:
    unknowns, cases = equations.unknowns, list(model.cases.values())
    if not cases:
        return {}
    masses = nodal_masses(model) if any(any(case.gravity) for case in cases) else None
    applied = _columns(_forces(model, unknowns, case, masses) for case in cases)
    moved = _columns(_prescribed(model, unknowns, case) for case in cases)
    forces = unknowns.gather(applied)
    loads = unknowns.only_free(forces - supports.T @ moved if moved.any() else forces)
    solved = np.hstack(
        [
            _solve(equations, loads[:, first : first + _CASES_AT_ONCE], refine=bool(moved.any()))
            for first in range(0, len(cases), _CASES_AT_ONCE)
        ]
    )
    solved += moved
    reactions = (supports @ solved - forces) * unknowns.held.reshape(-1, 1)
    # Where the supports move a body as a whole, every force is round-off.
    shifted = 1e-3 * (abs(supports) @ abs(moved)) if moved.any() else 0.0
    _check_balance(cases, applied, reactions, abs(loads) + shifted)

    factors = {name: {name: 1.0} for name in model.cases} | dict(model.combinations)
    mixes = np.array([[mix.get(case, 0.0) for mix in factors.values()] for case in model.cases])
    displacement, reaction, load = (
        (mixes.T @ columns.T).reshape(len(factors), -1, 3)
        for columns in (unknowns.spread(solved), reactions, applied)
    )
    progress("recovering stresses")
    stress = nodal_stresses(model, displacement[: len(cases)], mixes)
    return {
        name: CaseResult(
            displacement[index],
            reaction[index],
            load[index].sum(axis=0),
            stress=stress[index],
            strain_energy=max(
                float(np.vdot(displacement[index], load[index] + reaction[index])) / 2, 0.0
            ),
        )
        for index, name in enumerate(factors)
    }


def _solve(equations: Equations, loads: Floats, refine: bool) -> Floats:
    # Scaled, so that neither a huge load nor a tiny one overflows when it is squared.
    scales = np.abs(loads).max(axis=0) + 1e-300
    loads = loads / scales
    solved = equations.solve(loads)
    if refine:
        # A moved support first strains only the elements beside it. That energy, which the
        # tolerance is measured against, can dwarf the true one.
        solved += equations.solve(loads - equations.product(solved), tolerance=1e-4)
    correction = equations.precondition(loads - equations.product(solved))
    error = np.abs(correction).max(axis=0) / (np.abs(solved).max(axis=0) + 1e-300)
    if not error.max() < _WORST_ERROR:
        raise _untrustworthy(f"displacements are uncertain by {error.max():.2%}")
    return np.asarray(solved * scales)


def _check_balance(
    cases: list[LoadCase], applied: Floats, reactions: Floats, loads: Floats
) -> None:
    left_over = np.abs((applied + reactions).reshape(-1, 3, len(cases)).sum(axis=0)).max(axis=0)
    scales = (np.abs(applied) + np.abs(reactions) + 1e-6 * np.abs(loads)).sum(axis=0)
    for case, miss, scale in zip(cases, left_over, scales, strict=True):
        if not miss <= _WORST_ERROR * scale:
            raise _untrustworthy(f"reactions miss the loads of {case.name!r} by {miss:.3g} N")


def _untrustworthy(symptom: str) -> SolverError:
    return SolverError(
        f"The equations are too ill-conditioned to trust: the {symptom}. Look for an extremely "
        "thin or soft part, or a support that barely holds."
    )


def _columns(fields: Iterable[Floats]) -> Floats:
    return np.column_stack([field.ravel() for field in fields])


def _forces(model: Model, unknowns: Unknowns, case: LoadCase, masses: Floats | None) -> Floats:
    forces = np.zeros((len(model.nodes), 3))
    if case.member_loads or any(load.values[:, 3:].any() for load in case.nodal):
        raise SpecError(
            f"Case {case.name!r} has member loads or nodal moments, which only a frame can take."
        )
    for load in (*case.nodal, *(pressure_forces(model, each) for each in case.pressures)):
        np.add.at(forces, load.nodes, load.values[:, :3])
    if masses is not None:
        forces += np.outer(masses * 1e-3, case.gravity)
    if not np.isfinite(forces).all():
        raise SpecError(f"Case {case.name!r} has a load that is not a finite number.")
    stray = np.flatnonzero(forces.any(axis=1) & ~unknowns.meshed)
    if len(stray):
        place = point_text(model.nodes[stray[0]])
        raise SpecError(f"Case {case.name!r} loads the node at {place}, which is in no element.")
    return forces


def _prescribed(model: Model, unknowns: Unknowns, case: LoadCase) -> Floats:
    """Entries for the same node add up, as they do in a combination."""
    moved = np.zeros((len(model.nodes), 3))
    for move in case.displacements:
        if move.dof > 2:
            raise SpecError(f"Case {case.name!r} turns a support, but a solid's nodes only shift.")
        if not unknowns.held[move.nodes, move.dof].all():
            raise SpecError(
                f"Case {case.name!r} moves nodes along {'xyz'[move.dof]} that no support holds "
                "that way."
            )
        np.add.at(moved[:, move.dof], move.nodes, move.values)
    return moved
