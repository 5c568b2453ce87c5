"""Stress along a meridian, from a bolt's hole to its equator."""

import numpy as np

from geomgen.families.ball_node.node import Bolt, Node, angles_between, directions_about, frame
from geomgen.families.ball_node.wall_stress import (
    WallLines,
    hole_angle,
    polar_angles,
    sampler,
    usable,
)
from geomgen.model import Chart, DataTable, Findings, Floats, Model, Series, von_mises

_CURVES = ("Outside", "Inside", "Linearised outside", "Linearised inside", "Membrane")


def surface_stress(
    node: Node, model: Model, stress: Floats, directions: Floats
) -> tuple[Floats, Floats]:
    """The von Mises stress on the outer and inner surfaces, without linearisation."""
    outside = directions * node.outer_radii(directions)[:, None]
    points = np.vstack([outside, directions * node.inner_radius])
    both = von_mises(sampler(node, model, points) @ stress)
    return both[: len(directions)], both[len(directions) :]


def meridian(node: Node, model: Model, stress: Floats, through: Floats) -> Findings:
    """The stresses on the meridian that runs from the nearest bolt through this direction."""
    bolt = max(node.bolts, key=lambda bolt: float(bolt.axis @ through))
    x, y, _ = frame(bolt.axis) @ through
    polar = _polar_angles(node, bolt)
    directions = directions_about(bolt.axis, polar, np.arctan2(y, x))
    holes = [angles_between(directions, b.axis) < hole_angle(node, b) - 1e-9 for b in node.bolts]
    solid = np.cumsum(np.any(holes, axis=0)) == 0
    polar, directions = polar[solid], directions[solid]
    wall = WallLines(node, model, directions).linearise(stress)
    linear = np.where(usable(node, directions), [wall.outside, wall.inside, wall.membrane], np.nan)
    curves = np.vstack([*surface_stress(node, model, stress, directions), linear])
    title = f"Stress along a meridian from bolt {bolt.number}"
    note = (
        "Von Mises stress, on the meridian through the governing point. r/R is the sine of the "
        "angle from the bolt's axis. The surface peak at a washer's rim grows as the mesh is "
        "refined, so the checks use the linearised stress."
    )
    figures = np.column_stack(
        [np.degrees(polar).round(2), np.sin(polar).round(4), *curves.round(1)]
    )
    rows = [[None if np.isnan(value) else value for value in row] for row in figures.tolist()]
    columns = ["Angle, °", "r/R", *(f"{curve}, MPa" for curve in _CURVES)]
    series = [
        Series(label, np.degrees(polar)[np.isfinite(values)], values[np.isfinite(values)])
        for label, values in zip(_CURVES, curves, strict=True)
    ]
    return Findings(
        tables=(DataTable(title, columns, rows, note, file="meridian.csv"),),
        charts=(Chart(title, "Angle from the bolt's axis, °", "Stress, MPa", series, note),),
    )


def _polar_angles(node: Node, bolt: Bolt) -> Floats:
    near = polar_angles(node, bolt)
    far = np.radians(np.concatenate([np.arange(0, 60, 2.0), np.arange(60, 91, 5.0)]))
    return np.concatenate([near, far[far > near[-1] + 0.01]])
