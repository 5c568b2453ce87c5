"""Reads nodal results at many thousands of points in the ball's wall."""

import numpy as np
from scipy.sparse import csr_array

from geomgen.errors import MeshError
from geomgen.fem.point_location import Located
from geomgen.model import Floats, Model


def sampler(model: Model, points: Floats, reach: float) -> csr_array:
    """The matrix that takes a nodal field to its values at points in or on the ball.

    Under symmetry a point is read at its mirror image. None may be over `reach` off the mesh.
    """
    ball = Model("", model.nodes, tuple(block for block in model.blocks if block.part == "ball"))
    found = Located(ball, points * mirror_signs(model, points), reach)
    if np.isinf(found.gaps).any():
        raise MeshError(
            f"The mesh strays over {reach:.2g} mm from the ball, which is too far to rate it. "
            "Use a smaller mesh.size, and mesh.order = 2."
        )
    return found.matrix()


def mirror_signs(model: Model, points: Floats) -> Floats:
    signs = np.ones_like(points)
    for plane in model.symmetry:
        signs[points[:, plane.axis] < -1e-9, plane.axis] = -1
    return signs
