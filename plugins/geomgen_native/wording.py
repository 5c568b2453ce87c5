"""Points, directions and lists of parts, as messages show them."""

from collections.abc import Iterable

import numpy as np

from geomgen.model import Floats, Model


def point_text(point: Floats) -> str:
    return "(" + ", ".join(f"{value:.6g}" for value in np.round(point, 3) + 0.0) + ")"


def direction_text(direction: Floats) -> str:
    """The letter of an axis, or else the unit vector."""
    axis = int(np.abs(direction).argmax())
    unit = direction / np.linalg.norm(direction) * np.sign(direction[axis])
    return "xyz"[axis] if unit[axis] > 1 - 1e-6 else point_text(unit)


def parts_text(parts: Iterable[str]) -> str:
    names = [repr(name) for name in dict.fromkeys(parts)]
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return f"part{'s' if len(names) > 1 else ''} {', '.join(names[:5])}{more}"


def node_text(model: Model, node: int) -> str:
    x, y, z = np.round(model.nodes[node], 1) + 0.0
    return f"node {node + 1} at ({x:.8g}, {y:.8g}, {z:.8g}) mm"
