"""The code's combinations of whichever load cases there are."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations

from geomgen.actions.own_cases import included_cases, joined_cases, respelt
from geomgen.actions.rules import SiteRules
from geomgen.actions.unchecked_loads import warn_of_uncombined_cases
from geomgen.errors import SpecError
from geomgen.model import LoadCase, Model
from geomgen.model.loads import CombinationKind
from geomgen.spec.spec import Spec

Factors = dict[str, float]
_ULTIMATE, _SERVICEABILITY = CombinationKind.ULTIMATE, CombinationKind.SERVICEABILITY


def with_site_cases(
    model: Model,
    spec: Spec,
    rules: SiteRules,
    cases: Sequence[LoadCase],
    directions: Sequence[str] | None = None,
    calm: bool = False,
) -> Model:
    """Adds the site's `cases` and the code's combinations of them to the user's own.

    The cases are "dead", "wind", "gust", "snow" and "ice", at characteristic values. `directions`
    are the suffixes of the wind cases, and `calm` asks for winter with no wind too.

    A combination of the user's replaces the code's of that name. Nothing shows that its loads are
    unfactored, so it is ultimate even where it takes a serviceability one's place.
    """
    model = respelt(model)
    included = included_cases(model, rules.table.include)
    joined = joined_cases(model.cases, cases, directions or ())
    directions = directions or [""] * ("wind" in joined)
    spectra = [spectrum.name for spectrum in model.analysis.spectra]
    made = _code_combinations(rules, joined, directions, spectra, included, calm)
    for name in (*made, *spectra):
        if name in joined:
            raise SpecError(f"The load case {name!r} has a name that [site] uses. Rename it.")
    own = {name: dict(factors) for name, factors in model.combinations.items()}
    kinds = {name: kind | _ULTIMATE if name in own else kind for name, (kind, _) in made.items()}
    combinations = {name: terms for name, (_, terms) in made.items()} | own
    combined = replace(model, cases=joined, combinations=combinations, combination_kinds=kinds)
    winds = [c.name for c in cases if c.name.startswith(("wind", "gust", "suction"))]
    winds = winds or ["wind", "gust"]
    warn_of_uncombined_cases(combined, spec, model.cases, [*winds, *spectra])
    return combined


def _code_combinations(
    rules: SiteRules,
    cases: Collection[str],
    directions: Sequence[str],
    spectra: Sequence[str],
    included: Mapping[str, float],
    calm: bool,
) -> dict[str, tuple[CombinationKind, Factors]]:
    """By name: the limit state and the factors.

    The code ranks short-term loads by their effect, which differs from member to member. So every
    order is a combination: `winter` is the first, and the others are named after their order.
    """
    factor, basis, equipment = rules.factor, rules.basis, rules.table.factors.equipment
    importance = factor("importance")
    weight = {"dead": factor("dead")}
    if "equipment" in cases and equipment is not None:
        weight["equipment"] = basis.given("Load factor on equipment", equipment) - weight["dead"]
    permanent = weight | dict(included)
    cold = {name: {name: factor(name)} for name in ("ice", "snow") if name in cases}

    def wind(suffix: str, share: float = 1.0) -> Factors:
        parts = [name for name in (f"wind{suffix}", f"gust{suffix}") if name in cases]
        return dict.fromkeys(parts, share * factor("wind"))

    def lifted(loads: Mapping[str, float]) -> Factors:
        return {"dead": factor("favourable")} | _times(importance, loads)

    def orders(loads: Mapping[str, Factors]) -> Iterator[tuple[str, Factors]]:
        for order in permutations(loads):
            shares = [1.0, *(factor(key) for key in ("second", "third")[: len(order) - 1])]
            terms = dict(permanent)
            for load, share in zip(order, shares, strict=True):
                terms |= _times(share, loads[load])
            yield "-".join(order), _times(importance, terms)

    found: dict[str, Factors] = {}
    kinds: dict[str, CombinationKind] = {}

    def unfactored(name: str, *loads: str) -> None:
        found[name], kinds[name] = dict.fromkeys(["dead", *included, *loads], 1.0), _SERVICEABILITY

    for suffix in directions:
        found[f"summer{suffix}"] = _times(importance, permanent | wind(suffix))
        winters: list[tuple[str, Factors]] = []
        if "ice" in cold:
            iced = f"-iced{suffix}" if f"wind-iced{suffix}" in cases else suffix
            winters += orders({"wind": wind(iced, factor("ice_wind")), **cold})
        if "snow" in cold:
            winters += orders({"wind": wind(suffix), "snow": cold["snow"]})
        for index, (order, terms) in enumerate(winters):
            found[f"winter-{order}{suffix}" if index else f"winter{suffix}"] = terms
        lifting = wind(suffix) | ({"suction": factor("wind")} if "suction" in cases else {})
        found[f"uplift{suffix}"] = lifted(lifting)
        if included:
            found[f"uplift-included{suffix}"] = lifted({**included, **lifting})
        unfactored(f"sway{suffix}", *wind(suffix))
    if not directions:
        found["summer"] = _times(importance, permanent)
    if included and (calm or not directions):
        found["uplift-calm"] = lifted(included)
    if len(included) > 1:
        basis.assume(
            "The included cases act all together. Where one relieves another, give "
            "[combinations] that contain each without the other."
        )
    if cold and (calm or not directions):
        for order, terms in orders(cold):
            found[f"winter-{order}" if "winter" in found else "winter"] = terms
    if "snow" in cold and (calm or not directions):
        unfactored("sag", "snow")
    elif included:
        unfactored("sag")
    for spectrum in spectra:
        factored = rules.code.plugin.factored_with_earthquake
        terms = _times(
            factor("seismic_dead"),
            permanent if factored else dict.fromkeys(["dead", *included], 1.0),
        )
        if "snow" in cold:
            terms["snow"] = factor("seismic_snow") * (factor("snow") if factored else 1.0)
        name = spectrum.replace("seismic", "earthquake")
        found[name] = terms | {spectrum: 1.0}
        found[f"{name}-reversed"] = terms | {spectrum: -1.0}
    distinct = _distinct({name: _times(1.0, terms) for name, terms in found.items()})
    return {name: (kinds.get(name, _ULTIMATE), terms) for name, terms in distinct.items()}


def _times(scale: float, terms: Mapping[str, float]) -> Factors:
    return {case: round(scale * value, 10) for case, value in terms.items() if scale * value}


def _distinct(combinations: Mapping[str, Factors]) -> dict[str, Factors]:
    """Orders of the winter loads come out the same where their ψ are equal."""
    kept: dict[str, Factors] = {}
    for name, terms in combinations.items():
        if not (name.startswith("winter-") and terms in kept.values()):
            kept[name] = terms
    return kept
