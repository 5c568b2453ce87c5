"""Puts the spec's and the family's supports, masses and analyses on a mesh."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from geomgen.design import Design
from geomgen.errors import SpecError, suggest
from geomgen.events import warn
from geomgen.load_cases import known_region, load_cases
from geomgen.lookalikes import find_name
from geomgen.mesh.mirroring import on_modelled_side, warn_of_hidden_modes
from geomgen.model import GRAVITY, Analysis, LoadCase, Model, PointMasses, Preload, Support
from geomgen.model.regions import spread
from geomgen.spec.spec import Spec
from geomgen.spec.tables.conditions import DOFS, MassTable, SupportTable
from geomgen.spec.tables.interactions import PreloadTable


def apply_conditions(model: Model, design: Design, spec: Spec) -> Model:
    model = replace(model, supports=model.supports + _supports(model, design.supports, spec))
    cases, moved = load_cases(model, design.loads, spec.loads)
    masses = [_masses(model, table, "the family's mass") for table in design.masses]
    masses += [_masses(model, table, f"masses.{i}") for i, table in enumerate(spec.masses)]
    preloads = tuple(_preload(model, t, f"preloads.{i}") for i, t in enumerate(spec.preloads))
    return replace(
        model,
        supports=model.supports + moved,
        cases=cases,
        masses=model.masses + tuple(masses),
        preloads=model.preloads + preloads,
        combinations={**design.combinations, **spec.combinations},
        analysis=Analysis(**dict(spec.analysis.over(design.analysis))),
        probes={name: on_modelled_side(model, point) for name, point in spec.probes.items()},
    )


def complete_cases(model: Model) -> Model:
    """Check what refers to load cases, once the family and the codes have added theirs."""
    if not (model.cases or model.analysis.modes or model.preloads) and model.supports:
        warn(
            "The spec gives no loads, so self weight alone is applied, as the case 'dead'.",
            "no-loads",
        )
        model = replace(model, cases={"dead": LoadCase("dead", gravity=(0.0, 0.0, -GRAVITY))})
    if model.cases and not model.preloads and all(map(_is_empty, model.cases.values())):
        warn("No load case holds a load, so every force and stress is zero.", "no-loads")
    cases = [*model.cases, *(spectrum.name for spectrum in model.analysis.spectra)]
    combinations = {}
    for name, typed in model.combinations.items():
        if name in cases:
            raise SpecError(f"combinations.{name}: a load case has this name. Choose another.")
        factors = {_known(f"combinations.{name}", case, cases): f for case, f in typed.items()}
        if not factors or len(factors) < len(typed):
            raise SpecError(f"combinations.{name}: give each case once, such as {{ dead = 1.05 }}.")
        combinations[name] = factors
    warn_of_hidden_modes(model)
    analysis = model.analysis
    if analysis.buckling_cases is not None:
        if not analysis.buckling:
            warn(
                "analysis.buckling_cases has no effect, since analysis.buckling is 0.",
                "unused-option",
            )
        known = [*cases, *combinations]
        chosen = (_known("analysis.buckling_cases", c, known) for c in analysis.buckling_cases)
        analysis = replace(analysis, buckling_cases=tuple(chosen))
    return replace(model, combinations=combinations, analysis=analysis)


def _is_empty(case: LoadCase) -> bool:
    return not any(
        (case.nodal, case.member_loads, case.pressures, case.displacements, *case.gravity)
    )


def _known(key: str, name: str, known: Collection[str]) -> str:
    found = find_name(name, known)
    if found is None:
        raise SpecError(f"{key}: there is no {name!r}. {suggest(name, known)}")
    return found


def _supports(model: Model, own: Sequence[SupportTable], spec: Spec) -> tuple[Support, ...]:
    given = [_support(model, table, f"supports.{i}") for i, table in enumerate(spec.supports)]
    replaced = {support.region for support in given}
    kept = [_support(model, t, "the family's support") for t in own if t.region not in replaced]
    return (*kept, *given)


def _support(model: Model, table: SupportTable, key: str) -> Support:
    region = known_region(model, table.region, key)
    dofs = sorted({DOFS.index(direction) for direction in table.fix})
    if model.frame is None:
        if dofs[-1] > 2 and dofs[:3] != [0, 1, 2]:
            raise SpecError(
                f"{key}.fix = {list(table.fix)}: a solid's nodes have no rotations. "
                "Hold x, y or z; holding a whole face also stops it turning."
            )
        dofs = [dof for dof in dofs if dof < 3]
    return Support(region, tuple(dofs))


def _masses(model: Model, table: MassTable, key: str) -> PointMasses:
    region = known_region(model, table.region, key)
    nodes, shares = spread(model, region)
    return PointMasses(region, nodes, table.mass * model.region_shares.get(region, 1.0) * shares)


def _preload(model: Model, table: PreloadTable, key: str) -> Preload:
    part = _known(f"{key}.part", table.part, model.materials)
    return Preload(part, table.point, table.axis, table.force * model.region_shares.get(part, 1.0))
