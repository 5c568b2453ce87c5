"""Section properties of angles, tubes and rectangles, from their dimensions in mm."""

import numpy as np

from geomgen.model.arrays import Floats
from geomgen.model.sections.profiles import Outline, Profile

_TUBE_SIDES = 24
_ARC_STEPS = 2000


def angle(leg: float, thickness: float, root: float, toe: float) -> Profile:
    """An equal angle with a root fillet, and a fillet on the inner edge of each toe.

    The outline starts at the heel. Points 2-4, 5-7 and 8-10 are the start, middle and end of the
    three fillets. The torsion constant is Roark's for an L section, which allows for the root.
    """
    fine = _angle_boundary(leg, thickness, root, toe, _ARC_STEPS)
    area, centroid, iy, iz = _symmetric_polygon(fine)
    slim, short = thickness / leg, thickness / (leg - thickness)
    inscribed = 2 * (2 * thickness + 3 * root - 2**0.5 * (2 * root + thickness))
    j = (
        leg * thickness**3 * (1 / 3 - 0.21 * slim * (1 - slim**4 / 12))
        + (leg - thickness) * thickness**3 * (1 / 3 - 0.105 * short * (1 - short**4 / 192))
        + (0.07 + 0.076 * root / thickness) * inscribed**4
    )
    outline = _outline(_angle_boundary(leg, thickness, root, toe, 2) - [centroid, 0.0])
    return Profile(f"L{leg:g}x{thickness:g}", area, iy, iz, j, "angle", (leg, thickness), outline)


def tube(diameter: float, wall: float) -> Profile:
    bore = diameter - 2 * wall
    area = np.pi * (diameter - wall) * wall
    inertia = area * (diameter**2 + bore**2) / 16
    angles = np.linspace(0, 2 * np.pi, _TUBE_SIDES, endpoint=False)
    outline = _outline(diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)]))
    name = f"tube {diameter:g}x{wall:g}"
    return Profile(name, area, inertia, inertia, 2 * inertia, "tube", (diameter, wall), outline)


def rectangle(width: float, depth: float) -> Profile:
    """`width` lies along y. The torsion constant is Saint-Venant's series."""
    long, short = max(width, depth), min(width, depth)
    odd = np.arange(1.0, 200.0, 2.0)
    series = float((np.tanh(odd * np.pi * long / (2 * short)) / odd**5).sum())
    j = long * short**3 / 3 * (1 - 192 * short / (np.pi**5 * long) * series)
    area = width * depth
    iy, iz = area * depth**2 / 12, area * width**2 / 12
    name = f"rect {width:g}x{depth:g}"
    return Profile(name, area, iy, iz, j, "rect", (width, depth), box_outline(width, depth))


def box_outline(width: float, depth: float) -> Outline:
    y, z = width / 2, depth / 2
    return ((-y, -z), (y, -z), (y, z), (-y, z))


def _angle_boundary(leg: float, thickness: float, root: float, toe: float, steps: int) -> Floats:
    """Anticlockwise from the heel at the origin, with the axis of symmetry along y."""
    quarter = np.linspace(0, np.pi / 2, steps + 1)
    arc = np.column_stack([np.cos(quarter), np.sin(quarter)])
    first_toe = np.array([leg - toe, thickness - toe]) + toe * arc
    fillet = thickness + root - root * arc[::-1]
    along_legs = np.vstack([[0, 0], [leg, 0], first_toe, fillet, first_toe[::-1, ::-1], [0, leg]])
    return np.asarray(along_legs @ np.array([[1.0, -1.0], [1.0, 1.0]]) / 2**0.5)


def _symmetric_polygon(points: Floats) -> tuple[float, float, float, float]:
    """Area, the centroid's y, iy and iz of a polygon that is symmetric about y."""
    (y, z), (next_y, next_z) = points.T, np.roll(points, -1, axis=0).T
    cross = y * next_z - next_y * z
    area = float(cross.sum()) / 2
    centroid = float(cross @ (y + next_y)) / (6 * area)
    iy = float(cross @ (z**2 + z * next_z + next_z**2)) / 12
    iz = float(cross @ (y**2 + y * next_y + next_y**2)) / 12 - area * centroid**2
    return area, centroid, iy, iz


def _outline(points: Floats) -> Outline:
    return tuple((y, z) for y, z in points.tolist())
