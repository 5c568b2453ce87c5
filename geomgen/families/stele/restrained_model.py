"""The linear finite-element model of the stele: its moving body, restrained at the seat."""

from dataclasses import dataclass
from functools import cache, cached_property

from geomgen.families.stele.site_cases import with_site
from geomgen.families.stele.stele import Stele
from geomgen.model import Check, CheckKind, Findings, Model, Results, von_mises
from geomgen.plugin import (
    Design,
    LoadTable,
    MeshTable,
    Part,
    SiteRules,
    Solve,
    SupportTable,
    screen_stresses,
    site_rules,
    warn,
)

RESTRAINED = (
    "The finite-element stele is restrained at its seat, so it cannot rock. Its displacements are "
    "only elastic, and its stresses at the seat are not real. `--solver calculix` lets it tilt."
)


@dataclass(frozen=True, eq=False)
class RestrainedModel:
    stele: Stele

    @cached_property
    def _rules(self) -> SiteRules | None:
        return site_rules(self.stele.spec)

    def design(self) -> Design:
        scale = self.stele.layout.radius
        return Design(
            analysis_parts=cache(self._parts),
            supports=(SupportTable(region="seat"),),
            loads=(LoadTable(case="dead", self_weight=True),),
            mesh=MeshTable(
                method="swept",
                symmetry=("y",),
                size=scale / 8,
                layers=2,
                divisions=72,
                refine={"seat": scale / 75, "skin": scale / 25, "flat": scale / 25},
            ),
            prepare=self._prepare,
            review=self._review,
        )

    def _parts(self) -> list[Part]:
        from geomgen.families.stele.parts import plain_body

        return plain_body(self.stele.layout, self.stele.material_of)

    def _prepare(self, model: Model) -> Model:
        warn(RESTRAINED, "restrained-seat")
        stele, rules = self.stele, self._rules
        return with_site(model, stele.spec, stele.weather, rules) if rules else model

    def _review(self, model: Model, results: Results, solve: Solve) -> Findings:
        """The hand checks cover the lower cap, whose stresses here are distorted by the seat."""
        combined = {case for factors in model.combinations.values() for case in factors}
        cases = {name: case for name, case in results.cases.items() if name not in combined}
        stresses = {name: von_mises(c.stress) for name, c in cases.items() if c.stress is not None}
        checks = []
        passing: dict[str, float] = {}
        for part in (p for p in model.materials if p.startswith(("adapter_", "top_cap"))):
            if stresses and (strength := self.stele.strength_of(part)):
                peaks = {name: at[model.node_sets[part]].max() for name, at in stresses.items()}
                worst = max(peaks, key=peaks.__getitem__)
                name, stress = f"stress in {part}", float(peaks[worst])
                basis, kind = "peak von Mises stress ≤ Ry·γc", CheckKind.STRENGTH
                checks.append(Check(name, stress, strength, "MPa", worst, basis, kind))
                passing |= {part: strength} if checks[-1].passed else {}
        if passing:
            screen_stresses(model, results, stresses, passing)
        bonded = "In the mesh the flanges and the ballast are bonded, and the bolts are left out."
        title = "Load sheet: factors of the combinations"
        factors = self._rules.basis.findings(title) if self._rules else Findings()
        return Findings(tuple(checks), assumptions=(RESTRAINED, bonded)) + factors
