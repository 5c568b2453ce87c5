"""Models one side of a symmetric structure, with symmetry restraints on the cut faces."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from geomgen._support.events import warn
from geomgen.cad.shapes import bounds_of
from geomgen.cad.symmetry import asymmetric_regions, cut_at_plane, plane_region, region_shares
from geomgen.errors import SpecError
from geomgen.model import Model, Support, SymmetryPlane
from geomgen.protocols.design import Part
from geomgen.spec.tables.interactions import InteractionTable
from geomgen.spec.tables.mesh import MeshTable


@dataclass(frozen=True, eq=False)
class SymmetricModel:
    parts: Sequence[Part]
    interactions: Sequence[InteractionTable]
    axes: Sequence[int] = ()
    shares: Mapping[str, float] = field(default_factory=dict)

    def with_restraints(self, model: Model) -> Model:
        cut = [axis for axis in self.axes if plane_region(axis) in model.node_sets]
        return replace(
            model,
            symmetry=tuple(SymmetryPlane(axis) for axis in self.axes),
            supports=model.supports + tuple(Support(plane_region(axis), (axis,)) for axis in cut),
            region_shares=self.shares,
        )


def cut_for_symmetry(
    parts: Sequence[Part], interactions: Sequence[InteractionTable], settings: MeshTable
) -> SymmetricModel:
    axes = sorted({"xyz".index(letter) for letter in settings.symmetry})
    if not axes:
        return SymmetricModel(parts, interactions)
    kept = parts
    for axis in axes:
        if any(plane_region(axis) in part.regions for part in parts):
            raise SpecError(f"Region {plane_region(axis)!r}: symmetry needs this name. Rename it.")
        kept = cut_at_plane(kept, axis)
    regions = {part.name: part.regions for part in kept}
    remaining = []
    for table in interactions:
        present = [name in regions for name in table.parts]
        if all(present):
            if not table.regions or all(
                region in regions[name]
                for name, region in zip(table.parts, table.regions, strict=True)
            ):
                remaining.append(table)
        elif any(present) and table.type == "contact":
            _refuse_contact_in_plane(parts, table, axes, settings.gap)
    shares = region_shares(parts, kept, axes)
    # An unequal split draws a warning where the region is used, so check the equal ones here.
    even = {name for name, share in shares.items() if share == 0.5 ** len(axes)}
    for axis in axes:
        _check_contacts_mirrored(parts, interactions, axis, settings.gap)
        for name in asymmetric_regions(parts, even, axis):
            warn(
                f"Region {name!r} is not symmetric about {'xyz'[axis]} = 0, so whatever acts on "
                "its positive side acts on the mirror image instead of the rest.",
                "asymmetry",
                unchecked=f"region {name!r} on the side that mesh.symmetry cuts away",
            )
    return SymmetricModel(kept, remaining, axes, shares)


def _check_contacts_mirrored(
    parts: Sequence[Part], interactions: Sequence[InteractionTable], axis: int, gap: float
) -> None:
    """A contact that is cut away is replaced by its mirror image, which may be a bond."""
    spans = {part.name: bounds_of(part.shape)[:, axis] for part in parts}
    excess = Counter[tuple[float, float | None]]()
    for table in (table for table in interactions if table.type == "contact"):
        lows, highs = zip(*(spans[name] for name in table.parts), strict=True)
        excess[table.friction, table.stiffness] += int(max(lows) >= -gap) - int(min(highs) <= gap)
    if any(excess.values()):
        warn(
            f"The contacts on the two sides of {'xyz'[axis]} = 0 differ. Only those on the "
            "positive side are analysed, and stand for both.",
            "asymmetry",
            unchecked="the contacts on the side that mesh.symmetry cuts away",
        )


def _refuse_contact_in_plane(
    parts: Sequence[Part], table: InteractionTable, axes: Sequence[int], gap: float
) -> None:
    """The plane's support would keep such a contact from ever opening."""
    for axis in axes:
        spans = [bounds_of(part.shape)[:, axis] for part in parts if part.name in table.parts]
        if min(high for _, high in spans) <= gap and max(low for low, _ in spans) >= -gap:
            raise SpecError(
                f"mesh.symmetry: the contact of {table.parts[0]!r} and {table.parts[1]!r} lies in "
                f"the plane {'xyz'[axis]} = 0, where it could not open. Leave that plane out."
            )
