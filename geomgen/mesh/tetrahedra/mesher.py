"""Meshes parts with tetrahedra in gmsh, and retries with other settings where that fails."""

import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from cadquery import Compound, Shape

from geomgen._support.events import warn
from geomgen._support.wording import parts_text
from geomgen.cad.files import write_brep
from geomgen.cad.interfaces import Pair, connected
from geomgen.cad.shapes import dimension_of, moments_of, subshapes
from geomgen.errors import MeshError
from geomgen.mesh.isolation import CrashError, TimeLimitError, run_isolated
from geomgen.mesh.tetrahedra.plan import Entity, Failure, Group, Plan, RawMesh, signature
from geomgen.mesh.tetrahedra.sets import MeshedPart, model_of
from geomgen.mesh.tetrahedra.sizes import check_count, choose_sizes
from geomgen.mesh.tetrahedra.task import make_tetrahedra
from geomgen.model import Floats, Model
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable

# Whether to use Delaunay, and the factor on the sizes of the parts that have failed so far.
_ATTEMPTS = ((False, 1.0), (True, 1.0), (False, 0.7), (False, 0.45), (True, 0.3))
_REMEDY = "Try a smaller mesh.size, or remove slivers and knife edges from the geometry."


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
        sizes[part.name] = {numbering.of(group, s): wanted[s] for s in own if s in wanted}
        _check_regions(part, set(own))
        regions = {r: [numbering.of(group, s) for s in found] for r, found in part.regions.items()}
        solids = [numbering.of(group, solid) for solid in part.shape.Solids()]
        meshed.append(MeshedPart(part.name, part.material, solids, regions))
    bonds = {
        pair: [numbering.of(group_of[min(pair)], face) for face in faces]
        for pair, faces in bonded.items()
    }
    # The two libraries carry different OpenCASCADE builds, so shapes travel as files.
    with tempfile.TemporaryDirectory(prefix="geomgen-brep-") as folder:
        files = []
        for index, group_parts in enumerate(members):
            path = Path(folder) / f"{index}.brep"
            if not write_brep(Compound.makeCompound(part.shape for part in group_parts), path):
                raise MeshError(f"{path} could not be written.")
            files.append(Group(str(path), numbering.signatures[index]))
        part_of = {solid: part.name for part in meshed for solid in part.solids}
        plan = Plan(files, part_of, {}, settings.growth, settings.order, settings.max_elements)
        raw = _first_valid_mesh(plan, sizes, settings.time_limit)
    return model_of(name, raw, meshed, bonds)


def _first_valid_mesh(
    plan: Plan, sizes: Mapping[str, Mapping[Entity, float]], time_limit: float
) -> RawMesh:
    """`sizes` is by part. Each attempt has a new process, as gmsh cannot recover from errors."""
    start, failed, reason, subject = time.monotonic(), set[str](), "", ""
    for delaunay, factor in _ATTEMPTS:
        scaled = {entity: size for own in sizes.values() for entity, size in own.items()}
        scaled |= {entity: size * factor for part in failed for entity, size in sizes[part].items()}
        try:
            outcome = run_isolated(
                make_tetrahedra,
                replace(plan, sizes=scaled, delaunay=delaunay),
                subject=parts_text(sorted(sizes)),
                time_limit=max(time_limit - int(time.monotonic() - start), min(time_limit, 1)),
            )
        except CrashError:
            outcome = Failure("gmsh crashed", list(failed or sizes))
        except TimeLimitError:
            if not reason:
                raise
            raise MeshError(
                f"gmsh could not mesh {subject}: {reason}. Further attempts exceeded "
                f"mesh.time_limit, which is {time_limit:g} s. {_REMEDY}"
            ) from None
        if isinstance(outcome, RawMesh):
            if factor < 1:
                warn(
                    f"The requested sizes gave no valid mesh of {subject} ({reason}), "
                    f"so they were multiplied by {factor:g}.",
                    "adjusted-mesh",
                )
            return outcome
        failed, reason = failed.union(outcome.parts), outcome.reason
        subject = parts_text(sorted(failed))
    raise MeshError(
        f"gmsh could not mesh {subject} in {len(_ATTEMPTS)} attempts: {reason}. {_REMEDY}"
    )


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
            raise MeshError(f"Region {region!r} has a shape that is not on part {part.name!r}.")
