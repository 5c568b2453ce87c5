"""The check of the lowest buckling factor, for frames and solids alike."""

from collections.abc import Iterable, Mapping

from geomgen.model import Buckling, Check, CheckKind
from geomgen.protocols.basis import Basis

STABILITY_FACTOR = 1.3
_RULE = "γs ≤ the lowest elastic buckling factor (SP 16 4.3.2)"


def lowest_factors(found: Mapping[str, Buckling], cases: Iterable[str]) -> dict[str, float]:
    """Of each case that was analysed and can buckle."""
    return {c: float(found[c].factors[0]) for c in cases if c in found and len(found[c].factors)}


def factor_check(
    name: str, factors: Mapping[str, float], given: float | None, basis: Basis, rule: str = _RULE
) -> tuple[Check, ...]:
    """Of the worst case, if there is any. `given` is the user's least factor."""
    if not factors:
        return ()
    source = "SP 16 4.3.2"
    needed = basis.value("Stability factor γs", given, STABILITY_FACTOR, source, unverified=True)
    case = min(factors, key=factors.__getitem__)
    return (Check(name, needed, factors[case], "", case, rule, CheckKind.GLOBAL_BUCKLING),)
