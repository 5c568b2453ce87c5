"""Checks that the beam elements are short enough to resolve the bending waves in the results."""

from collections.abc import Iterator, Mapping

import numpy as np

from geomgen.model import CaseResult, Floats, Model, Results
from geomgen.plugin import UnsupportedError
from geomgen_calculix.plan import has_large_displacement

_COARSE = 2.0
"""The limit on element length times wave number, where results are 3 to 4 % too high."""


def refuse_coarse_beams(model: Model, results: Results, linear: Mapping[str, CaseResult]) -> None:
    """The factors in `results` are on the `linear` cases."""
    frame, members = model.wireframe, model.element_members
    lengths = (frame.lengths / np.bincount(members))[members]
    for result, numbers in _wave_numbers(model, results, linear):
        if (phases := lengths * numbers).max() > _COARSE:
            member = members[phases.argmax()]
            needed = np.ceil(phases.max() * (members == member).sum() / _COARSE)
            raise UnsupportedError(
                f"CalculiX's beam elements are too long for {result}, and would be too stiff. "
                f"Divide member {member + 1} into at least {needed:.0f} with mesh.divisions."
            )


def _wave_numbers(
    model: Model, results: Results, linear: Mapping[str, CaseResult]
) -> Iterator[tuple[str, Floats]]:
    """Of each element, bent about its weak axis; 0 for a truss bar."""
    frame, members = model.wireframe, model.element_members
    rigidities = np.array([
        (g.material.young * min(g.profile.iy, g.profile.iz), g.material.shear_modulus * g.profile.j)
        for g in frame.groups
    ])[frame.group_index]  # fmt: skip
    bending, torsion = np.where(frame.pinned[:, None], np.inf, rigidities)[members].T
    inertias = np.array([(g.profile.iy, g.profile.iz) for g in frame.groups])
    iy, iz = inertias[frame.group_index[members]].T

    def buckled(case: CaseResult, factor: float) -> Floats:
        """For flexural and lateral-torsional buckling together."""
        assert case.section_forces is not None
        forces = factor * case.section_forces
        thrust = (-forces[..., 0]).max(axis=1).clip(0)
        moments = np.abs(forces[..., 4:]).max(axis=1)
        moment = moments[:, 0] * (iy > iz) + moments[:, 1] * (iz > iy)
        return np.asarray(np.sqrt((thrust + moment**2 / torsion) / bending))

    if results.modes:
        square = (2 * np.pi * results.modes.frequencies.max()) ** 2
        masses = 1e-3 * (frame.masses / frame.lengths)[members]
        yield f"mode {len(results.modes.frequencies)}", (square * masses / bending) ** 0.25
    for name, buckling in results.buckling.items():
        if len(buckling.factors):
            yield f"the buckling of case {name!r}", buckled(linear[name], buckling.factors.max())
    if has_large_displacement(model):
        for name, case in results.cases.items():
            yield f"the second-order effects of case {name!r}", buckled(case, 1.0)
