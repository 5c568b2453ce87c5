"""What each part of a stele is made of."""

from geomgen.model import Material
from geomgen.model.materials import steel
from geomgen.spec.spec import Spec

_CONCRETE = Material("concrete", young=30_000.0, poisson=0.2, density=2400.0)


def material_of(spec: Spec, part: str) -> Material:
    """[material] is for the structural steel; the pin and the slab change only through [parts]."""
    own = {"pin": steel("40Kh"), "slab": _CONCRETE}
    if part in own and part not in spec.parts:
        return own[part]
    return spec.material_of(part, steel("Steel20"))
