"""The exporter plugin."""

from dataclasses import replace
from pathlib import Path

from geomgen.model import Analysis, Feature, Model
from geomgen.plugin import Exporter, SafeNames, SolverError, SpecError, warn
from geomgen_calculix.deck.sections import open_profiles
from geomgen_calculix.deck.writer import METRES, MILLIMETRES, lay_out, write_deck
from geomgen_calculix.equivalence import Equivalence
from geomgen_calculix.limits import SUPPORTED, buckling_obstacle, check_model, mode_count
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
        modes = _modes(model)
        notes = _notes(model, modes)
        options = options or CalculixOptions()
        if in_metres := model.frame is not None and options.frames_in == "m":
            model = rescaled(model, 1e-3)
        elif model.frame and (~model.frame.pinned[model.element_members]).sum() > _MANY_BEAMS:
            warn(
                'ccx is slow on so many beams in mm. Set plugins.calculix.frames_in = "m".',
                "slow-deck",
            )
        first, *others = _plans(model, modes)
        names, stem = SafeNames(40), "_".join(path.stem.split())
        decks = {path.with_stem(stem): first}
        for plan in others:
            label = names.fresh(plan.statics[-1].name if plan.nonlinear else "linear")
            decks[path.with_stem(f"{stem}.{label}")] = plan
        if others:
            warn(
                "Each non-linear load path needs a CalculiX deck of its own, so there are "
                f"{len(decks)}: {', '.join(deck.name for deck in decks)}.",
                "several-decks",
            )
        if stem != path.stem:
            decks[path] = first
            warn(
                f"ccx cuts a deck's name at a space, so run the copy {stem}{path.suffix}.",
                "deck-name",
            )
        units = METRES if in_metres else MILLIMETRES
        for deck, plan in decks.items():
            write_deck(deck, lay_out(model, plan), plan, options, units, notes)


def _modes(model: Model) -> int:
    try:
        return mode_count(model)
    except SpecError as error:
        warn(f"{error} The deck has no step for modes.", "feature-left-out")
        return 0


def _plans(model: Model, modes: int) -> list[Plan]:
    buckling = tuple((case, 1.0) for case in buckling_cases(model))
    if buckling and (obstacle := buckling_obstacle(model)):
        warn(f"{obstacle} The deck has no buckling steps.", "feature-left-out")
        buckling = ()
    if not is_nonlinear(model):
        return [Plan(tuple(model.loadings().values()), modes=modes, buckling=buckling)]
    plans = nonlinear_plans(model)
    if modes or buckling or not plans:
        plans.append(Plan(modes=modes, buckling=buckling))
    return plans


def _notes(model: Model, modes: int) -> list[str]:
    """For the head of each deck. One that says its results are wrong is a warning too."""
    notes = []
    if mechanism := _mechanism(model):
        notes.append(f"{mechanism} ccx may print numbers for this deck, but they mean nothing.")
        warn(notes[0], "mechanism")
    elif objection := _objection(model, modes):
        notes.append(f"{objection} Do not rely on this deck.")
        warn(notes[0], "equivalent-section")
    if profiles := open_profiles(model):
        notes.append(
            f"The rectangles for {profiles} are too stiff in torsion. Their torques are too high, "
            "and so are frequencies and buckling loads whose modes twist them."
        )
    if model.frame:
        notes.append("If your ccx has PaStiX, set PASTIX_MIXED_PRECISION=0 before you run it.")
    return notes


def _mechanism(model: Model) -> str:
    """A solid's bodies take as long to find as its deck to write, so only the solver does that."""
    if model.cases and not model.supports:
        return "The model has no supports."
    if model.cases and model.frame:
        from geomgen.plugin import find_mechanisms

        if free := find_mechanisms(model):
            return f"The structure is a mechanism: {free.description}."
    return ""


def _objection(model: Model, modes: int) -> str:
    """A large frame's modes would take many times as long to find as its deck to write."""
    if model.frame is None:
        return ""
    modes *= model.element_count <= _MANY_BEAMS
    try:
        return Equivalence(replace(model, combinations={}, analysis=Analysis(modes))).objection()
    except (SpecError, SolverError) as error:
        return f"The equivalent sections could not be checked. {error}"
