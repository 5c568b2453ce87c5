"""Hands parts to gmsh, and gets a model of tetrahedra back."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from cadquery import Compound, Shape

from geomgen.cad.files import write_brep
from geomgen.cad.shapes import dimension_of, moments_of, subshapes
from geomgen.cad.touching import Pair, connected
from geomgen.design import Part
from geomgen.errors import MeshError
from geomgen.mesh.isolation import run_isolated
from geomgen.mesh.tetrahedra.plan import Entity, Group, Plan, signature
from geomgen.mesh.tetrahedra.sets import Bond, MeshedPart, model_of
from geomgen.mesh.tetrahedra.sizes import check_count, choose_sizes
from geomgen.mesh.tetrahedra.task import make_tetrahedra
from geomgen.model import Floats, Model
from geomgen.spec.tables.mesh import MeshTable


def mesh_tetrahedra(
    name: str, parts: Sequence[Part], bonded: Mapping[Pair, Sequence[Shape]], settings: MeshTable
) -> Model:
    """Parts share nodes on the `bonded` faces, which they have in common, and nowhere else."""
    by_name = {part.name: part for part in parts}
    numbering = _Numbering()
    groups = connected(by_name, bonded)
    group_of = {member: index for index, group in enumerate(groups) for member in group}
    members = [[by_name[member] for member in group] for group in groups]
    wanted = choose_sizes(parts, settings)
    check_count(wanted, settings)
    meshed, sizes = [], {}
    for part in parts:
        group = group_of[part.name]
        own = [shape for dimension in range(4) for shape in subshapes(part.shape, dimension)]
        sizes |= {numbering.of(group, shape): wanted[shape] for shape in own if shape in wanted}
        _check_regions(part, set(own))
        regions = {r: [numbering.of(group, s) for s in found] for r, found in part.regions.items()}
        solids = [numbering.of(group, solid) for solid in part.shape.Solids()]
        meshed.append(MeshedPart(part.name, part.material, solids, regions))
    bonds = [
        Bond(min(pair), max(pair), [numbering.of(group_of[min(pair)], face) for face in faces])
        for pair, faces in bonded.items()
    ]
    # The two libraries carry different OpenCASCADE builds, so shapes travel as files.
    with tempfile.TemporaryDirectory(prefix="geomgen-brep-") as folder:
        files = []
        for index, group_parts in enumerate(members):
            path = Path(folder) / f"{index}.brep"
            if not write_brep(Compound.makeCompound(part.shape for part in group_parts), path):
                raise MeshError(f"{path} could not be written.")
            files.append(Group(str(path), numbering.signatures[index]))
        part_of = {solid: part.name for part in meshed for solid in part.solids}
        plan = Plan(files, part_of, sizes, settings.growth, settings.order, settings.max_elements)
        raw = run_isolated(
            make_tetrahedra, plan, subject=_subject(parts), time_limit=settings.time_limit
        )
    return model_of(name, raw, meshed, bonds)


class _Numbering:
    """A face that two groups share is two entities, as each group is meshed on its own."""

    def __init__(self) -> None:
        self.entities: dict[tuple[int, Shape], Entity] = {}
        self.signatures: dict[int, dict[Entity, Floats]] = {}

    def of(self, group: int, shape: Shape) -> Entity:
        if (group, shape) not in self.entities:
            dimension = dimension_of(shape)
            entity = self.entities[group, shape] = (dimension, len(self.entities))
            self.signatures.setdefault(group, {})[entity] = signature(dimension, *moments_of(shape))
        return self.entities[group, shape]


def _check_regions(part: Part, own: set[Shape]) -> None:
    for region, shapes in part.regions.items():
        if not own.issuperset(shapes):
            raise MeshError(f"Region {region!r} holds a shape that is not on part {part.name!r}.")


def _subject(parts: Sequence[Part]) -> str:
    names = ", ".join(repr(part.name) for part in parts[:8])
    return f"part {names}" if len(parts) == 1 else f"parts {names}{', …' * (len(parts) > 8)}"
