"""The wind areas of a frame: member by member with shielding, or as a closed outline."""

from dataclasses import replace

import numpy as np

from geomgen.actions.structure import Storey, Structure
from geomgen.actions.wind_areas import WindArea
from geomgen.errors import SpecError
from geomgen.model import Floats
from geomgen.protocols.load_code import Body

_DENSEST = 0.8
_WINDWARD_DEPTH = 0.15
_SECOND_FACE = 0.8
"""A tower's drag covers two faces, so it needs this much leeward area for each windward."""


def frame_body(structure: Structure, direction: Floats) -> Body:
    rises = np.array([max(s.top - s.bottom, 1.0) for s in structure.sections])
    shown = structure.projected_widths(direction) * structure.frame.lengths
    areas = [
        _silhouette(structure, s, direction, shown[s.members]) or shown[s.members].sum()
        for s in structure.sections
    ]
    widths = np.array(areas) / rises
    width = float(np.average(widths, weights=rises))
    if not structure.round:
        # Area over rise means nothing for a level frame, which has no rise.
        across = np.ptp(structure.frame.joints @ [-direction[1], direction[0], 0.0])
        width = min(width, float(across + (shown / structure.frame.lengths).max()))
    return Body(max(width, 1.0), float(structure.heights.max()), structure.foot)


def frame_areas(structure: Structure, direction: Floats, ice: Floats | float) -> list[WindArea]:
    """`ice` is the thickness of the coating on each member."""
    shown = structure.projected_widths(direction, ice) * structure.frame.lengths
    closed = structure.rules.wind_table.outline in ("round", "solid")
    load = _closed if closed else _lattice
    return [
        load(structure, direction, section, shown[section.members])
        for section in structure.sections
        if shown[section.members].sum() > 1e-6
    ]


def _lattice(structure: Structure, direction: Floats, section: Storey, shown: Floats) -> WindArea:
    basis, wind = structure.basis, structure.rules.wind_table
    outline = _outline(structure, section, direction)
    offsets, depth = _offsets(structure, section, direction)
    if section.width is not None:
        basis.assume(
            "No code covers a round lattice. Its windward and leeward halves are taken as the two "
            "faces of a square tower, each member with the area that it shows to the wind."
        )
        windward, spacing = _windward_half(offsets, depth), 1.0
    else:
        basis.assume(
            "Every member takes wind on the area that it shows, those of side faces too, which "
            "errs on the safe side. Cladding takes none unless it is given as equipment."
        )
        windward = (offsets <= (_WINDWARD_DEPTH - 0.5) * depth + 1e-6).astype(float)
        across = outline / max(section.top - section.bottom, 1.0)
        spacing = round(depth / max(min(across, np.ptp(structure.heights)), 1.0), 6)
    face = float(shown @ windward)
    solidity = min(face / outline, 1.0) if outline else 1.0
    if wind.solidity is not None:
        solidity = basis.given("Solidity φ", wind.solidity)
    two_faces = section.width is not None or shown.sum() - face >= _SECOND_FACE * face
    tower = structure.tower and two_faces and 0.5 <= spacing <= 2
    scale = 1.0
    if solidity > _DENSEST:
        if section.width is None:
            spacing, tower = np.inf, False
        else:
            basis.unverified(f"the lattice formula is valid up to φ = {_DENSEST} (SP 20 В.1.14)")
            basis.assume(
                f"{section.name} is denser than the lattice formula allows. The formula is kept, "
                "on no more area than the outline's; it gives more than a closed cylinder takes."
            )
            scale = min(outline / face, 1.0)
    flat, rounded, shielding = structure.rules.wind.lattice_drag(solidity, spacing, tower)
    if wind.shielding is not None:
        shielding = basis.given("Shielding η", wind.shielding)
    drag = np.where(structure.tubes[section.members], float(rounded), float(flat))
    if wind.drag is not None:
        drag[:] = basis.given("cx of members", wind.drag)
    if wind.plan_factor is not None:
        drag *= basis.given("k1", wind.plan_factor)
    drag_areas = scale * drag * shown * (windward + shielding * (1 - windward))
    return replace(
        _area(structure, section, np.outer(drag_areas, direction), scale * face, outline),
        leeward=scale * (shown.sum() - face),
        solidity=solidity,
        shielding=shielding,
    )


def _closed(structure: Structure, direction: Floats, section: Storey, shown: Floats) -> WindArea:
    rules, wind = structure.rules, structure.rules.wind_table
    outline = _silhouette(structure, section, direction, shown)
    if not outline:
        raise SpecError(
            f"site.wind.outline: {section.name} encloses no area as the wind sees it. "
            'Use "lattice", or choose another direction.'
        )
    sides = rules.face_coefficients()
    if sides is None:
        if wind.outline == "round":
            single_line = outline == shown.sum()
            length = structure.frame.lengths[section.members].sum()
            diameter = outline / (length if single_line else section.top - section.bottom)
            body = frame_body(structure, direction)
            drag, _ = rules.cylinder_coefficients(diameter, body)
        elif wind.drag is not None:
            drag = structure.basis.given("cx", wind.drag)
        else:
            raise SpecError('site.wind.outline = "solid" needs drag, or windward and leeward.')
        sides = drag / 2, drag / 2
    windward = _windward_half(*_offsets(structure, section, direction))
    drag_areas = np.zeros(len(shown))
    for coefficient, side in zip(sides, (windward, 1 - windward), strict=True):
        weights = shown * side if shown @ side > 1e-6 else shown
        drag_areas += coefficient * outline * weights / weights.sum()
    return _area(structure, section, np.outer(drag_areas, direction), outline, outline)


def _area(
    structure: Structure, section: Storey, drag_areas: Floats, area: float, outline: float
) -> WindArea:
    span = section.bottom, section.top
    heights = structure.read_at(structure.member_heights[section.members], *span)
    return WindArea(section.name, *span, True, section.members, heights, drag_areas, area, outline)


def _ends(structure: Structure, section: Storey) -> Floats:
    return structure.frame.joints[structure.frame.members[section.members]]


def _offsets(structure: Structure, section: Storey, direction: Floats) -> tuple[Floats, float]:
    """How far each member's middle lies downwind of the section's centre, and the whole depth."""
    along = _ends(structure, section) @ direction
    centre = (along.min() + along.max()) / 2 if section.width is None else along.mean()
    return along.mean(axis=1) - centre, float(np.ptp(along))


def _windward_half(offsets: Floats, depth: float) -> Floats:
    return np.where(np.abs(offsets) <= 1e-6 * depth + 1e-6, 0.5, 1.0 * (offsets < 0))


def _silhouette(structure: Structure, section: Storey, direction: Floats, shown: Floats) -> float:
    """Members that form no loop, as a pole's, show at least their own area."""
    ends = structure.frame.members[section.members]
    single_line = section.width is None and len(ends) < len(np.unique(ends))
    return max(_outline(structure, section, direction), float(shown.sum()) * single_line)


def _outline(structure: Structure, section: Storey, direction: Floats) -> float:
    """Its area as the wind sees it: the family's trapezoid, or else the convex hull."""
    if section.width is not None:
        return section.width * (section.top - section.bottom)
    from scipy.spatial import ConvexHull  # Slow to import, and towers never need it.

    view = np.array([[-direction[1], direction[0], 0.0], [0.0, 0.0, 1.0]])
    points = _ends(structure, section).reshape(-1, 3) @ view.T
    points -= points.mean(axis=0)
    spread = np.linalg.svd(points, compute_uv=False)
    return float(ConvexHull(points).volume) if spread[1] > 1e-6 * spread[0] + 1e-6 else 0.0
