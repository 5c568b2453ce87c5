"""Natural modes, with consistent mass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.model import Floats, Modes
from geomgen.plugin import SolverError, SpecError
from geomgen_native.frames import elements
from geomgen_native.frames.lanczos import REPEATED, largest_eigenpairs
from geomgen_native.frames.matrices import assemble
from geomgen_native.frames.spans import Spans
from geomgen_native.frames.structure import Structure

_TOLERANCE = 1e-6
"""Of the shapes. A frequency's error is about its square."""
_MOST_STEPS = 3000
_MOST_BYTES = 8e9


@dataclass(frozen=True, eq=False)
class ModalBasis:
    """Modes scaled to a modal mass of one tonne."""

    squares: Floats
    """ω², rising."""
    junctions: Floats
    """(mode, junction, 6)."""
    values: Floats
    """(mode, unknown)."""
    excitation: Floats
    """(mode, 3): φᵀ·M·r for a unit shift r along x, y and z."""
    mass: float
    complete: bool
    """The structure has no other modes."""


class Inertia:
    """The mass of a structure and of the point masses on it."""

    def __init__(self, structure: Structure, point_masses: Floats) -> None:
        spans = structure.spans
        self.structure, self.point_masses = structure, point_masses
        self.total = float(spans.inertias[:, 0] @ spans.lengths + point_masses.sum())
        if not self.total > 0:
            raise SpecError("Natural modes need mass. Give the material a density, or add masses.")
        matrices = _member_mass(spans)
        inside = point_masses[spans.lines[spans.inside, 0]]
        matrices[spans.inside, :, 0, 0] += inside[:, None]
        self._members = assemble(structure.unknowns, matrices)
        self._lumped = np.outer(point_masses[spans.junctions], [1, 1, 1, 0, 0, 0])
        # A junction's translations keep the global axes, so its point mass stays diagonal.
        self._diagonal = structure.unknowns.freedom.power(2).T @ self._lumped.ravel()

    @cached_property
    def member_mass(self) -> Floats:
        return _member_mass(self.structure.spans)

    def __matmul__(self, values: Floats) -> Floats:
        forces, outer = self._members @ values, len(self._diagonal)
        forces[:outer] += self._diagonal[:, None] * values[:outer]
        return forces

    def of_motion(self, junctions: Floats) -> tuple[Floats, Floats]:
        """M·r for a motion of all junctions, held ones too: on the junctions and the unknowns."""
        unknowns, members = self.structure.unknowns, self._members
        assert members.coupling is not None
        ends = unknowns.at_span_ends(junctions)
        outer = unknowns.on_junctions(elements.times(members.ends, ends)) + self._lumped * junctions
        inner = (members.coupling * ends.reshape(-1, 4)[unknowns.plane_of]).sum(axis=1)
        return outer, np.concatenate([unknowns.freedom.T @ outer.ravel(), inner])


def find_modes(inertia: Inertia, count: int, rigid: Floats) -> ModalBasis:
    """At least `count` modes where so many exist, and any copies of the last.

    `rigid` is (motion, junction, 6): rigid motions that the supports allow. The structure is then
    held just enough to stop them, and their inertia is taken out of the mass, which is exact.
    """
    structure, unknowns = inertia.structure, inertia.structure.unknowns
    if 8 * unknowns.count * (5 * count + 60) > _MOST_BYTES:
        raise SpecError(
            f"{count} modes of {unknowns.count:,} unknowns need over {_MOST_BYTES / 1e9:g} GB. "
            "Ask for fewer analysis.modes, or use fewer elements."
        )
    rigid, rigid_forces = _unit_mass(inertia, rigid)

    def elastic_mass(values: Floats) -> Floats:
        forces = inertia @ values
        return forces - rigid_forces.T @ (rigid_forces @ values) if len(rigid) else forces

    wanted = max(count - len(rigid), 1)
    pairs = largest_eigenpairs(elastic_mass, structure.factor, wanted, _TOLERANCE, _MOST_STEPS)
    if not pairs.converged:
        raise SolverError("The natural modes did not converge. Ask for fewer analysis.modes.")
    values = pairs.vectors / np.sqrt(pairs.values)[:, None]
    squares = np.array([structure.work(mode) for mode in values])
    if (np.abs(squares * pairs.values - 1) > 0.02).any():
        raise structure.ill_conditioned()
    order = np.argsort(squares, kind="stable")
    squares, values = squares[order], values[order]

    shifts = np.tile(np.eye(3, 6)[:, None], (1, len(unknowns.held), 1))
    on_junctions, on_unknowns = map(np.array, zip(*map(inertia.of_motion, shifts), strict=True))
    drift = values @ rigid_forces.T
    rigid_excitation = np.einsum("rjd,sjd->rs", rigid, on_junctions)
    excitation = np.vstack([rigid_excitation, values @ on_unknowns.T - drift @ rigid_excitation])
    moved = np.array([unknowns.at_junctions(mode) for mode in values]).reshape(-1, *shifts[0].shape)
    basis = ModalBasis(
        np.concatenate([np.zeros(len(rigid)), squares]),
        np.concatenate([rigid, moved - np.tensordot(drift, rigid, 1)]),
        np.vstack([np.zeros((len(rigid), unknowns.count)), values]),
        excitation,
        inertia.total,
        len(pairs.values) < wanted,
    )
    _align_repeated(basis)
    return basis


def reported_modes(structure: Structure, basis: ModalBasis, count: int) -> Modes:
    pairs = zip(basis.junctions[:count], basis.values[:count], strict=True)
    shapes = [structure.unknowns.translations(*pair) for pair in pairs]
    return Modes(
        np.sqrt(basis.squares[:count]) / (2 * np.pi),
        np.array(shapes).reshape(-1, len(structure.spans.nodes), 3),
        basis.excitation[:count] ** 2 / basis.mass,
    )


def _member_mass(spans: Spans) -> Floats:
    return elements.mass(spans.element_lengths, spans.inertias[spans.of_element])


def _unit_mass(inertia: Inertia, motions: Floats) -> tuple[Floats, Floats]:
    """The same motions made M-orthonormal, and M times each on the unknowns."""
    if not len(motions):
        return motions, np.zeros((0, inertia.structure.unknowns.count))
    on_junctions, on_unknowns = map(np.array, zip(*map(inertia.of_motion, motions), strict=True))
    masses, turns = np.linalg.eigh(np.einsum("rjd,sjd->rs", motions, on_junctions))
    massive = masses > 1e-14 * masses[-1]
    mix = (turns[:, massive] / np.sqrt(masses[massive])).T
    return np.tensordot(mix, motions, 1), mix @ on_unknowns


def _align_repeated(basis: ModalBasis) -> None:
    """Any mix of repeated modes is a mode. Choose the one that sways along x first, then y."""
    breaks = np.flatnonzero(basis.squares[1:] > basis.squares[:-1] * (1 + REPEATED)) + 1
    for twins in np.split(np.arange(len(basis.squares)), breaks):
        excited = np.linalg.norm(basis.excitation[twins], axis=0) > 1e-4 * np.sqrt(basis.mass)
        if len(twins) > 1 and excited.any():
            mix = np.linalg.qr(basis.excitation[twins][:, excited], mode="complete")[0].T
            for field in (basis.junctions, basis.values, basis.excitation):
                field[twins] = np.tensordot(mix, field[twins], 1)
