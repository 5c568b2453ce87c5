"""The exporter plugin."""

from pathlib import Path

from geomgen.model import Feature, Model
from geomgen.plugin import Exporter, SafeNames, warn
from geomgen_calculix.deck.writer import METRES, MILLIMETRES, lay_out, write_deck
from geomgen_calculix.limits import SUPPORTED, buckling_obstacle, check_model
from geomgen_calculix.options import CalculixOptions
from geomgen_calculix.plan import Plan, buckling_cases, is_nonlinear, nonlinear_plans
from geomgen_calculix.rescaling import rescaled

_MANY_BEAMS = 5000


class CalculixExporter(Exporter):
    """Writes one deck, and for a non-linear model NAME.CASE.inp for each further load path."""

    api_version = 2
    description = "CalculiX input deck (.inp) for frames and solids"
    suffix = ".inp"
    Options = CalculixOptions
    supports = SUPPORTED
    drops = frozenset({Feature.SPECTRUM})

    def check(self, model: Model, options: CalculixOptions | None = None) -> None:
        check_model(model, self.drops)

    def export(self, model: Model, path: Path, options: CalculixOptions | None = None) -> None:
        self.check(model)
        _warn_of_mechanism(model)
        options = options or CalculixOptions()
        if in_metres := model.frame is not None and options.frames_in == "m":
            model = rescaled(model, 1e-3)
        elif model.frame and (~model.frame.pinned[model.element_members]).sum() > _MANY_BEAMS:
            warn(
                'ccx is slow on so many beams in mm. Set plugins.calculix.frames_in = "m".',
                "slow-deck",
            )
        first, *others = _plans(model)
        names = SafeNames(40)
        decks = {path: first}
        for plan in others:
            label = names.fresh(plan.statics[-1].name if plan.nonlinear else "linear")
            decks[path.with_suffix(f".{label}.inp")] = plan
        if others:
            warn(
                "Each non-linear load path needs a CalculiX deck of its own, so there are "
                f"{len(decks)}: {', '.join(deck.name for deck in decks)}.",
                "several-decks",
            )
        for deck, plan in decks.items():
            write_deck(
                deck, lay_out(model, plan), plan, options, METRES if in_metres else MILLIMETRES
            )


def _plans(model: Model) -> list[Plan]:
    buckling = tuple((case, 1.0) for case in buckling_cases(model))
    if buckling and (obstacle := buckling_obstacle(model)):
        warn(f"{obstacle} The deck has no buckling steps.", "feature-left-out")
        buckling = ()
    if buckling:
        warn(
            "Run by hand, ccx can skip buckling factors below 1. Check them with smaller loads, "
            "or use --solver calculix, which does.",
            "skipped-buckling-factors",
        )
    modes = model.analysis.modes
    if not is_nonlinear(model):
        return [Plan(tuple(model.loadings().values()), modes=modes, buckling=buckling)]
    plans = nonlinear_plans(model)
    if modes or buckling or not plans:
        plans.append(Plan(modes=modes, buckling=buckling))
    return plans


def _warn_of_mechanism(model: Model) -> None:
    """A solid's bodies take as long to find as its deck to write, so only the solver does that."""
    consequence = "ccx may print numbers for this deck, but they mean nothing."
    if model.cases and not model.supports:
        warn(f"The model has no supports. {consequence}", "mechanism")
    elif model.cases and model.frame:
        from geomgen_calculix.mechanisms import freedom_of

        if (freedom := freedom_of(model)).count:
            warn(f"The structure is a mechanism: {freedom.description}. {consequence}", "mechanism")
