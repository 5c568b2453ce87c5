"""The stability of a frame as a whole, which no member's check shows."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geomgen.codes.members import MemberChecker
from geomgen.design import Solve
from geomgen.errors import GeomgenError
from geomgen.events import collecting_warnings, warn
from geomgen.model import Analysis, Check, CheckKind, Results

STABILITY = "Stability of the whole frame"
_HARDER = 1.05
_SOONER = 0.9
_RULE = "γs ≤ the lowest elastic buckling factor (SP 16 4.3.2)"


def stability_checks(checker: MemberChecker, solve: Solve | None) -> tuple[Check, ...]:
    """With no buckling factors among the results, `solve` finds those of the hardest cases."""
    analysed = [name for name in checker.cases if name in checker.results.buckling]
    buckling = np.nan_to_num(checker.result.ratios[1])
    if not analysed:
        return _screened(checker, solve)
    if len(analysed) < len(checker.cases):
        by_case = dict(zip(checker.cases, buckling.max(axis=1), strict=True))
        hardest = max(by_case, key=lambda name: by_case[name])
        if by_case[hardest] > _HARDER * max(by_case[name] for name in analysed):
            warn(
                f"{hardest!r} is nearest to buckling: add it to analysis.buckling_cases.",
                "global-stability",
            )
        checker.basis.assume(
            f"The whole frame's stability is checked under {', '.join(analysed)} only."
        )
    return _lowest(checker, checker.results, STABILITY)


def _lowest(checker: MemberChecker, results: Results, name: str) -> tuple[Check, ...]:
    lowest = {
        case: float(results.buckling[case].factors[0])
        for case in checker.cases
        if case in results.buckling and len(results.buckling[case].factors)
    }
    if not lowest:
        return ()
    given = checker.table.stability_factor
    needed = checker.basis.value("Stability factor γs", given, 1.3, "SP 16 4.3.2", recalled=True)
    case = min(lowest, key=lambda name: lowest[name])
    if lowest[case] >= needed:
        _warn_of_early_yield(checker, lowest)
    return (Check(name, needed, lowest[case], "", case, _RULE, kind=CheckKind.GLOBAL_BUCKLING),)


def _warn_of_early_yield(checker: MemberChecker, factors: Mapping[str, float]) -> None:
    """A laced column is a strut too, and fails well below its elastic load if it is stocky.

    Where the frame buckles before any member's own length would, each member is given the
    slenderness at which its Euler stress is the buckling factor times its stress.
    """
    result, found = checker.result, []
    groups = [
        (rules, members)
        for rules, members in zip(checker.rules, checker.frame.group_members, strict=True)
        if rules is not None and len(members)
    ]
    for case, factor in factors.items():
        index = checker.cases.index(case)
        ratios, shortfalls = np.zeros((2, len(result.slenderness)))
        for rules, members in groups:
            stress = np.maximum(-result.axial[0, index, members], 1e-9) / rules.profile.area
            slenderness = np.pi * np.sqrt(rules.young / (factor * stress))
            shortfalls[members] = np.nan_to_num(result.slenderness[members]) / slenderness
            capacity = rules.buckling_factor(np.minimum(slenderness, 1e4)) * rules.allowed_buckling
            ratios[members] = stress / capacity * (result.ratios[1, index, members] <= 1)
        if shortfalls.max() < _SOONER:
            found.append((float(ratios.max()), int(ratios.argmax()), case, factor))
    ratio, member, case, factor = max(found, default=(0.0, 0, "", 0.0))
    if ratio > 1:
        warn(
            f"Under {case!r} the frame buckles as a whole at {factor:.3g} times its load, sooner "
            f"than its members' lengths foretell. If member {member + 1} takes part, its N/(φ·A·R) "
            f"is {ratio:.2f}, and it fails. Check the frame as one built-up column, or give that "
            "member's buckling_length.",
            "global-stability",
        )


def _screened(checker: MemberChecker, solve: Solve | None) -> tuple[Check, ...]:
    """A slim mast, or a strut on a soft brace, can buckle while each of its members passes."""
    pushed = np.nan_to_num(checker.result.ratios[1], nan=1.0) * (checker.result.axial[0] < 0) > 0
    if not pushed.any():
        return ()
    cases = _hardest_cases(checker)
    results = _buckled(checker, solve, cases) if solve else None
    if results is None:
        if checker.unbraced.rings or (checker.unbraced.leaning & pushed).any():
            warn(
                "This frame stands by the bending of its members, so it may buckle as a whole "
                "before any member does. That is not checked: set analysis.buckling = 1.",
                "global-stability",
            )
        checker.basis.assume("The whole frame's stability is not checked: see analysis.buckling.")
        return ()
    checks = _lowest(checker, results, f"{STABILITY}, screened")
    factors = "".join(f": its lowest buckling factor is {c.capacity:.3g}" for c in checks)
    checker.basis.assume(
        f"The whole frame's stability is screened under {', '.join(cases)}{factors}. "
        "analysis.buckling = 1 takes every case."
    )
    return tuple(check for check in checks if check.utilisation > 1)


def _hardest_cases(checker: MemberChecker) -> list[str]:
    """That of the member nearest to buckling, and that with the greatest Σ|N|·L in compression."""
    loadings, result = checker.model.loadings(), checker.result
    static = np.array([name in loadings for name in checker.cases])
    nearest = np.nan_to_num(result.ratios[1]).max(axis=1)
    heaviest = np.maximum(-result.axial[0], 0) @ checker.frame.lengths
    chosen = (checker.cases[int((each * static).argmax())] for each in (heaviest, nearest))
    return [name for name in dict.fromkeys(chosen) if name in loadings]


def _buckled(checker: MemberChecker, solve: Solve, cases: list[str]) -> Results | None:
    loadings = checker.model.loadings()
    model = replace(
        checker.model,
        cases={name: loadings[name] for name in cases},
        combinations={},
        analysis=Analysis(buckling=1),
    )
    try:
        # Its cautions repeat those of the main run and of the member checks.
        with collecting_warnings():
            return solve(model) if cases else None
    except GeomgenError as error:
        warn(f"The whole frame's stability could not be screened. {error}", "global-stability")
        return None
