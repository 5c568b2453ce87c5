"""Combinations of load that may occur, and that the checks were not asked to cover.

They are screened with the same checks. If one would not pass, the verdict is incomplete.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from geomgen._support.events import collecting_warnings, relay, warn
from geomgen._support.name_matching import find_name
from geomgen.actions.rules import SiteRules
from geomgen.checks.design import check_design, chosen_cases, member_checker
from geomgen.checks.solid_buckling import Whole
from geomgen.checks.solid_mesh import UNRESOLVED
from geomgen.errors import GeomgenError
from geomgen.fem.superposition import superpose
from geomgen.model import GRAVITY, Findings, LoadCase, Model, Results, SolidSection
from geomgen.model.loads import CombinationKind
from geomgen.protocols.codes import ChosenCode
from geomgen.protocols.design import Design, Solve
from geomgen.protocols.design_code import DesignCode
from geomgen.spec.spec import Spec

Factors = Mapping[str, float]
_ALL_SUBSETS = 5
_MOST_IN_SECOND_ORDER, _LARGE_FRAME = 12, 2000
"""Combinations that are analysed for stability, and the elements above which none is."""
_WEIGHT, _WEIGHT_MARGIN = "self weight", 1.05
_OF_THE_SELECTION = ("uncombined-case", "mass-without-weight")


def screen_other_combinations(
    model: Model,
    results: Results,
    design: Design,
    spec: Spec,
    code: ChosenCode[DesignCode],
    solve: Solve,
    site: SiteRules | None,
    whole: Whole | None = None,
) -> None:
    """Call once the design has passed the combinations that were asked for."""
    strength, service, left_out = (
        [_factors(model, name) for name in names] for names in chosen_cases(model, results, spec)
    )
    ultimate = _new([*left_out, *_ultimate(model, design, spec, site, strength)], strength)
    unfactored = _new(_serviceability(model, spec, service), service)
    try:
        if ultimate or unfactored:
            screen = _Screen(model, results, design, _selecting_all(spec), code, solve, whole)
            screen.run(ultimate, unfactored + service)
        _screen_self_weight(model, design, spec, code, strength, solve)
    except GeomgenError as error:
        message = f"The other combinations of the load cases could not be screened. {error}"
        warn(message, "uncombined-case", "the other combinations of the load cases")


def _factors(model: Model, name: str) -> Factors:
    names = [*model.cases, *(spectrum.name for spectrum in model.analysis.spectra)]
    given = model.combinations.get(name, {name: 1.0})
    return {case: given[case] for case in names if given.get(case)}


def _new(found: Iterable[Factors], known: Sequence[Factors]) -> list[Factors]:
    distinct = {frozenset(factors.items()): factors for factors in found}
    return [factors for factors in distinct.values() if factors and factors not in known]


def _subsets(names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    count = len(names)
    sizes = range(count + 1) if count <= _ALL_SUBSETS else (0, 1, 2, count - 2, count - 1, count)
    return (subset for size in sizes for subset in combinations(names, size))


def _without_included(spec: Spec, factors: Factors) -> Iterator[Factors]:
    """A variable load that relieves the others may be absent."""
    included = [case for case in factors if spec.site and find_name(case, spec.site.include)]
    for absent in _subsets(included):
        yield {case: factor for case, factor in factors.items() if case not in absent}


def _ultimate(
    model: Model, design: Design, spec: Spec, site: SiteRules | None, checked: Sequence[Factors]
) -> Iterator[Factors]:
    if site and not design.exposure.family_loads:
        favourable = site.factor("favourable")
        for factors in checked:
            lighter = {c: min(f, favourable) if c == "dead" else f for c, f in factors.items()}
            lighter.pop("equipment", None)
            yield from _without_included(spec, factors)
            yield from _without_included(spec, lighter)
    elif not (model.combinations or design.checked_parts or _given(spec, "combinations")):
        yield from (dict.fromkeys(subset, 1.0) for subset in _subsets(list(model.cases)))


def _serviceability(model: Model, spec: Spec, checked: Sequence[Factors]) -> Iterator[Factors]:
    """The site's, with any of the user's own cases that they lack."""
    if spec.site is None or _given(spec, "service"):
        return
    own = dict.fromkeys(find_name(load.case, model.cases) or "" for load in spec.loads)
    reached = {case for factors in checked for case in factors}
    lacking = [case for case in own if case and case not in reached]
    for factors in checked:
        for added in _subsets(lacking):
            yield from _without_included(spec, {**factors, **dict.fromkeys(added, 1.0)})


def _given(spec: Spec, key: str) -> bool:
    return bool(spec.checks and getattr(spec.checks, key))


def _name(factors: Factors) -> str:
    """As the user would type it under [combinations]."""
    return "{ " + ", ".join(f"{case} = {factor:g}" for case, factor in factors.items()) + " }"


def _selecting_all(spec: Spec) -> Spec:
    """The spec, without the keys that name its own cases."""
    unnamed = spec.checks and spec.checks.model_copy(update={"combinations": None, "service": None})
    return spec.model_copy(update={"checks": unnamed})


@dataclass(frozen=True)
class _Screen:
    _model: Model
    _results: Results
    _design: Design
    _spec: Spec
    _code: ChosenCode[DesignCode]
    _solve: Solve
    _whole: Whole | None

    def run(self, ultimate: Sequence[Factors], service: Sequence[Factors]) -> None:
        """Members are checked in first order under all, and for stability under the worst."""
        if self._model.has(SolidSection):
            self._passing(ultimate, service, self._solve)
        elif found := self._passing(ultimate, service, None):
            ratios = {name: np.nansum(each**2) for name, each in found.utilisation.items()}
            worst = sorted(ultimate, key=lambda factors: -ratios.get(_name(factors), 0))
            if self._model.element_count <= _LARGE_FRAME:
                self._passing(worst[:_MOST_IN_SECOND_ORDER], service, self._solve)

    def _passing(
        self, ultimate: Sequence[Factors], service: Sequence[Factors], solve: Solve | None
    ) -> Findings | None:
        """The findings of the checks. Where they do not pass, a warning instead."""
        kinds = dict.fromkeys(map(_name, service), CombinationKind.SERVICEABILITY)
        for name in map(_name, ultimate):
            kinds[name] = kinds.get(name, CombinationKind.ULTIMATE) | CombinationKind.ULTIMATE
        sums = {_name(factors): factors for factors in (*ultimate, *service)}
        model = replace(self._model, combinations=sums, combination_kinds=kinds)
        with collecting_warnings():
            results = self._solved(model)
        with collecting_warnings() as warnings:
            found = check_design(
                model, results, self._design, self._spec, self._code, solve, self._whole
            )
        relay(w for w in warnings if w.unchecked == UNRESOLVED)
        warnings = [w for w in warnings if w.unchecked != UNRESOLVED]
        unproven = [
            w.unchecked for w in warnings if w.unchecked and w.code not in _OF_THE_SELECTION
        ]
        unproven += found.unchecked if solve and ultimate else ()
        worst = max(found.checks, key=lambda check: check.utilisation, default=None)
        if worst and not worst.passed:
            problem = f"Under {worst.case}, {worst.name} reaches {worst.utilisation:.3g}"
        elif unproven:
            problem = f"Under one such as {worst.case if worst else ''}, {unproven[0]} may govern"
        else:
            return found
        warn(
            f"The load cases may also act in combinations that are not checked. {problem}. Give "
            "the ones that can occur under [combinations], or a case's factor in site.include.",
            "uncombined-case",
            "the other combinations of the load cases",
        )
        return None

    def _solved(self, model: Model) -> Results:
        analysis, cases = model.analysis, self._results.cases
        if model.has(SolidSection):
            sums = {
                name: superpose([(factor, cases[case]) for case, factor in factors.items()])
                for name, factors in model.combinations.items()
            }
            cases = {**cases, **sums}
        else:
            modes = analysis.modes if analysis.spectra else 0
            analysis = replace(analysis, modes=modes, buckling=0, buckling_cases=None)
            cases = self._solve(replace(model, analysis=analysis)).cases
        used = {*model.combinations, *(c for terms in model.combinations.values() for c in terms)}
        return Results({name: case for name, case in cases.items() if name in used})


def _screen_self_weight(
    model: Model,
    design: Design,
    spec: Spec,
    code: ChosenCode[DesignCode],
    checked: Sequence[Factors],
    solve: Solve,
) -> None:
    """A frame whose spec does not mention its weight must be able to carry it."""
    mentioned = any("self_weight" in load.model_fields_set for load in spec.loads)
    weighed = any(any(case.gravity) for case in model.cases.values())
    if mentioned or weighed or not spec.loads or model.has(SolidSection):
        return
    cases = {**model.cases, _WEIGHT: LoadCase(_WEIGHT, gravity=(0.0, 0.0, -GRAVITY))}
    sums = {_name(factors): {**factors, _WEIGHT: 1.0} for factors in checked}
    model = replace(model, cases=cases, combinations=sums, analysis=model.analysis.only())
    with collecting_warnings():
        checker = member_checker(model, solve(model), design, _selecting_all(spec), code)
        worst = np.nan_to_num(checker.result.by_kind[:2]).max()
    if worst > _WEIGHT_MARGIN:
        warn(
            f"No load has self_weight = true, and with its weight the frame reaches {worst:.3g}. "
            "Add it, or give a load self_weight = false if your loads include the weight.",
            "mass-without-weight",
            "the frame's own weight",
        )
