"""Weights that are given as forces, and so do not move with the structure. None may matter."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings, warn
from geomgen._support.wording import some_of
from geomgen.actions.site_wind import wind_cases
from geomgen.actions.structure import Structure, forces_at
from geomgen.actions.wind import nodal_forces
from geomgen.errors import GeomgenError
from geomgen.fem.member_results import member_stress
from geomgen.fem.reanalysis import loaded
from geomgen.fem.resultants import applied_total, nodal_masses, total_mass
from geomgen.model import GRAVITY, Floats, LoadCase, Model, PointMasses
from geomgen.protocols.design import Solve

_NOTABLE_MASS, _NOTABLE_WIND = 0.1, 0.02
_SLIGHT_STRESS = 2.0
"""MPa: under 1 % of any steel's strength."""
_SWAY = 0.3 * GRAVITY
"""Above the acceleration of a mast in a storm."""


class MasslessWeights:
    """The downward forces of some cases, by their factors. A frame is judged member by member."""

    def __init__(
        self, structure: Structure, model: Model, cases: Mapping[str, float], solve: Solve
    ) -> None:
        self._structure, self._model, self._solve = structure, model, solve
        self._names, self._masses = [], np.zeros(len(model.nodes))
        for name in (name for name, factor in cases.items() if factor and name in model.cases):
            down = np.maximum(-nodal_forces(structure, model.cases[name])[:, 2], 0)
            if applied_total(model, replace(model.cases[name], gravity=(0.0, 0.0, 0.0)))[2] < 0:
                self._names.append(name)
                self._masses += 1e3 / GRAVITY * cases[name] * down

    def warn_in_earthquake(self) -> None:
        spectra = self._model.analysis.spectra
        peak = max(float(each.accelerations.max()) for each in spectra)
        if self._is_notable([peak * np.array(each.direction) for each in spectra]):
            snow = " For snow, then set site.factors.seismic_snow = 0." * ("snow" in self._names)
            self._warn("the seismic forces", snow)

    def warn_in_wind(self) -> None:
        if self._is_notable(list(_SWAY * np.eye(3)[:2])) and self._raises_gusts():
            self._warn("the gusts")

    def _warn(self, action: str, advice: str = "") -> None:
        names = some_of(map(repr, self._names))
        warn(
            f"The forces of {names} weigh as much as {self._masses.sum():,.0f} kg, but add nothing "
            f"to the {total_mass(self._model):,.0f} kg that vibrates, so {action} may be too low. "
            f"Give what moves with the structure under [[masses]], in place of its weight.{advice}",
            "load-without-mass",
            f"{action} on the mass of {names}",
        )

    def _is_notable(self, accelerations: list[Floats]) -> bool:
        """Whether their inertia would add a tenth to that of the masses."""
        if not self._names or not self._structure.lattice:
            return bool(self._masses.sum() > _NOTABLE_MASS * total_mass(self._model))
        nodes = np.arange(len(self._masses))
        lacking, present = (
            self._stress(
                LoadCase(str(index), (forces_at(nodes, 1e-3 * np.outer(masses, each)),))
                for index, each in enumerate(accelerations)
            )
            for masses in (self._masses, nodal_masses(self._model))
        )
        return bool((lacking > _NOTABLE_MASS * present + _SLIGHT_STRESS).any())

    def _raises_gusts(self) -> bool:
        """Whether the wind in any direction grows by over 2 % once the weights have their mass."""
        structure, model, masses = self._structure, self._model, self._masses
        added = PointMasses("weights", np.flatnonzero(masses), masses[masses > 0])
        heavier = replace(structure.model, masses=(*structure.model.masses, added))
        try:
            with collecting_warnings():
                after, before = (
                    self._whole_winds(replace(structure, model=each))
                    for each in (heavier, structure.model)
                )
        except GeomgenError:
            return True
        if structure.lattice:
            allowed = (1 + _NOTABLE_WIND) * self._stress(before) + _SLIGHT_STRESS
            return bool((self._stress(after) > allowed).any())
        old, new = (np.array([applied_total(model, c) for c in each]) for each in (before, after))
        growth, largest = (np.linalg.norm(each, axis=1).max() for each in (new - old, old))
        return bool(growth > _NOTABLE_WIND * largest)

    def _whole_winds(self, structure: Structure) -> list[LoadCase]:
        """The mean wind and its gust together, from each direction."""
        cases = wind_cases(structure, self._solve, [], None)[0]
        pairs = zip(cases[::2], cases[1::2], strict=True)
        return [LoadCase.of(mean.name, [*mean.loads, *gust.loads]) for mean, gust in pairs]

    def _stress(self, cases: Iterable[LoadCase]) -> Floats:
        """(member,): the greatest under any of these."""
        model = loaded(self._model, cases)
        results = self._solve(model).cases.values()
        return np.asarray(np.max([member_stress(model, case) for case in results], axis=0))
