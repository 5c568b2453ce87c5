"""The design code SP16: steel members to SP 16.13330.2017."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geomgen.model import Floats
from geomgen.plugin import ElasticCode, ElasticRules, MemberDemands, SpecError

_CURVES = {"a": (0.03, 0.06, 3.8), "b": (0.04, 0.09, 4.4), "c": (0.04, 0.14, 5.8)}
_TALL_TOWER = 50_000.0
_FORMULAS = (
    "σ ≤ Ry·γc, elastic, with bending and shear (SP 16 7.1.1, 9.1.1)",
    "N/(φ·A·Ry·γc) + σM/(Ry·(1 − N/Ncr)) ≤ 1 (φ: SP 16 7.1.3)",
    "l/i ≤ λu (SP 16 tables 32 and 33)",
)


class Sp16(ElasticCode):
    api_version = 2
    description = "Members: steel to SP 16.13330.2017"
    keys = ElasticCode.keys | {"service_factor", "curve"}

    def rules(self, demands: MemberDemands, options: Any) -> ElasticRules:
        given, basis, shape = demands.settings, demands.basis, demands.group.profile.shape
        strength = self.strength(demands, "Ry", factored=True)
        plain = buckling = basis.value("γc", given.service_factor, 1.0, "SP 16 table 1", True)
        if shape == "angle" and demands.group.role != "chord":
            source = "SP 16 table 1, the lowest of its values"
            own = None if demands.general_reduction and plain > 0.75 else given.service_factor
            buckling = basis.value("γc, web angles in buckling", own, 0.75, source)
        curve = given.curve or ("a" if shape == "tube" else "c")
        if given.curve is None and shape != "tube":
            basis.unverified(f"buckling curve {curve} for {shape} sections")
        name, source = "Slenderness limit in tension", "SP 16 table 33, static load"
        return ElasticRules(
            strength,
            plain * strength,
            buckling * strength,
            lambda slenderness: buckling_factor(np.pi * slenderness, curve),
            _FORMULAS,
            *_compression_limit(demands),
            tension_limit=basis.value(name, given.tension_slenderness_limit, 400, source, True),
            unloaded_limit=200.0,
            leg_from_fillet=True,
        )


def buckling_factor(slenderness: ArrayLike, curve: str) -> Floats:
    """φ of SP 16 clause 7.1.3, for λ̄ = (l/i)·√(Ry/E) and curve a, b or c."""
    if curve not in _CURVES:
        raise SpecError(f"SP 16 has no buckling curve {curve!r}. Choose a, b or c.")
    alpha, beta, elastic_from = _CURVES[curve]
    reduced = np.asarray(slenderness, dtype=float)
    delta = 9.87 * (1 - alpha + beta * reduced) + reduced**2
    # The code's 0.5·(δ − √…)/λ̄², in the form that stays exact as λ̄ goes to zero.
    factor = np.minimum(19.74 / (delta + np.sqrt(delta**2 - 39.48 * reduced**2)), 1.0)
    cap = 7.6 / np.maximum(reduced, elastic_from) ** 2
    factor = np.where(reduced > elastic_from, np.minimum(factor, cap), factor)
    return np.where((reduced < 0.6) & (curve != "c"), 1.0, factor)


def _compression_limit(demands: MemberDemands) -> tuple[float, float]:
    """Table 32."""
    group, height = demands.group, demands.tower_height
    if group.role == "bracing":
        return 200.0, 0.0
    if group.role == "web":
        return 210.0, 60.0
    if height > _TALL_TOWER or (height and group.profile.shape == "angle"):
        return 120.0, 0.0
    return 180.0, 60.0
