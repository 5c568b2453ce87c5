"""Design-code checks of a solved model: decides what applies, and says what was left unchecked."""

from collections.abc import Sequence
from dataclasses import replace

from geomgen.codes.basis import Basis
from geomgen.codes.blind_spots import warn_of_unknown_fibres
from geomgen.codes.combinations import is_service
from geomgen.codes.foundations import foundation_findings
from geomgen.codes.member_report import member_findings, unchecked_groups
from geomgen.codes.members import MemberChecker
from geomgen.codes.movements import movement_findings
from geomgen.codes.omissions import note_unchecked_loads
from geomgen.codes.slight_loads import warn_of_slight_loads
from geomgen.codes.solid_checks import failed_buckling, solid_findings
from geomgen.codes.stability import stability_findings
from geomgen.design import Design, Solve
from geomgen.errors import SpecError, suggest
from geomgen.events import warn
from geomgen.lookalikes import find_name
from geomgen.model import Findings, Model, Results
from geomgen.spec.spec import Spec
from geomgen.spec.tables.checks import ChecksTable

_FOR_SOLIDS = {
    "enabled",
    "combinations",
    "service",
    "design_strength",
    "service_factor",
    "probes",
    "stability_factor",
    "sway_limit",
    "sag_limit",
}


def check_design(
    model: Model, results: Results, design: Design, spec: Spec, solve: Solve | None = None
) -> Findings:
    """`solve` runs the further analyses that stability needs."""
    table = spec.checks or ChecksTable()
    if model.frame:
        warn_of_unknown_fibres(model, results)
    if not table.enabled:
        return Findings(assumptions=("The design-code checks are turned off.",))
    if model.frame is None and design.checked_parts == "all" and spec.checks is None:
        return failed_buckling(results, list(results.cases), table, Basis())
    misplaced = (
        table.model_fields_set & {"probes"} if model.frame else table.model_fields_set - _FOR_SOLIDS
    )
    for key in sorted(misplaced):
        raise SpecError(f"checks.{key} does not apply to a {'frame' if model.frame else 'solid'}.")
    cases, service = _chosen_cases(model, results, spec)
    basis, found = Basis(), Findings()
    declined = "buckling" in spec.analysis.model_fields_set and not spec.analysis.buckling
    screen = None if declined else solve
    if cases and model.frame:
        checker = MemberChecker(model, results, design, spec, cases)
        basis = checker.basis
        if any(checker.rules):
            found = member_findings(checker) + stability_findings(checker, screen)
        found += Findings(unchecked=unchecked_groups(checker))
    elif cases:
        found = solid_findings(model, results, design, cases, table, basis, screen)
    if found.tables:
        note_unchecked_loads(model, spec, cases, service, basis)
        warn_of_slight_loads(model, spec)
    elif not found.unchecked:
        reason = "no material has a grade or a yield_strength" if cases else "there are no loads"
        if spec.site or spec.checks:
            warn(f"Strength is not checked: {reason}.", "no-strength")
        else:
            basis.assume(f"Strength is not checked: {reason}.")
    screen = solve if all(check.passed for check in found.checks) else None
    found += movement_findings(model, results, design, table, service, cases, basis, screen)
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
