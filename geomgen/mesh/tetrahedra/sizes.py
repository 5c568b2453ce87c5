"""Chooses element sizes from walls, curves and the spec, and estimates the element count."""

from collections.abc import Mapping, Sequence
from math import floor, log, pi, sqrt

from cadquery import Face, Shape

from geomgen._support.events import warn
from geomgen.cad.shapes import diagonal_of, dimension_of, moments_of, subshapes
from geomgen.cad.walls import Wall, walls_of
from geomgen.errors import SpecError
from geomgen.protocols.design import Part
from geomgen.spec.tables.mesh import MeshTable

_PER_CUBE, _PER_SQUARE = 4.3, 4 / sqrt(3)
"""Tetrahedra in a cube, and triangles in a square, whose side is the element size."""
_TARGET_COUNT = 40_000
"""Automatic sizes grow to keep near this count, up to `_MAX_ASPECT_RATIO` wall thicknesses."""
_MAX_ASPECT_RATIO = 10
_STEP = 1.2
"""Automatic local sizes are rounded down to powers of this, so that few differ."""


def choose_sizes(parts: Sequence[Part], settings: MeshTable) -> dict[Shape, float]:
    """A size for each solid, and for the faces, edges and vertices that need a smaller one."""
    solids = [solid for part in parts for solid in subshapes(part.shape, 3)]
    if settings.size is None:
        sizes = _automatic(solids, settings)
    else:
        walls = {s: walls_of(s, settings.size, planes=False) for s in solids if settings.curvature}
        sizes = _with_faces(dict.fromkeys(solids, settings.size), walls, {}, settings)
    largest = max(sizes.values())
    for region, size in settings.refine.items():
        if settings.size and size > settings.size:
            warn(
                f"mesh.refine.{region} is larger than mesh.size, so it changes nothing.",
                "unused-option",
            )
        for shape in _shapes_named(parts, region):
            sizes[shape] = min(sizes.get(shape, largest), size)
    return {shape: size / settings.fineness for shape, size in sizes.items()}


def check_count(sizes: Mapping[Shape, float], settings: MeshTable) -> None:
    count = estimated_count(sizes, settings.growth)
    if count > settings.max_elements:
        raise SpecError(
            f"Element sizes down to {min(sizes.values()):.3g} mm would give about "
            f"{float(f'{count:.2g}'):,.0f} elements, and the limit is {settings.max_elements:,}. "
            "Use a larger mesh.size or mesh.refine, or raise mesh.max_elements."
        )


def estimated_count(sizes: Mapping[Shape, float], growth: float) -> float:
    """The bulk of each solid, and the graded zones: ∫ dV / (size + growth · distance)³."""
    largest = max(sizes.values())
    count = 0.0
    for shape, typed in sizes.items():
        size, measure = max(typed, 1e-30), moments_of(shape)[0]
        finer = 1 - size / largest if size < largest else 0.0
        match dimension_of(shape):
            case 3:
                # A wall that is one element thick has three tetrahedra between two triangles.
                triangles = _PER_SQUARE * shape.Area() / size**2
                count += max(_PER_CUBE * measure / size**3 + 0.3 * triangles, 1.5 * triangles)
            case 2:
                count += _PER_CUBE / growth * measure / size**2 * (1 - (1 - finer) ** 2)
            case 1:
                count += _PER_CUBE * pi / 4 * measure / (size * growth**2) * finer**2
            case _:
                count += _PER_CUBE * pi / 2 * max(log(largest / typed) - 1, 0) / growth**3
    return count


def _automatic(solids: Sequence[Shape], settings: MeshTable) -> dict[Shape, float]:
    """Three quarters of the mean wall, 2V/A, and at most a fifteenth of the whole's diagonal."""
    means = {solid: 2 * moments_of(solid)[0] / solid.Area() for solid in solids}
    walls = {solid: walls_of(solid, 2 * mean) for solid, mean in means.items()}
    longest = diagonal_of(*solids) / 15
    # Linear elements take half the size for the same number of nodes.
    factor = settings.order / 2
    for _ in range(3):
        bases = {
            solid: min(factor * min(0.75 * mean, longest), _MAX_ASPECT_RATIO * mean)
            for solid, mean in means.items()
        }
        largest = max(bases.values())
        bases = {solid: _rounded(size, largest) for solid, size in bases.items()}
        sizes = _with_faces(bases, walls, means, settings)
        excess = estimated_count(sizes, settings.growth) / _TARGET_COUNT
        if excess < 1.2:
            break
        factor *= sqrt(excess)
    return sizes


def _with_faces(
    bases: Mapping[Shape, float],
    walls: Mapping[Shape, Mapping[Face, Wall]],
    means: Mapping[Shape, float],
    settings: MeshTable,
) -> dict[Shape, float]:
    """Adds the faces that curve, are thinner than their solid's mean, or meet a finer solid."""
    largest = max(bases.values())
    finest: dict[Shape, float] = {}
    coarsest: dict[Shape, float] = {}
    for solid, faces in walls.items():
        base = bases[solid]
        for face, wall in faces.items():
            size = base
            if solid in means:
                size *= min(1, max(1.5 * wall.thickness / means[solid], 1 / 4))
            if settings.curvature:
                size = min(size, max(2 * pi * wall.radius / settings.curvature, base / 5))
                # A chord then deviates by at most an eighth of the wall, so faces cannot cross.
                size = min(size, max(sqrt(wall.radius * wall.thickness), base / 20))
            finest[face] = min(finest.get(face, base), _rounded(size, largest))
            coarsest[face] = max(coarsest.get(face, base), base)
    return {**bases, **{face: size for face, size in finest.items() if size < coarsest[face]}}


def _rounded(size: float, largest: float) -> float:
    return largest * _STEP ** floor(log(size / largest, _STEP) + 0.25)


def _shapes_named(parts: Sequence[Part], name: str) -> list[Shape]:
    shapes = [shape for part in parts for shape in part.regions.get(name, ())]
    return shapes or [solid for part in parts if part.name == name for solid in part.shape.Solids()]
