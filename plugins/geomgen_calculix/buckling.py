"""Buckling factors that include the lowest.

ccx looks for factors near 1 and ranks those below it last, so under a load above the critical
one it can return the second or third as the first. Under a load far below it, rounding spoils the
answer. So the load starts surely below critical and rises, staying below, until two answers agree.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geomgen.model import Buckling, CaseResult, LoadCase, Model
from geomgen.plugin import SolverError, UnsupportedError
from geomgen_calculix.deck.sections import open_profiles
from geomgen_calculix.deck.writer import lay_out
from geomgen_calculix.equivalence import TOLERANCE
from geomgen_calculix.plan import Plan, is_nonlinear
from geomgen_calculix.reading.shapes import read_buckling
from geomgen_calculix.running import Ccx

_SAFE_STRAIN = 1e-8
"""A column buckles at this strain only if its slenderness is 30,000."""
_GREATEST_STRAIN = 0.5
"""A factor that needs more is the material turning inside out, and no buckling."""
_MARGIN = 5.0
_STRIDE = 1000.0
_RUNS = 5
_AGREEMENT = 0.01
_FIRST_ACCURACY, _ACCURACY = 1e-9, 1e-4
"""ccx's tolerance is on 1 + load / critical load, so a small load needs a small one."""


def find_buckling(
    ccx: Ccx, model: Model, case: LoadCase, static: CaseResult, exact_torsion: bool = False
) -> Buckling:
    peak, compression = _strains(model, static)
    none = Buckling(np.empty(0), np.empty((0, len(model.nodes), 3)))
    if compression <= 1e-5 * peak:
        return none

    layout = lay_out(model, Plan(exact_torsion=exact_torsion))
    scale, accuracy, before = _SAFE_STRAIN / peak, _FIRST_ACCURACY, np.inf
    for _ in range(_RUNS):
        plan = Plan(buckling=((case, scale),), accuracy=accuracy)
        with ccx.run(layout, plan) as stem:
            found = read_buckling(stem, layout)
        factors = scale * found.factors
        order = np.argsort(factors)
        order = order[(factors[order] > 0) & (factors[order] * peak < _GREATEST_STRAIN)]
        lowest = float(factors[order].min(initial=np.inf))
        if len(order) and abs(before / lowest - 1) < _AGREEMENT:
            return Buckling(factors[order], found.shapes[order])
        if not len(order) and scale * peak * _STRIDE > _GREATEST_STRAIN / _STRIDE:
            return none
        scale, before = min(scale * _STRIDE, lowest / _MARGIN), lowest
        accuracy = _ACCURACY * scale / min(lowest, _GREATEST_STRAIN / peak)
    raise SolverError(
        f"CalculiX's lowest buckling factor for case {case.name!r} changes with the size of the "
        "load, so it cannot be trusted. Use --solver native."
    )


def refuse_torsional_buckling(
    ccx: Ccx, model: Model, linear: Mapping[str, CaseResult], found: Mapping[str, Buckling]
) -> None:
    """Open sections can buckle by twisting, at a load that their rectangles put far too high.

    Sections with the true GJ, which are too soft in shear, bracket each factor from below.
    """
    model = replace(model, analysis=replace(model.analysis, buckling=model.analysis.buckling or 1))
    for name, case in model.loadings().items():
        if name not in found and not is_nonlinear(model):
            continue
        low = find_buckling(ccx, model, case, linear[name], exact_torsion=True).factors
        # A factor that was not asked for matters as far as it amplifies the case.
        if not len(low) or (name not in found and low[0] > 1 + 1 / TOLERANCE):
            continue
        high = (found.get(name) or find_buckling(ccx, model, case, linear[name])).factors
        high = np.append(high, np.full(len(low), np.inf))[: len(low)]
        allowed = TOLERANCE * (1.0 if name in found else max(low[0] - 1, 1.0))
        if (apart := 1 - low / high > allowed).any():
            first = int(apart.argmax())
            raise UnsupportedError(
                "CalculiX's beams are solid rectangles, too stiff in torsion for "
                f"{open_profiles(model)}. Under case {name!r} they buckle at a factor of "
                f"{high[first]:.3g}, but the true sections may twist and buckle from "
                f"{low[first]:.3g}. Use --solver native, or model it as a solid."
            )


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
