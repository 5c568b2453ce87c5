"""The design code EN1993: steel members to EN 1993-1-1, with no national annex."""

from functools import partial
from typing import Any

from geomgen.plugin import ElasticCode, ElasticRules, MemberDemands, ayrton_perry

CURVES = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}
"""The imperfection factors α of table 6.1."""
_FORMULAS = (
    "σ ≤ fy/γM0, elastic, with bending and shear (EN 1993-1-1 6.2.1)",
    "N/(χ·A·fy) + σM/(fy·(1 − N/Ncr)) ≤ 1 (χ: EN 1993-1-1 6.3.1)",
    "l/i ≤ the limit given",
)


class En1993(ElasticCode):
    api_version = 2
    description = "Members: steel to EN 1993-1-1"
    keys = ElasticCode.keys | {"service_factor", "curve"}

    def rules(self, demands: MemberDemands, options: Any) -> ElasticRules:
        given, basis, shape = demands.settings, demands.basis, demands.group.profile.shape
        strength = self.strength(demands, "fy", factored=False)
        allowed = strength * basis.value("γc", given.service_factor, 1.0, "γM = 1 in EN 1993", True)
        curve = given.curve or ("b" if shape == "angle" else "c")
        if given.curve is None:
            basis.unverified(f"buckling curve {curve} for {shape} sections")
        answered = given.service_factor and not demands.general_reduction
        one_leg = shape == "angle" and demands.group.role != "chord" and not answered
        chi, kept = partial(ayrton_perry, alpha=CURVES[curve]), 0.75 if one_leg else 1.0
        return ElasticRules(strength, allowed, allowed, chi, _FORMULAS, eccentricity=kept)
