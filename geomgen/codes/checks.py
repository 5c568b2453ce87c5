"""Design-code checks of a solved model: decides what applies, and says what was left unchecked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geomgen.codes.basis import Basis
from geomgen.codes.blind_spots import warn_of_unknown_fibres
from geomgen.codes.combinations import is_service
from geomgen.codes.foundations import foundation_findings
from geomgen.codes.member_report import member_findings
from geomgen.codes.members import MemberChecker
from geomgen.codes.solid_checks import solid_findings
from geomgen.codes.stability import STABILITY, stability_checks
from geomgen.codes.structure import is_tower
from geomgen.design import Design, Solve
from geomgen.errors import SpecError, suggest
from geomgen.events import warn
from geomgen.lookalikes import find_name
from geomgen.model import Check, Findings, Model, Results
from geomgen.spec.spec import Spec
from geomgen.spec.tables.checks import ChecksTable

__all__ = ["STABILITY", "check_design", "member_checker"]

_FOR_SOLIDS = {"enabled", "combinations", "service", "design_strength", "service_factor", "probes"}
_FOR_SOLIDS |= {"sway_limit", "sag_limit"}


def check_design(
    model: Model, results: Results, design: Design, spec: Spec, solve: Solve | None = None
) -> Findings:
    """`solve` screens a frame's stability, unless the spec says how many factors to find."""
    table = spec.checks or ChecksTable()
    if model.frame:
        warn_of_unknown_fibres(model, results)
    if not table.enabled:
        return Findings(assumptions=("The design-code checks are turned off.",))
    if model.frame is None and design.review is not None and spec.checks is None:
        return Findings()
    misplaced = (
        table.model_fields_set & {"probes"} if model.frame else table.model_fields_set - _FOR_SOLIDS
    )
    for key in sorted(misplaced):
        raise SpecError(f"checks.{key} does not apply to a {'frame' if model.frame else 'solid'}.")
    cases, service = _chosen_cases(model, results, spec)
    basis, found = Basis(), Findings()
    if cases and model.frame:
        checker = MemberChecker(model, results, design, spec, cases)
        basis = checker.basis
        if any(checker.rules):
            screen = None if "buckling" in spec.analysis.model_fields_set else solve
            found = member_findings(checker) + Findings(stability_checks(checker, screen))
    elif cases:
        found = solid_findings(model, results, cases, table, basis)
    if not found.tables:
        reason = "no material has a grade or a yield_strength" if cases else "there are no loads"
        (warn if spec.site or spec.checks else basis.assume)(f"Strength is not checked: {reason}.")
    elif loose := [name for name in cases if name not in model.combinations]:
        basis.assume(f"Checked with no load factor, being in no combination: {', '.join(loose)}.")
    found += _movements(model, results, design, table, service, cases, basis)
    if cases and model.frame:
        found += foundation_findings(model, results, cases, table)
    if basis.unverified:
        found = replace(
            found, summary={**found.summary, "unverified_checks": list(basis.unverified)}
        )
    return found + basis.findings("Checks: coefficients")


def member_checker(model: Model, results: Results, design: Design, spec: Spec) -> MemberChecker:
    """The member checks of a frame alone, with no tables: for a search among profiles."""
    return MemberChecker(model, results, design, spec, _chosen_cases(model, results, spec)[0])


def _chosen_cases(model: Model, results: Results, spec: Spec) -> tuple[list[str], list[str]]:
    """Those for strength, and those for movements."""
    table = spec.checks or ChecksTable()

    def named(key: str, names: Sequence[str]) -> list[str]:
        for name in names:
            if find_name(name, results.cases) is None:
                raise SpecError(
                    f"checks.{key}: there is no {name!r}. {suggest(name, results.cases)}"
                )
        return list(dict.fromkeys(find_name(name, results.cases) or name for name in names))

    unfactored = [name for name in model.combinations if spec.site and is_service(name)]
    service = named("service", table.service) if table.service else unfactored
    if table.combinations:
        return named("combinations", table.combinations), service
    combined = {case for factors in model.combinations.values() for case in factors}
    left_out = {*combined, *service, *unfactored}
    return [name for name in results.cases if name not in left_out], service


def _movements(
    model: Model,
    results: Results,
    design: Design,
    table: ChecksTable,
    service: Sequence[str],
    strength_cases: Sequence[str],
    basis: Basis,
) -> Findings:
    """Under the service cases; with none, a limit that was given holds under the others."""
    cases = service or (strength_cases if table.sway_limit or table.sag_limit else ())
    if not cases:
        return Findings()
    levels = model.nodes[:, 2]
    height = float(np.ptp(levels))
    top = levels >= levels.max() - 1e-3 * height
    moves = {name: results.cases[name].displacement for name in cases}
    sways = {name: float(np.hypot(*move[top, :2].T).max()) for name, move in moves.items()}
    sags = {name: float(np.abs(move[:, 2]).max()) for name, move in moves.items()}
    swaying, sagging = max(sways, key=lambda n: sways[n]), max(sags, key=lambda n: sags[n])
    checks = []
    if table.sway_limit and not height:
        raise SpecError("checks.sway_limit: the structure has no height. Is Z up?")
    if table.sway_limit or is_tower(model, design.exposure):
        source = "SP 16, towers and masts"
        ratio = basis.value("Height over the sway allowed", table.sway_limit, 100, source, True)
        rule = f"The top's horizontal movement ≤ height/{ratio:g}"
        checks.append(Check("Top sway", sways[swaying], height / ratio, "mm", swaying, rule))
    else:
        basis.assume("Sway is not checked unless checks.sway_limit is given.")
    if table.sag_limit:
        rule = "The largest vertical movement ≤ checks.sag_limit"
        checks.append(Check("Sag", sags[sagging], table.sag_limit, "mm", sagging, rule))
    elif not is_tower(model, design.exposure):
        basis.assume("Sag is not checked unless checks.sag_limit is given.")
    summary = {
        "top_sway": {"value": sways[swaying], "combination": swaying},
        "sag": {"value": sags[sagging], "combination": sagging},
    }
    return Findings(tuple(checks), summary={"movements": summary})
