"""What each part of a stele is made of."""

from geomgen.model import Material, steel, steel_strength
from geomgen.plugin import ChecksTable, Spec

_CONCRETE = Material("concrete", young=30_000.0, poisson=0.2, density=2400.0)


def material_of(spec: Spec, part: str) -> Material:
    """[material] is for the structural steel; the pin and the slab change only through [parts]."""
    own = {"pin": steel("40Kh"), "slab": _CONCRETE}
    if part in own and part not in spec.parts:
        return own[part]
    return spec.material_of(part, steel("Steel20"))


def strength_of(spec: Spec, part: str) -> float | None:
    """Ry·γc, with whichever of the two [checks] gives. None where it is not known."""
    table, material = spec.checks or ChecksTable(), material_of(spec, part)
    if table.design_strength is None and material.yield_strength is None:
        return None
    strength = table.design_strength or steel_strength(material).design
    return strength * (table.service_factor or 1)
