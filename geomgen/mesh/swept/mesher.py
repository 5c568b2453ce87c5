"""Generates a swept mesh: recognises the sweep, chooses the spacing, and sweeps the section."""

from collections.abc import Collection, Sequence

import numpy as np

from geomgen._support.events import progress
from geomgen.cad.shapes import near_pairs
from geomgen.errors import SpecError
from geomgen.mesh.swept.assembly import Assembly
from geomgen.mesh.swept.elements import SweptSection
from geomgen.mesh.swept.plan import Plan, plan_group
from geomgen.mesh.swept.recognition import Body, common_sweep
from geomgen.mesh.swept.section_mesh import mesh_section
from geomgen.mesh.swept.section_spacing import SectionSpacing, space_section
from geomgen.mesh.swept.sizing import default_size
from geomgen.mesh.swept.sweep import Sweep
from geomgen.mesh.swept.sweep_spacing import SweepSpacing, space_sweep
from geomgen.model import Model
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable


def mesh_parts(
    name: str, parts: Sequence[Part], settings: MeshTable, separate: Collection[frozenset[str]]
) -> Model:
    progress("finding the section")
    bodies = [Body(part) for part in parts]
    shared = common_sweep(bodies)
    groups = _bonded_groups(bodies, separate, settings.gap)
    plans = [plan_group(group, shared or _own_sweep(group), settings.gap) for group in groups]
    size = settings.size or default_size(parts) / settings.fineness
    sections = [space_section(plan, settings, size) for plan in plans]
    sweeps = [space_sweep(plan, settings, size, _radius(plan, plans)) for plan in plans]
    count = sum(map(_element_count, plans, sections, sweeps))
    if count > settings.max_elements:
        raise SpecError(
            f"The swept mesh would have about {count:,.0f} elements, and mesh.max_elements is "
            f"{settings.max_elements:,}. Use a larger mesh.size, fewer layers or divisions, "
            "or raise the limit."
        )
    assembly = Assembly(separate)
    for plan, across, along in zip(plans, sections, sweeps, strict=True):
        progress(f"sweeping {plan.subject}")
        if plan.sweep.revolved and np.diff(along.stations()[::2]).max() > 1.001 * np.pi / 2:
            raise SpecError("mesh.divisions is for a full revolution, so give 4 or more.")
        section = mesh_section(plan, across, settings.time_limit)
        assembly.add(SweptSection(plan, section, along, settings.order))
    return assembly.model(name, {part.name: part.material for part in parts})


def _bonded_groups(
    bodies: list[Body], separate: Collection[frozenset[str]], gap: float
) -> list[list[Body]]:
    def bonded(a: Body, b: Body) -> bool:
        tolerance = max(a.tolerance, b.tolerance, gap)
        return (
            frozenset((a.part.name, b.part.name)) not in separate
            and bool(near_pairs([a.part.shape, b.part.shape], tolerance))
            and a.part.shape.distance(b.part.shape) <= tolerance
        )

    groups: list[list[Body]] = []
    for body in bodies:
        joined = [group for group in groups if any(bonded(body, other) for other in group)]
        groups = [group for group in groups if group not in joined]
        groups.append([*(other for group in joined for other in group), body])
    return groups


def _own_sweep(group: Sequence[Body]) -> Sweep:
    if sweep := common_sweep(group):
        return sweep
    for body in group:
        if common_sweep([body]) is None:
            across = " across its given section" if body.part.section else ""
            raise SpecError(
                f"Part {body.part.name!r} is neither revolved nor extruded{across}, so it has no "
                'swept mesh. Use mesh.method = "tetrahedra".'
            )
    raise SpecError(
        f"Parts {', '.join(repr(body.part.name) for body in group)} are bonded, but share no axis "
        'or direction to be swept along. Join them by [[interactions]] of type "tied", '
        'or use mesh.method = "tetrahedra".'
    )


def _radius(plan: Plan, plans: Sequence[Plan]) -> float:
    coaxial = [other for other in plans if other.sweep is plan.sweep]
    return max(float(c.polyline[:, 0].max()) for other in coaxial for c in other.layout.curves)


def _element_count(plan: Plan, across: SectionSpacing, along: SweepSpacing) -> float:
    steps = np.array(along.counts, dtype=float)
    return sum(
        across.cell_count(patch) * float(steps[plan.intervals_of(slab)].sum())
        for patch in plan.layout.patches
        for slab in patch.slabs
    )
