"""Buckling factors that include the lowest.

ccx looks for factors near 1 and ranks those below it last, so under a load above the critical
one it can return the second or third as the first. It is therefore given a load that is surely
below critical, and then one closer to it; and the two answers must agree.
"""

import numpy as np

from geomgen.model import Buckling, CaseResult, LoadCase, Model
from geomgen.plugin import SolverError
from geomgen_calculix.deck.writer import lay_out
from geomgen_calculix.plan import Plan
from geomgen_calculix.reading.shapes import read_buckling
from geomgen_calculix.running import Ccx

_SAFE_STRAIN = 1e-8
"""A column buckles at this strain only if its slenderness is 30,000."""
_GREATEST_STRAIN = 0.5
"""A factor that needs more is the material turning inside out, and no buckling."""
_MARGIN = 5.0
_AGREEMENT = 0.01


def find_buckling(ccx: Ccx, model: Model, case: LoadCase, static: CaseResult) -> Buckling:
    peak, compression = _strains(model, static)
    none = Buckling(np.empty(0), np.empty((0, len(model.nodes), 3)))
    if compression <= 1e-5 * peak:
        return none

    def solved(scale: float) -> Buckling:
        plan = Plan(buckling=((case, scale),))
        with ccx.run(lay_out(model, plan), plan) as stem:
            found = read_buckling(stem, model)
        factors = scale * found.factors
        order = np.argsort(factors)
        order = order[(factors[order] > 0) & (factors[order] * peak < _GREATEST_STRAIN)]
        return Buckling(factors[order], found.shapes[order])

    rough = solved(_SAFE_STRAIN / peak)
    if not len(rough.factors):
        return none
    fine = solved(float(rough.factors[0]) / _MARGIN)
    if not len(fine.factors) or abs(fine.factors[0] / rough.factors[0] - 1) > _AGREEMENT:
        raise SolverError(
            f"CalculiX's lowest buckling factor for case {case.name!r} changes with the size of "
            "the load, so it cannot be trusted. Use --solver native."
        )
    return fine


def _strains(model: Model, static: CaseResult) -> tuple[float, float]:
    """About the greatest strain, and the greatest that compresses."""
    if model.frame is None:
        assert static.stress is not None
        young = min(material.young for material in model.materials.values())
        tensors = static.stress[:, np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])]
        principal = np.linalg.eigvalsh(tensors) / young
        return float(np.abs(principal).max()), -float(principal.min())
    assert static.section_forces is not None
    rigidities = []
    for group in model.frame.groups:
        area, inertias = group.profile.area, np.array([group.profile.iy, group.profile.iz])
        moduli = np.sqrt(inertias * area / 3)
        rigidities.append(group.material.young * np.array([area] * 3 + [moduli.min(), *moduli]))
    own = np.array(rigidities)[model.frame.group_index[model.element_members], None]
    strains = static.section_forces / own
    others = np.abs(strains[..., 1:]).sum(axis=-1)
    return float((others + np.abs(strains[..., 0])).max()), float((others - strains[..., 0]).max())
