"""The wind areas of a solid: pressure on its outer faces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geomgen.actions.structure import Structure
from geomgen.actions.wind_areas import WindArea
from geomgen.errors import SpecError
from geomgen.fem.cells import CELL_TYPES
from geomgen.fem.quadrature import quadrature_rule, tangents
from geomgen.fem.surfaces import face_cells
from geomgen.model import Floats, Indices, Model
from geomgen.protocols.load_code import Body
from geomgen.spec.tables.wind import WindTable


@dataclass(frozen=True, eq=False)
class Skin:
    """A face region's integration points, each with its outward normal times its area."""

    nodes: Indices
    normals: Floats
    _points: Indices
    _places: Indices
    _shapes: Floats

    def at_nodes(self, values: Floats) -> Floats:
        """(point, k) values, shared among the nodes as their shape functions say."""
        columns = (values[self._points] * self._shapes[:, None]).T
        return np.column_stack([np.bincount(self._places, c, len(self.nodes)) for c in columns])


def skin_of(model: Model, region: str, key: str) -> Skin:
    if not len(model.face_sets.get(region, ())):
        raise SpecError(f"{key} needs faces, and region {region!r} has none.")
    normals, points, nodes, shapes = [], [], [], []
    start = 0
    for kind, cells in face_cells(model, model.face_sets[region]).items():
        local, weights = quadrature_rule(kind)
        along = tangents(kind, model.nodes[cells], local)
        normals.append((np.cross(along[:, :, 0], along[:, :, 1]) * weights[:, None]).reshape(-1, 3))
        points.append(np.repeat(start + np.arange(len(normals[-1])), cells.shape[1]))
        nodes.append(np.repeat(cells, len(weights), axis=0).ravel())
        shapes.append(np.tile(CELL_TYPES[kind].shape(local).ravel(), len(cells)))
        start += len(normals[-1])
    distinct, places = np.unique(np.concatenate(nodes), return_inverse=True)
    return Skin(
        distinct, np.vstack(normals), np.concatenate(points), places, np.concatenate(shapes)
    )


def solid_areas(structure: Structure, direction: Floats) -> tuple[list[WindArea], Body]:
    wind = structure.rules.wind_table
    if wind.outline == "lattice":
        raise SpecError('site.wind.outline = "lattice" is for frames. Choose "round" or "solid".')
    for plane in structure.model.symmetry:
        if plane.axis == 2 or abs(direction[plane.axis]) > 1e-9:
            raise SpecError(
                f"The wind is not symmetric about the plane {'xyz'[plane.axis]} = "
                f"{plane.offset:g}. Remove mesh.symmetry, or set site.wind.direction in it."
            )
    storeys = _storeys(structure, wind, direction)
    rise = sum(top - bottom for _, _, bottom, top, _ in storeys)
    width = sum(outline for *_, outline in storeys) / structure.modelled_share / rise
    body = Body(width, float(structure.heights.max()), structure.foot)
    areas = []
    for name, skin, bottom, top, outline in storeys:
        diameter = outline / structure.modelled_share / (top - bottom)
        pressures = _pressures(structure, direction, skin, outline, diameter, body)
        heights = structure.read_at(structure.heights[skin.nodes], bottom, top)
        drag_areas = skin.at_nodes(-pressures[:, None] * skin.normals)
        areas.append(
            WindArea(name, bottom, top, False, skin.nodes, heights, drag_areas, outline, outline)
        )
    return areas, body


def _storeys(
    structure: Structure, wind: WindTable, direction: Floats
) -> list[tuple[str, Skin, float, float, float]]:
    """The name, skin, bottom, top and outline area of each, as modelled."""
    if wind.surface is not None:
        region = structure.region(wind.surface, "site.wind.surface")
        skin = skin_of(structure.model, region, "site.wind.surface")
        facing = skin.normals @ direction
        front, back = -facing[facing < 0].sum(), facing[facing > 0].sum()
        heights = structure.heights[skin.nodes]
        if min(front, back) < 0.9 * max(front, back) or front < 1e-9 or np.ptp(heights) < 1e-9:
            raise SpecError(
                f"site.wind.surface: region {region!r} must contain the outer faces all round, "
                "windward and leeward."
            )
        return [(region, skin, heights.min(), heights.max(), float(front))]
    if not structure.round:
        raise SpecError("site.wind.surface: name the region of outer faces that the wind meets.")
    return [
        (
            panel.region,
            skin_of(structure.model, panel.region, "The wind"),
            panel.bottom - structure.ground,
            panel.top - structure.ground,
            (panel.bottom_width + panel.top_width)
            / 2
            * (panel.top - panel.bottom)
            * structure.modelled_share,
        )
        for panel in structure.exposure.panels
    ]


def _pressures(
    structure: Structure, direction: Floats, skin: Skin, outline: float, diameter: float, body: Body
) -> Floats:
    """Coefficients at the skin's points, which give the outline's drag exactly on any mesh."""
    rules, basis, wind = structure.rules, structure.basis, structure.rules.wind_table
    facing = -skin.normals @ direction
    cosine = facing / np.linalg.norm(skin.normals, axis=1)
    sides = rules.face_coefficients()
    if sides is None and wind.outline != "solid" and (structure.round or wind.outline == "round"):
        drag, ends = rules.cylinder_coefficients(diameter, body)
        basis.unverified("the pressure round a cylinder (SP 20 В.1.12), adjusted to give its drag")
        sideways = skin.normals @ np.array([-direction[1], direction[0], 0.0])
        angles = np.degrees(np.arctan2(sideways, facing))
        upright = np.hypot(sideways, facing) / np.linalg.norm(skin.normals, axis=1)
        reynolds = rules.wind.reynolds(diameter, body.height)
        usual = upright * cylinder_pressure(angles, reynolds, ends)
        return np.asarray(usual + cosine * (drag * outline - usual @ facing) / (cosine @ facing))
    if sides is None:
        if wind.drag is None:
            raise SpecError(
                "site.wind: the drag of this shape is not known. Give drag, or windward and "
                'leeward, or outline = "round" for a cylinder.'
            )
        sides = basis.given("cx", wind.drag), 0.0
    basis.assume("Faces that lie along the wind take no suction.")
    front, back = cosine > 1e-6, cosine < -1e-6
    shares = sides[0] * front / facing[front].sum() + sides[1] * back / facing[back].sum()
    return np.asarray(outline * shares)


def cylinder_pressure(angle: ArrayLike, reynolds_number: float, ends: float = 1.0) -> Floats:
    """cβ at `angle` degrees from the windward line; `ends` is kλ. Unverified (SP 20 В.1.12)."""
    at = np.log10(reynolds_number), np.log10([5e5, 2e6, 1e7])
    peak_angle, peak = np.interp(*at, (85, 80, 75)), np.interp(*at, (-2.2, -1.9, -1.5))
    wake_angle, wake = np.interp(*at, (135, 120, 105)), np.interp(*at, (-0.4, -0.7, -0.8))
    beta = np.abs(np.asarray(angle, dtype=float))
    front = 1 + (peak - 1) * np.sin(np.pi / 2 * beta / peak_angle) ** 2
    behind = np.interp(beta, (peak_angle, wake_angle), (peak, wake))
    value = np.where(beta < peak_angle, front, behind)
    return np.asarray(np.where(value < 0, ends * value, value))
