"""The ties as ccx makes them, which the reactions must allow for."""

import numpy as np
from scipy import sparse

from geomgen.model import Model
from geomgen.plugin import project_surface
from geomgen_calculix.deck.solids import TIE_REACH, face_size


def tie_weights(model: Model) -> sparse.csr_array:
    """(node, node): the nodes that each tied node follows. The first tie to claim it wins."""
    size = len(model.nodes)
    weights, free = sparse.csr_array((size, size)), np.ones(size, dtype=bool)
    for tie in model.ties:
        found = project_surface(model, tie.secondary, tie.primary)
        touching = found.tied(tie, found.gaps <= TIE_REACH * face_size(model, tie.primary))
        tied = touching & free[found.nodes] & (found.faces != found.nodes[:, None]).all(axis=1)
        free[found.nodes[tied]] = False
        places = np.repeat(found.nodes[tied], 8), found.faces[tied].ravel()
        weights += sparse.csr_array((found.weights[tied].ravel(), places), shape=(size, size))
    return weights
