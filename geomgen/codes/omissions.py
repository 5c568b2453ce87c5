"""Warnings of loads that the spec gives, and that an analysis or a check then leaves out."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from geomgen.codes.basis import Basis
from geomgen.events import warn
from geomgen.model import GRAVITY, Model, applied_total
from geomgen.model.resultants import total_mass
from geomgen.spec.spec import Spec
from geomgen.wording import some_of

_NOTABLE_MASS = 0.1


def warn_of_massless_weights(model: Model, cases: Collection[str], outcome: str) -> None:
    """A weight that is given as a force does not move with the structure."""
    weights = {
        name: -applied_total(model, replace(model.cases[name], gravity=(0.0, 0.0, 0.0)))[2]
        for name in cases
        if name in model.cases
    }
    masses = {name: 1000 * weight / GRAVITY for name, weight in weights.items() if weight > 0}
    left_out, moving = sum(masses.values()), total_mass(model)
    if left_out > _NOTABLE_MASS * moving:
        warn(
            f"The forces of {some_of([repr(name) for name in masses])} weigh as much as "
            f"{left_out:,.0f} kg, but add nothing to the {moving:,.0f} kg that vibrates, so "
            f"{outcome}. Give what moves with the structure under [[masses]], in place of its "
            "weight.",
            "load-without-mass",
        )


def note_unchecked_loads(
    model: Model, spec: Spec, strength: Sequence[str], service: Sequence[str], basis: Basis
) -> None:
    """`strength` and `service` are the cases and combinations that are checked."""
    loose = [name for name in strength if name not in model.combinations]
    if loose:
        basis.assume(f"Checked with no load factor, being in no combination: {', '.join(loose)}.")
    reached = {case for name in strength for case in model.combinations.get(name, [name])}
    if not any(any(case.gravity) for name, case in model.cases.items() if name in reached):
        basis.assume("Self weight is not checked unless a load has self_weight = true.")
        if spec.masses:
            warn(
                "[[masses]] weigh nothing in the checks until a load has self_weight = true.",
                "mass-without-weight",
            )
    if spec.checks and spec.checks.combinations:
        return
    typed = list(dict.fromkeys(table.case for table in spec.loads if table.case in model.cases))
    if spec.combinations and not spec.site and (alone := [n for n in typed if n in loose]):
        warn(
            f"No combination holds {some_of([repr(name) for name in alone])}. Such a case is "
            "checked alone, with no load factor, and never acts with the other loads.",
            "uncombined-case",
        )
    if missed := [repr(name) for name in typed if name not in {*reached, *service}]:
        warn(
            f"Strength is not checked under {some_of(missed)}, which only the combinations for "
            "movements hold.",
            "uncombined-case",
        )
