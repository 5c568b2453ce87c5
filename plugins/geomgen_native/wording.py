"""Nodes, as messages name them."""

import numpy as np

from geomgen.model import Model
from geomgen.plugin import point_text


def node_text(model: Model, node: int | np.integer) -> str:
    return f"node {node + 1} at {point_text(np.round(model.nodes[node], 1))} mm"
