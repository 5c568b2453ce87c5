"""Checks whether the equivalent sections govern a frame's results, which would make them wrong.

One solution cannot distinguish equilibrium torsion from compatibility torsion. The native solver
therefore solves the frame twice: with the profiles' torsional stiffness, and with ccx's. Its
section forces also show how much the error in shear stiffness matters.
"""

from collections.abc import Iterator, Mapping
from contextvars import Context
from dataclasses import replace
from functools import cached_property
from warnings import catch_warnings

import numpy as np

from geomgen.model import (
    Analysis,
    CaseResult,
    Floats,
    LoadCase,
    Model,
    NodalLoad,
    Results,
    member_stress,
)
from geomgen_calculix.deck.sections import excess_torsion, is_open, shear_error
from geomgen_calculix.plan import is_nonlinear
from geomgen_native import NativeSolver

TOLERANCE = 0.03
"""The relative error allowed in displacements, reactions, stresses and buckling factors."""
_CORRECTED = 0.2
"""The limit for linear stresses. Secondary moments are more sensitive, and are corrected."""
_WIDE_TOLERANCE = 0.05
"""The limit for frequencies and for shear deformation, which native beams omit by default."""
_STEP = 0.005
"""Members are grouped by their excess torsional stiffness, in relative steps of this size."""
_FIELDS = ("displacement", "rotation", "reaction", "reaction_moment", "section_forces")


class Equivalence:
    def __init__(self, model: Model) -> None:
        asked = model.analysis
        cases = {name: replace(case, follows=None) for name, case in model.cases.items()}
        linear = Analysis(asked.modes, asked.buckling, asked.buckling_cases)
        self._model = replace(model, cases=cases, analysis=linear)
        self._frame = frame = model.wireframe
        self._linear = not is_nonlinear(model)
        self._excess, self._shear, self._torque = np.ones((3, len(frame.members)))
        self._shear[frame.pinned] = 0.0
        self._rigidities = np.full((len(frame.members), 6), np.inf)
        for group, members in zip(frame.groups, frame.group_members, strict=True):
            profile, young = group.profile, group.material.young
            self._rigidities[members, 0] = young * profile.area
            if len(beams := members[~frame.pinned[members]]):
                torsion = group.material.shear_modulus * profile.j
                self._rigidities[beams, 3:] = torsion, young * profile.iy, young * profile.iz
                self._excess[beams] = excess_torsion(group, frame.lengths[beams])
                self._shear[beams] = shear_error(group)
                if is_open(profile):
                    self._torque[beams] = 1 / self._excess[beams]
        finite = np.nan_to_num(self._rigidities[:, 4:], posinf=0.0).max(axis=1)
        self._depth = float(np.sqrt(12 * finite / self._rigidities[:, 0]).max())
        self._twists = self._excess.max() > 1 + _STEP
        self._shears = (12 * finite * self._shear / frame.lengths**2).max() > _WIDE_TOLERANCE

    def objection(self, open_profiles: str) -> str:
        """The first result that would be wrong, and why; empty if all are within tolerance."""
        analysis = self._model.analysis
        beams = not self._frame.pinned.all()
        if not (self._twists or self._shears or (beams and (analysis.modes or analysis.buckling))):
            return ""
        names = open_profiles or "short members"
        for result, error, tolerance in self._torsion_errors():
            if error > tolerance:
                return (
                    f"CalculiX's beams are solid rectangles, too stiff in torsion for {names}. "
                    f"That would put {result} out by {error:.0%}."
                )
        for result, error in self._shear_errors():
            if error > _WIDE_TOLERANCE:
                return (
                    "CalculiX's beams are solid rectangles, with the wrong shear area for members "
                    f"this short. That would put {result} out by {error:.0%}."
                )
        return ""

    @property
    def corrects(self) -> bool:
        """Whether the native solver has a part in the results."""
        return bool(self._twists and self._linear and self._model.cases)

    def corrected(self, name: str, case: CaseResult) -> CaseResult:
        """ccx's result, less the small effect of its excess torsional stiffness."""
        if not self._twists:
            return case
        case, true = self._with_true_torques(case), self._true.cases[name]
        found = self._with_true_torques(self._equivalent.cases[name])
        effects = {field: getattr(found, field) - getattr(true, field) for field in _FIELDS}
        if self._linear:
            return replace(case, **{f: getattr(case, f) - effect for f, effect in effects.items()})
        # A non-linear case cannot be corrected so, and its rotations may be wrong.
        assert case.rotation is not None
        wrong = np.abs(effects["rotation"]).max() > TOLERANCE * np.abs(case.rotation).max()
        return replace(case, rotation=None) if wrong else case

    def _with_true_torques(self, case: CaseResult) -> CaseResult:
        """An open section that is twisted as far as its rectangle carries far less torque."""
        assert case.section_forces is not None
        forces = case.section_forces.copy()
        forces[..., 3] *= self._torque[self._model.element_members, None]
        return replace(case, section_forces=forces)

    @cached_property
    def _true(self) -> Results:
        return _native(self._model)

    @cached_property
    def _equivalent(self) -> Results:
        frame, steps = self._frame, np.round(np.log(self._excess) / _STEP)
        kinds, index = np.unique([frame.group_index, steps], axis=1, return_inverse=True)
        groups = []
        for number, step in kinds.T:
            group = frame.groups[int(number)]
            profile = replace(group.profile, j=group.profile.j * np.exp(step * _STEP))
            groups.append(replace(group, profile=profile))
        frame = replace(frame, groups=tuple(groups), group_index=index.ravel())
        return _native(replace(self._model, frame=frame))

    def _torsion_errors(self) -> Iterator[tuple[str, float, float]]:
        if not self._twists:
            return
        found, true = self._equivalent, self._true
        for name, case in true.cases.items():
            theirs = self._figures(self._with_true_torques(found.cases[name]))
            for figure, values in self._figures(case).items():
                tolerance = _CORRECTED if self._linear and figure == "stresses" else TOLERANCE
                yield f"the {figure} of case {name!r}", _gap(theirs[figure], values), tolerance
        if found.modes and true.modes:
            pairs = zip(found.modes.frequencies, true.modes.frequencies, strict=False)
            for number, pair in enumerate(pairs, 1):
                yield f"the frequency of mode {number}", _gap(*pair), _WIDE_TOLERANCE
        for name, buckling in true.buckling.items():
            pairs = zip(found.buckling[name].factors, buckling.factors, strict=False)
            for number, pair in enumerate(pairs, 1):
                yield f"buckling factor {number} of case {name!r}", _gap(*pair), TOLERANCE

    def _figures(self, case: CaseResult) -> Mapping[str, Floats]:
        """A rotation or a moment counts as much as it does across the deepest section."""
        assert case.rotation is not None and case.reaction_moment is not None
        stress = member_stress(self._model, case)
        # A settlement can move a frame and strain nothing, and balanced loads need no reactions.
        strain = 1e-6 * np.abs(case.displacement).max() / self._frame.lengths.max()
        force = max(strain * self._rigidities[:, 0].max(), 1e-3 * stress.max() * self._depth**2)
        return {
            "displacements": np.append(case.displacement, case.rotation * self._depth),
            "stresses": np.append(stress, strain * self._frame.groups[0].material.young),
            "reactions": np.append([case.reaction, case.reaction_moment / self._depth], force),
        }

    def _shear_errors(self) -> Iterator[tuple[str, float]]:
        true, members = self._true, self._model.element_members
        for name, case in true.cases.items():
            energy, error = self._energies(case)
            # Under a settlement that strains nothing, both are rounding.
            floor = 1e-18 * np.abs(case.displacement).max() ** 2 * self._rigidities[:, 0].max()
            yield f"the deflections of case {name!r}", error / (energy + floor or 1.0)
        for name, buckling in true.buckling.items():
            forces = true.cases[name].section_forces
            assert forces is not None
            engesser = float((-forces[..., 0] * self._shear[members, None]).max())
            for number, factor in enumerate(buckling.factors, 1):
                yield f"buckling factor {number} of case {name!r}", factor * engesser
        if true.modes and true.modes.frequencies.all():
            masses, nodes = self._model.point_masses(), np.arange(len(self._model.nodes))
            halves = (self._frame.masses / self._frame.lengths)[members] * self._lengths / 2
            np.add.at(masses, self._model.blocks[0].nodes, halves[:, None])
            squares = (2 * np.pi * true.modes.frequencies[:, None, None]) ** 2
            inertia = squares * 1e-3 * masses[:, None] * true.modes.shapes
            cases = {
                str(n): LoadCase(str(n), (NodalLoad(nodes, np.pad(forces, ((0, 0), (0, 3)))),))
                for n, forces in enumerate(inertia, 1)
            }
            static = _native(
                replace(self._model, cases=cases, combinations={}, analysis=Analysis())
            )
            for name, forces, shape in zip(cases, inertia, true.modes.shapes, strict=True):
                energy, error = self._energies(static.cases[name])
                # The translations of a torsional mode are rounding, and fail Rayleigh's quotient.
                if 0 < energy < 5 * np.vdot(forces, shape) / 2:
                    yield f"the frequency of mode {name}", error / energy / 2

    @cached_property
    def _lengths(self) -> Floats:
        members = self._model.element_members
        return np.asarray((self._frame.lengths / np.bincount(members))[members])

    def _energies(self, case: CaseResult) -> tuple[float, float]:
        """The strain energy, and how far ccx's energy of shear is from Timoshenko's."""
        assert case.section_forces is not None
        first, last = case.section_forces.swapaxes(0, 1)
        squares = (first**2 + first * last + last**2) * self._lengths[:, None] / 6
        members = self._model.element_members
        error = squares[:, 1:3].sum(axis=1) @ self._shear[members]
        return float((squares / self._rigidities[members]).sum()), float(error)


def _native(model: Model) -> Results:
    """Solves in a separate context, as these warnings do not concern the user's results."""
    with catch_warnings(action="ignore"):
        return Context().run(NativeSolver().solve, model)


def _gap(found: Floats, true: Floats) -> float:
    return float(np.abs(found - true).max() / (np.abs(true).max() or 1.0))
