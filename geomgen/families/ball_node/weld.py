"""The position of the weld relative to the holes."""

import numpy as np

from geomgen.families.ball_node.node import Bolt, Node, even_directions, frame
from geomgen.families.ball_node.parameters import BallNodeParameters
from geomgen.model import Floats, Vector
from geomgen.plugin import warn


def weld_clearances(node: Node, normals: Floats) -> Floats:
    """The arc in mm from the weld's edge to the edge of each hole, as (normal, bolt)."""
    axes = np.array([bolt.axis for bolt in node.bolts]).reshape(-1, 3)
    holes = np.array([bolt.hole_radius for bolt in node.bolts])
    latitudes = np.arcsin(np.minimum(np.abs(normals @ axes.T), 1))
    outside = np.arcsin(holes / node.radius) + np.arcsin(node.weld_half_width / node.radius)
    root = np.arcsin(np.array([*holes, node.parameters.root_gap / 2]) / node.inner_radius)
    return np.asarray(node.radius * (latitudes - np.maximum(outside, root[:-1] + root[-1])))


def best_weld_normal(parameters: BallNodeParameters) -> tuple[Vector, float]:
    """The normal of the plane farthest from every hole, and the clearance, negative if it cuts."""
    node = Node(parameters)
    if not node.bolts:
        return parameters.weld_normal, np.inf
    normals = even_directions(8000)[:4000]
    steps = np.linspace(-1, 1, 21)
    for reach in (0.05, 0.005, 0.0):
        best = normals[np.argmax(weld_clearances(node, normals).min(axis=1))]
        x, y, _ = frame(best)
        normals = (best + reach * (steps[:, None, None] * x + steps[:, None] * y)).reshape(-1, 3)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    rounded = np.round(best, 3) + 0.0
    clearance = weld_clearances(node, rounded[None] / np.linalg.norm(rounded)).min()
    return (float(rounded[0]), float(rounded[1]), float(rounded[2])), float(clearance)


def bolts_on_ring(node: Node) -> list[Bolt]:
    """The bolts whose inner washer reaches the backing ring."""
    if not node.parameters.backing_ring:
        return []
    bore = node.inner_radius - node.parameters.ring_thickness
    ring = np.arcsin(node.parameters.ring_width / 2 / bore)
    return [
        bolt
        for bolt in node.bolts
        if np.arcsin(min(abs(float(bolt.axis @ node.normal)), 1))
        < ring + np.arcsin(min((bolt.washer_radius + 1) / bore, 1))
    ]


def warn_of_weld(node: Node) -> None:
    clearances = weld_clearances(node, node.normal[None])[0]
    if cut := [node.bolts[index] for index in np.flatnonzero(clearances < 0)]:
        normal, clearance = best_weld_normal(node.parameters)
        remedy = (
            f"weld_normal = {list(normal)} clears every hole, by {clearance:.1f} mm."
            if clearance >= 0
            else "No plane clears every hole of this ball."
        )
        warn(f"The weld runs through the hole of {_listed(cut)}. {remedy}", "clash")
    if touching := bolts_on_ring(node):
        warn(f"The backing ring is cut away for the inner washer of {_listed(touching)}.", "clash")


def _listed(bolts: list[Bolt]) -> str:
    return f"bolt{'s' * (len(bolts) > 1)} {', '.join(str(bolt.number) for bolt in bolts)}"
