"""Finds buckling factors, and makes sure that the lowest is among them.

ccx looks for factors near 1 and ranks those below 1 last, so above the critical load it can return
the second or third factor as the first. Far below that load, round-off spoils the answer. The load
therefore starts well below the critical load, and is raised towards it until two runs agree.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geomgen.model import Buckling, CaseResult, LoadCase
from geomgen.plugin import SolverError, UnsupportedError
from geomgen_calculix.equivalence import TOLERANCE
from geomgen_calculix.plan import Plan, is_nonlinear
from geomgen_calculix.reading.shapes import read_buckling
from geomgen_calculix.running import Ccx
from geomgen_calculix.structure import Structure

_SAFE_STRAIN = 1e-8
"""The strain of the first trial. A column buckles at it only if its slenderness is 30,000."""
_GREATEST_STRAIN = 0.5
"""A factor that needs a larger strain inverts the material, and is not buckling."""
_MARGIN = 5.0
_STRIDE = 1000.0
_RUNS = 5
_AGREEMENT = 0.01
_FIRST_ACCURACY, _ACCURACY = 1e-9, 1e-4
"""ccx's tolerance is on 1 + load / critical load, so a small load needs a small one."""


def find_buckling(
    ccx: Ccx, structure: Structure, case: LoadCase, static: CaseResult, exact_torsion: bool = False
) -> Buckling:
    peak, compression = structure.peak_strains(static)
    none = Buckling(np.empty(0), np.empty((0, len(structure.model.nodes), 3)))
    if compression <= 1e-5 * peak:
        return none

    layout = structure.lay_out(Plan(exact_torsion=exact_torsion))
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
    ccx: Ccx, structure: Structure, linear: Mapping[str, CaseResult], found: Mapping[str, Buckling]
) -> None:
    """Open sections can buckle by twisting, at a load that the equivalent sections overstate.

    Sections with the true GJ, which are too soft in shear, bracket each factor from below.
    """
    analysis = structure.model.analysis
    model = replace(structure.model, analysis=replace(analysis, buckling=analysis.buckling or 1))
    structure = type(structure)(model)
    for name, case in model.loadings().items():
        if name not in found and not is_nonlinear(model):
            continue
        low = find_buckling(ccx, structure, case, linear[name], exact_torsion=True).factors
        # A factor that was not asked for matters as far as it amplifies the case.
        if not len(low) or (name not in found and low[0] > 1 + 1 / TOLERANCE):
            continue
        high = (found.get(name) or find_buckling(ccx, structure, case, linear[name])).factors
        high = np.append(high, np.full(len(low), np.inf))[: len(low)]
        allowed = TOLERANCE * (1.0 if name in found else max(low[0] - 1, 1.0))
        if (apart := 1 - low / high > allowed).any():
            first = int(apart.argmax())
            raise UnsupportedError(
                "CalculiX's beams are solid rectangles, too stiff in torsion for "
                f"{structure.open_profiles}. Under case {name!r} they buckle at a factor of "
                f"{high[first]:.3g}, but the true sections may twist and buckle from "
                f"{low[first]:.3g}. Use --solver native, or model it as a solid."
            )
