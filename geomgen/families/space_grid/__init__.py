"""The `space-grid` family: a double-layer roof of tubes on hollow balls."""

from dataclasses import replace
from functools import partial

import numpy as np

from geomgen.families.space_grid.layout import Layout, chords
from geomgen.families.space_grid.parameters import SpaceGridParameters
from geomgen.model import (
    DataTable,
    Exposure,
    Findings,
    Indices,
    JointBall,
    MemberGroup,
    Roof,
    Wireframe,
    default_y_axes,
)
from geomgen.plugin import (
    Context,
    Design,
    Family,
    LoadTable,
    MassTable,
    Spec,
    SpecError,
    SupportTable,
    warn,
)

MAX_MEMBERS = 1_000_000
_HEAVIEST_ROOF_LOAD = 0.05
"""A pressure in MPa that is far above any snow or crowd load."""


class SpaceGridFamily(Family):
    description = "A double-layer roof grid of tubes on hollow balls"
    Parameters = SpaceGridParameters

    def design(self, parameters: SpaceGridParameters, context: Context) -> Design:
        layout = _layout(parameters)
        ball = JointBall(
            parameters.ball_diameter, parameters.ball_wall, context.spec.material_of("balls")
        )
        supports, supported = _supports(parameters, layout)
        _warn_of_default_bearings(parameters, context.spec)
        wireframe = _wireframe(parameters, layout, context.spec)
        if wireframe.lengths.min() <= 1.5 * ball.diameter:
            raise SpecError(
                f"geometry: the shortest bar is {wireframe.lengths.min():g} mm between centres, "
                f"too short for balls {ball.diameter:g} mm across. Lengths default to mm."
            )
        roof = layout.roof_regions()
        joint_sets = {
            "roof": layout.top.ravel(),
            "soffit": layout.bottom.ravel(),
            "joints": np.arange(len(wireframe.joints)),
            **{region: joints for region, (joints, _) in roof.items()},
            **supported,
        }
        areas = {region: len(joints) * area for region, (joints, area) in roof.items()}
        joint_mass = ball.mass if parameters.joint_mass is None else parameters.joint_mass
        masses = {region: parameters.roofing * area * 1e-6 for region, area in areas.items()}
        masses["joints"] = joint_mass * len(wireframe.joints)
        return Design(
            replace(wireframe, joint_sets=joint_sets, ball=ball),
            supports=supports,
            loads=_roof_loads(parameters, areas),
            masses=tuple(MassTable(region=at, mass=mass) for at, mass in masses.items() if mass),
            exposure=Exposure(roofs=(_roof(layout),)),
            describe=partial(_describe, layout, wireframe, masses["joints"]),
        )


def _layout(parameters: SpaceGridParameters) -> Layout:
    span, module = parameters.span, parameters.module
    x, y = span if isinstance(span, tuple) else (span, span)
    bays = round(x / module), round(y / module)
    if min(bays) < 2:
        raise SpecError(
            f"geometry.span = {min(x, y):g} mm holds fewer than two modules of {module:g} mm."
        )
    if (members := 8 * bays[0] * bays[1]) > MAX_MEMBERS:
        raise SpecError(
            f"The grid would have {members:,} members, over the limit of {MAX_MEMBERS:,}. "
            f"Use a larger geometry.module than {module:g} mm."
        )
    along_x, along_y = x / bays[0], y / bays[1]
    if max(abs(along_x - module), abs(along_y - module)) > 1e-3 * module:
        warn(
            f"geometry.module = {module:g} mm does not divide the span, so the grid has "
            f"{bays[0]} × {bays[1]} modules of {along_x:.0f} × {along_y:.0f} mm.",
            "adjusted-geometry",
        )
    depth = parameters.depth or (along_x * along_y / 2) ** 0.5
    return Layout((x, y), bays, depth, parameters.elevation)


def _wireframe(parameters: SpaceGridParameters, layout: Layout, spec: Spec) -> Wireframe:
    pinned = parameters.joints == "pinned"

    def group(name: str, field: str) -> MemberGroup:
        source = field if getattr(parameters, field) else "profile"
        typed, key = getattr(parameters, source), f"geometry.{source}"
        profile = spec.named_profile(typed, key, bends=not pinned)
        keys = (f"geometry.{field}",)
        return MemberGroup(name, profile, spec.material_of(name), profile_keys=keys)

    groups = (
        group("top_chords", "top_profile"),
        group("bottom_chords", "bottom_profile"),
        replace(group("diagonals", "diagonal_profile"), role="web"),
    )
    kinds = [chords(layout.top), chords(layout.bottom), layout.diagonals()]
    joints, members = layout.joints(), np.vstack(kinds)
    group_index = np.repeat(np.arange(len(kinds)), [len(kind) for kind in kinds])
    y_axes = default_y_axes(joints, members)
    return Wireframe(joints, members, groups, group_index, y_axes, np.full(len(members), pinned))


def _supports(
    parameters: SpaceGridParameters, layout: Layout
) -> tuple[tuple[SupportTable, ...], dict[str, Indices]]:
    if parameters.supports == "none":
        return (), {}
    corners_only = parameters.supports == "corners"
    spacing = max(layout.spans) if corners_only else parameters.column_spacing or 0.0
    bearings, guides_x, guides_y = layout.bearings(spacing)
    if parameters.bearings == "fixed":
        return (SupportTable(region="bearings", fix=("x", "y", "z")),), {"bearings": bearings}
    supports = (
        SupportTable(region="bearings", fix=("z",)),
        SupportTable(region="guides_x", fix=("x",)),
        SupportTable(region="guides_y", fix=("y",)),
    )
    return supports, {"bearings": bearings, "guides_x": guides_x, "guides_y": guides_y}


def _warn_of_default_bearings(parameters: SpaceGridParameters, spec: Spec) -> None:
    if spec.supports and "supports" not in parameters.model_fields_set:
        warn(
            "[[supports]] add to the bearings along the edges, which are the default. Say which "
            'you mean: geometry.supports = "edges" keeps them, and "none" removes them.',
            "assumed-input",
            "the roof without its default bearings",
        )


def _roof_loads(parameters: SpaceGridParameters, areas: dict[str, float]) -> tuple[LoadTable, ...]:
    for case, pressure in parameters.roof_loads.items():
        if abs(pressure) > _HEAVIEST_ROOF_LOAD:
            warn(
                f"geometry.roof_loads.{case} is {pressure:g} MPa, which no roof carries. "
                f'Did you mean "{pressure:g} kPa"?',
                "doubtful-unit",
                f"the unit of geometry.roof_loads.{case}",
            )
    return tuple(
        LoadTable(case=case, region=region, force=(0.0, 0.0, -pressure * area))
        for case, pressure in parameters.roof_loads.items()
        for region, area in areas.items()
    )


def _roof(layout: Layout) -> Roof:
    areas = np.zeros(layout.top.size)
    for joints, area in layout.roof_regions().values():
        areas[joints] = area
    return Roof("roof", float(areas.sum()), shares=areas / areas.sum())


def _describe(layout: Layout, wireframe: Wireframe, joints_mass: float) -> Findings:
    steel = (float(wireframe.masses.sum()) + joints_mass) / (np.prod(layout.spans) * 1e-6)
    rows = (
        ("Modules", " × ".join(map(str, layout.bays))),
        ("Module, mm", " × ".join(f"{module:.0f}" for module in layout.modules)),
        ("Depth, mm", layout.depth),
        ("Shorter span / depth", min(layout.spans) / layout.depth),
        ("Balls", len(wireframe.joints)),
        ("Bars", len(wireframe.members)),
        ("Steel with joints, kg/m²", float(steel)),
    )
    figures = {"bays": layout.bays, "modules": layout.modules, "depth": layout.depth}
    return Findings(
        tables=(DataTable("Space grid", ("Quantity", "Value"), rows),),
        assumptions=(
            "Purlins bring the roof's loads to the top joints, so the chords carry no bending.",
            "The balls are rigid and are not checked here: `geomgen joint` writes a spec for one.",
        ),
        summary={"space_grid": {**figures, "steel_per_area": float(steel)}},
    )
