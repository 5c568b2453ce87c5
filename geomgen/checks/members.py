"""Checks each member of a solved frame, in each case."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geomgen._support.events import warn
from geomgen._support.name_matching import find_name
from geomgen.actions.structure import is_tower
from geomgen.checks.effective_lengths import UnbracedLengths, unbraced_lengths
from geomgen.checks.elastic import Batch
from geomgen.checks.member_rules import MemberRules, member_rules
from geomgen.checks.screens import LimitState, Screen
from geomgen.errors import SolverError, SpecError, suggest
from geomgen.fem.member_results import station_forces
from geomgen.model import Floats, Indices, LoadCase, MemberGroup, Model, Profile, Results
from geomgen.protocols.basis import Basis
from geomgen.protocols.design import Design
from geomgen.spec.spec import Spec
from geomgen.spec.tables.checks import ChecksTable, MemberChecksTable

KINDS = ("strength", "buckling", "slenderness")


@dataclass(frozen=True, eq=False)
class MemberRatios:
    """Arrays are (case, member) but where noted, and NaN where nothing was checked."""

    ratios: Floats
    """(kind, case, member), in the order of `KINDS`."""
    slenderness: Floats
    """(member,): l/i."""
    buckling_factors: Floats
    """(member,): φ or χ."""
    axial: Floats
    """(2, case, member): the least and the greatest N."""
    moment: Floats
    screens: Floats
    """(limit state, member), in the order of `LimitState`: the worst of the cases."""

    @cached_property
    def by_case(self) -> Floats:
        return np.asarray(np.fmax.reduce(self.ratios, axis=0))

    @cached_property
    def utilisation(self) -> Floats:
        """(member,)."""
        return np.asarray(np.fmax.reduce(self.by_case, axis=0))


class MemberChecker:
    """Checks a frame under `cases`. `recheck` tries another profile on the same forces."""

    def __init__(
        self, model: Model, results: Results, design: Design, spec: Spec, cases: Sequence[str]
    ) -> None:
        assert model.frame is not None
        self.model, self.frame, self.cases, self.basis = model, model.frame, list(cases), Basis()
        self.table = spec.checks or ChecksTable()
        european = spec.site is not None and spec.site.code == "EN1991"
        self.code = self.table.code or ("EN1993" if european else "SP16")
        self.results = results
        tower = is_tower(model, design.exposure)
        self._tower_height = float(np.ptp(model.nodes[:, 2])) if tower else 0.0
        self._given = self._group_tables()
        self.rules = [self._own_rules(g, bool(spec.site or spec.checks)) for g in self.frame.groups]

    @cached_property
    def unbraced(self) -> UnbracedLengths:
        return unbraced_lengths(self.model)

    @cached_property
    def result(self) -> MemberRatios:
        count, cases = len(self.frame.members), len(self.cases)
        shapes = (3, cases, count), (count,), (count,), (2, cases, count), (cases, count)
        blank = [np.full(shape, np.nan) for shape in shapes]
        found = MemberRatios(*[*blank, np.zeros((len(LimitState), count))])
        alike: dict[MemberRules, list[Indices]] = {}
        for rules, members in zip(self.rules, self.frame.group_members, strict=True):
            if rules is not None and len(members):
                alike.setdefault(rules, []).append(members)
        batches = [self._batch(rules, np.sort(np.concatenate(m))) for rules, m in alike.items()]
        for batch in batches:
            found.slenderness[batch.members] = batch.slenderness
            found.buckling_factors[batch.members] = batch.factors
        for index, case in enumerate(self.cases):
            forces, any_sign = self._forces(case), self.results.cases[case].enveloped
            starts = forces.shape[1] * np.searchsorted(self.model.element_members, np.arange(count))
            axial, moment = forces[..., 0].ravel(), np.hypot(forces[..., 4], forces[..., 5]).ravel()
            found.axial[0, index] = np.minimum.reduceat(axial, starts)
            found.axial[1, index] = np.maximum.reduceat(axial, starts)
            found.moment[index] = np.maximum.reduceat(moment, starts)
            for batch in batches:
                checks, screens = np.split(batch.ratios(forces, any_sign), [len(KINDS)])
                found.ratios[:, index, batch.members] = checks
                found.screens[:, batch.members] = np.fmax(found.screens[:, batch.members], screens)
        return found

    def recheck(self, group: int, profile: Profile, give_up_above: float = np.inf) -> Floats:
        """The worst check or screen of `frame.group_members[group]`, were this their profile.

        Forces and buckling lengths stay. A profile outside the steel's table is refused. The worst
        cases come first, and once a member passes `give_up_above` the rest are left out.
        """
        rules = self._rules(replace(self.frame.groups[group], profile=profile), Basis())
        members = self.frame.group_members[group]
        batch, worst = self._batch(rules, members), np.full(len(members), np.nan)
        for index in np.argsort(-np.fmax.reduce(self.result.by_case[:, members], axis=1)):
            any_sign = self.results.cases[self.cases[index]].enveloped
            ratios = batch.ratios(self._kept_forces[index], any_sign, give_up_above)
            worst = np.fmax(worst, np.fmax.reduce(ratios))
            if (worst > give_up_above).any():
                break
        return worst

    @cached_property
    def _kept_forces(self) -> list[Floats]:
        return [self._forces(case) for case in self.cases]

    def _forces(self, name: str) -> Floats:
        """At the stations of each element. A truss bar gains the bending of its own load."""
        forces = station_forces(self.model, self.results.cases[name])
        if not np.isfinite(forces).all():
            raise SolverError(
                f"The member forces of {name!r} are not finite, so cannot be checked."
            )
        frame, case = self.frame, self._loadings.get(name)
        if case is not None and frame.pinned.any():
            loads = np.outer(1e-3 * frame.masses / frame.lengths, case.gravity)
            for spread in case.member_loads:
                np.add.at(loads, spread.members, spread.values)
            bars, lengths = frame.pinned[self.model.element_members], frame.lengths[frame.pinned]
            across = np.einsum("ijk,ik->ij", frame.axes[:, 1:], loads)[frame.pinned]
            forces[bars, 0, 1:3] = across * lengths[:, None] / 2
            forces[bars, 2, 1:3] = -forces[bars, 0, 1:3]
            forces[bars, 1, 4:] = across[:, ::-1] * lengths[:, None] ** 2 / [8, -8]
        return forces

    @cached_property
    def _loadings(self) -> dict[str, LoadCase]:
        return self.model.loadings()

    def _batch(self, rules: MemberRules, members: Indices) -> Batch:
        elements = np.flatnonzero(np.isin(self.model.element_members, members))
        starts = np.searchsorted(self.model.element_members[elements], members)
        profile = rules.profile
        slenderness = np.full(len(members), np.nan)
        lengths = rules.length_factor * self.unbraced.lengths[members]
        if profile.iy and profile.iz:
            radii = np.sqrt(np.array([profile.iy, profile.iz]) / profile.area)
            slenderness = (lengths / radii).max(axis=1)
        keys = self.unbraced.spans[members] * len(self.rules) + self.frame.group_index[members]
        spans = np.unique(keys, return_inverse=True)[1]
        bars = self.frame.pinned[members]
        factors = rules.buckling_factor(slenderness)
        screen = Screen(rules, lengths, rules.length_factor * self.unbraced.twist_lengths[members])
        clamped = self.unbraced.clamped[members]
        return Batch(
            rules, members, elements, starts, spans, bars, slenderness, factors, screen, clamped
        )

    def _group_tables(self) -> dict[str, MemberChecksTable]:
        keys = self.table.model_fields_set & MemberChecksTable.model_fields.keys()
        common = MemberChecksTable.model_construct(**{k: getattr(self.table, k) for k in keys})
        given = {group.name: common for group in self.frame.groups}
        for typed, table in self.table.groups.items():
            name = find_name(typed, given)
            if name is None:
                raise SpecError(f"checks.groups.{typed}: no such group. {suggest(typed, given)}")
            given[name] = table.over(common)
        return given

    def _rules(self, group: MemberGroup, basis: Basis) -> MemberRules:
        return member_rules(group, self._given[group.name], self.code, self._tower_height, basis)

    def _own_rules(self, group: MemberGroup, asked: bool) -> MemberRules | None:
        if group.material.yield_strength is None and not self._given[group.name].design_strength:
            return None
        try:
            return self._rules(group, self.basis)
        except SpecError as error:
            if asked:
                raise SpecError(f"Profile {group.profile.name!r}: {error}") from None
            warn(f"Members of {group.profile.name!r} are not checked. {error}", "no-strength")
            return None
