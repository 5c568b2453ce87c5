"""Isoparametric elements: shape-function gradients and element matrices, a batch at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from geomgen.model import (
    CELL_TYPES,
    Floats,
    Indices,
    Material,
    Model,
    point_measures,
    quadrature_rule,
)
from geomgen.plugin import SolverError
from geomgen_native.wording import point_text

_BATCH_ENTRIES = 400_000
"""Of element matrices: small enough that a batch stays in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Neighbouring elements of one type and part: (element, node) and (element, node, 3)."""

    type: str
    part: str
    material: Material
    nodes: Indices
    coordinates: Floats

    def gradients(self, rule: str = "stiffness") -> tuple[Floats, Floats]:
        """dN/dx as (element, point, x, node), and each point's volume as (element, point)."""
        slopes, weights = _slopes(self.type, rule)
        jacobian = slopes.reshape(-1, slopes.shape[2]) @ self.coordinates
        # With the matrix indices first, each term below is one long vector operation.
        j = np.ascontiguousarray(jacobian.reshape(-1, 3, 3).transpose(1, 2, 0))
        adjugate = np.empty_like(j)
        for a, b in np.ndindex(3, 3):
            adjugate[b, a] = j[a - 2, b - 2] * j[a - 1, b - 1] - j[a - 2, b - 1] * j[a - 1, b - 2]
        determinant = (j[0] * adjugate[:, 0]).sum(axis=0)
        if not determinant.min() > 0:
            centre = self.coordinates[determinant.argmin() // len(weights)].mean(axis=0)
            raise SolverError(
                f"An element of part {self.part!r} near {point_text(centre)} is flat or inside "
                "out. Mesh again with another size."
            )
        inverse = np.ascontiguousarray((adjugate / determinant).transpose(2, 0, 1))
        volumes = determinant.reshape(-1, len(weights)) * weights
        return inverse.reshape(*volumes.shape, 3, 3) @ slopes, volumes

    def stiffness(self) -> Floats:
        """(element, i, a, j, b) = ∫ λ Na,i Nb,j + μ Na,j Nb,i + μ δij Na,k Nb,k dV, in N/mm."""
        gradients, volumes = self.gradients()
        count, points, _, size = gradients.shape
        flat = gradients.reshape(count, points, 3 * size)
        weighted = flat * (self.material.shear_modulus * volumes[..., None])
        products = (weighted.transpose(0, 2, 1) @ flat).reshape(count, 3, size, 3, size)
        matrices = products * lame_ratio(self.material)
        matrices += products.transpose(0, 3, 2, 1, 4)
        trace = products[:, 0, :, 0] + products[:, 1, :, 1] + products[:, 2, :, 2]
        for axis in range(3):
            matrices[:, axis, :, axis] += trace
        return np.asarray(matrices)

    def mass(self) -> Floats:
        """(element, a, b) = ∫ ρ Na Nb dV, in tonnes."""
        shape = CELL_TYPES[self.type].shape(quadrature_rule(self.type)[0])
        masses = point_measures(self.type, self.coordinates) * self.material.density * 1e-12
        return np.tensordot(masses, shape[:, :, None] * shape[:, None, :], 1)

    def geometric_stiffness(self, displacement: Floats) -> Floats:
        """(element, a, b) = ∫ Na,i σij Nb,j dV, in N/mm along each axis."""
        gradients, volumes = self.gradients()
        stress = self.stresses(gradients, displacement) * volumes[..., None, None]
        shape = len(gradients), -1, gradients.shape[3]
        return gradients.reshape(shape).swapaxes(1, 2) @ (stress @ gradients).reshape(shape)

    def stresses(self, gradients: Floats, displacement: Floats) -> Floats:
        """Tensors in MPa as (element, point, 3, 3), from (node, 3) of the whole model."""
        count, points, _, size = gradients.shape
        slope = gradients.reshape(count, -1, size) @ displacement[self.nodes]
        slope = slope.reshape(count, points, 3, 3) * self.material.shear_modulus
        swelling = lame_ratio(self.material) * np.einsum("epii->ep", slope)
        stress = slope + slope.swapaxes(2, 3)
        for axis in range(3):
            stress[..., axis, axis] += swelling
        return np.asarray(stress)


def batches(model: Model) -> Iterator[Batch]:
    for block in model.blocks:
        cells = block.nodes[np.argsort(block.nodes[:, 0], kind="stable")]
        step = _BATCH_ENTRIES // (3 * cells.shape[1]) ** 2
        for start in range(0, len(cells), step):
            nodes = cells[start : start + step]
            material = model.materials[block.part]
            yield Batch(block.type, block.part, material, nodes, model.nodes[nodes])


def lame_ratio(material: Material) -> float:
    """λ/μ."""
    return 2 * material.poisson / (1 - 2 * material.poisson)


def _stiffness_rule(cell_type: str) -> tuple[Floats, Floats]:
    """The points of CalculiX's C3D4, C3D10, C3D8, C3D20, C3D6 and C3D15, so the solvers agree."""
    order = CELL_TYPES[cell_type].order
    if cell_type.startswith("tetra"):
        return quadrature_rule(cell_type, order)
    if cell_type.startswith("hexahedron"):
        return quadrature_rule(cell_type)
    across, along = quadrature_rule("triangle", order), quadrature_rule("line", 2 * order)
    i, j = np.indices((len(across[1]), len(along[1]))).reshape(2, -1)
    return np.hstack([across[0][i], along[0][j]]), across[1][i] * along[1][j]


def sampling_rule(cell_type: str) -> tuple[Floats, Floats]:
    """One point toward each corner: where stresses are most accurate (Barlow, 1976)."""
    return quadrature_rule(cell_type, 2)


@cache
def _slopes(cell_type: str, rule: str) -> tuple[Floats, Floats]:
    points, weights = {"stiffness": _stiffness_rule, "sampling": sampling_rule}[rule](cell_type)
    return np.ascontiguousarray(CELL_TYPES[cell_type].gradient(points).swapaxes(1, 2)), weights
