"""Warns where a frame passes its checks only because kN were typed as N."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geomgen._support.events import warn
from geomgen._support.name_matching import find_name
from geomgen.fem.resultants import total_mass
from geomgen.model import GRAVITY, BeamSection, Model
from geomgen.spec.spec import Spec

_SLIGHT = 0.05
"""Of the frame's weight, and for a moment of its weight times its size."""
_LARGEST_SLIP = 1000.0


def warn_of_slight_loads(model: Model, spec: Spec) -> None:
    """Only where every force, or every moment, is small and has no unit."""
    if not model.has(BeamSection) or spec.analysis.buckling:  # Buckling often has a unit load.
        return
    size = float(np.ptp(model.nodes, axis=0).max())
    typed = _at(spec.source.data, "loads") or ()
    for key, unit, likely, scale in (("force", "N", "kN", 1.0), ("moment", "N·mm", "kN*m", size)):
        numbers = [number for table in typed for number in _at(table, key) or ()]
        if not all(isinstance(number, int | float) for number in numbers):
            continue
        largest = max(map(abs, numbers), default=0)
        if not 0 < largest < _LARGEST_SLIP:
            continue
        weight = total_mass(model) * GRAVITY / 1000
        if largest < _SLIGHT * weight * scale:
            warn(
                f"The largest {key} is read as {largest:g} {unit}, on a frame that weighs "
                f'{weight:,.0f} N. Did you mean "{largest:g} {likely}"? If not, give its unit.',
                "doubtful-unit",
                f"the unit of each {key}",
            )


def _at(table: Mapping[str, Any], key: str) -> Any:
    return table.get(find_name(key, table) or key)
