"""Plans the sweep of a group of bonded parts. The plan does not depend on the element size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from geomgen._support.wording import parts_text
from geomgen.errors import SpecError
from geomgen.mesh.swept.layout import Layout, Patch, fragment
from geomgen.mesh.swept.matching import Trace, match_regions
from geomgen.mesh.swept.partitioning import cut_walls
from geomgen.mesh.swept.recognition import Body
from geomgen.mesh.swept.slabs import Slab, breaks_of, imprints, slabs_of
from geomgen.mesh.swept.sweep import Sweep
from geomgen.model import Flags, Floats


@dataclass(frozen=True, eq=False)
class Plan:
    sweep: Sweep
    layout: Layout
    slabs: Sequence[Slab]
    breaks: Floats
    """The stations that must have nodes. Around an axis, the last is the first again."""
    regions: Mapping[str, Mapping[str, Sequence[Trace]]]
    """By part, then by name."""
    tolerance: float

    @property
    def subject(self) -> str:
        return parts_text(self.regions)

    def patches_of(self, slab: int) -> list[Patch]:
        return [patch for patch in self.layout.patches if slab in patch.slabs]

    def intervals_of(self, slab: int) -> Flags:
        """Which of the intervals between breaks the slab fills."""
        return self.slabs[slab].covers(self.sweep, (self.breaks[:-1] + self.breaks[1:]) / 2)


def plan_group(bodies: Sequence[Body], sweep: Sweep, gap: float) -> Plan:
    """Faces that are closer than `gap` become one."""
    tolerance = max(body.tolerance for body in bodies)
    by_body = {body: slabs_of(body, sweep) for body in bodies}
    slabs = [slab for own in by_body.values() for slab in own]
    faces = [(face, frozenset({i})) for i, slab in enumerate(slabs) for face in slab.faces]
    marks = [mark for body, own in by_body.items() for mark in imprints(body, own, sweep)]
    layout = cut_walls(fragment(faces, marks, max(tolerance, gap)), tolerance)
    breaks = breaks_of(bodies, sweep, max(tolerance, gap))
    regions = {}
    for body, own in by_body.items():
        patches = [p for p in layout.patches if any(slabs[i] in own for i in p.slabs)]
        regions[body.part.name] = match_regions(
            body.part, patches, layout, sweep, breaks, 10 * tolerance + gap
        )
    plan = Plan(sweep, layout, slabs, breaks, regions, tolerance)
    _refuse_overlaps(plan)
    return plan


def _refuse_overlaps(plan: Plan) -> None:
    for patch in plan.layout.patches:
        for a, b in combinations(sorted(patch.slabs), 2):
            if (plan.intervals_of(a) & plan.intervals_of(b)).any():
                raise SpecError(
                    f"Parts {plan.slabs[a].part!r} and {plan.slabs[b].part!r} overlap. "
                    "Cut one from the other, or fuse them."
                )
