"""The buckling of a solid, which its stresses do not show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from geomgen._support.events import collecting_warnings, warn
from geomgen.errors import GeomgenError
from geomgen.model import Buckling, Check, CheckKind, Findings, Model, Results
from geomgen.protocols.basis import Basis
from geomgen.protocols.design import Solve

_RULE = "γs ≤ the lowest elastic buckling factor (SP 16 4.3.2)"


def safe_buckling_factor(utilisation: float) -> float:
    """The elastic factor from which imperfections cannot govern, at this share of the strength.

    A thin shell may reach a tenth of its elastic load, and a fully stressed strut needs 25
    (EN 1993-1-1 6.3.1.2). The line between the two is safe by both kinds of buckling curve.
    """
    return 10 + 15 * utilisation


def buckling_checks(
    found: Mapping[str, Buckling], cases: Sequence[str], given: float | None, basis: Basis
) -> tuple[Check, ...]:
    """`given` is the user's least factor."""
    lowest = {c: float(found[c].factors[0]) for c in cases if c in found and len(found[c].factors)}
    if not lowest:
        return ()
    needed = basis.value("Stability factor γs", given, 1.3, "SP 16 4.3.2", unverified=True)
    case = min(lowest, key=lowest.__getitem__)
    return (Check("Buckling", needed, lowest[case], "", case, _RULE, CheckKind.GLOBAL_BUCKLING),)


def screened_buckling(
    model: Model,
    results: Results,
    utilisations: Mapping[str, float],
    given: float | None,
    basis: Basis,
    solve: Solve | None,
) -> Findings:
    """For each case that has a utilisation. `solve` finds the factors that the results lack.

    Those of a model cut by symmetry do not count, so `solve` must take the whole.
    """
    found = {} if model.symmetry else dict(results.buckling)
    if missing := tuple(case for case in utilisations if case not in found):
        found |= _solved(model, missing, solve)
    checks = buckling_checks(found, list(utilisations), given, basis)
    unchecked = ["buckling"] * any(case not in found for case in utilisations)
    factors = {c: found[c].factors[0] for c in utilisations if c in found and len(found[c].factors)}
    low = [c for c, factor in factors.items() if factor < safe_buckling_factor(utilisations[c])]
    if low and given is None and checks[0].passed:
        case = min(low, key=factors.__getitem__)
        warn(
            f"Under {case!r} the solid buckles at {factors[case]:.3g} times its load. Below "
            f"{safe_buckling_factor(utilisations[case]):.0f}, imperfections may govern. Stiffen "
            "it, or give the least factor that your code allows as checks.stability_factor.",
            "global-stability",
        )
        unchecked.append(f"buckling with imperfections under {case!r}")
    return Findings(checks, unchecked=tuple(unchecked))


def _solved(model: Model, cases: tuple[str, ...], solve: Solve | None) -> Mapping[str, Buckling]:
    if solve is None:
        return {}
    try:
        # Its warnings repeat those of the main run.
        with collecting_warnings():
            analysis = model.analysis.only(buckling=1, buckling_cases=cases)
            return solve(replace(model, analysis=analysis)).buckling
    except GeomgenError as error:
        reason = "It is not linear." if model.contacts or model.preloads else error
        warn(f"The solid could not be screened for buckling. {reason}", "global-stability")
        return {}
