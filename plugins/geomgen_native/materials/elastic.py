"""Isotropic linear elasticity."""

import numpy as np

from geomgen.model import Floats, Material


class Elastic:
    """σ = λ·tr(ε)·I + 2μ·ε, in MPa."""

    def __init__(self, material: Material) -> None:
        self.young, self.poisson = material.young, material.poisson
        self.mu = material.shear_modulus
        self.lam = self.mu * 2 * self.poisson / (1 - 2 * self.poisson)

    def stress(self, H: Floats) -> Floats:
        """(…, 3, 3), from the displacement gradient."""
        stress = H + H.swapaxes(-1, -2)
        stress *= self.mu
        mean = self.lam * np.einsum("...ii->...", H)
        for axis in range(3):
            stress[..., axis, axis] += mean
        return stress

    def energy_density(self, stress: Floats) -> Floats:
        """From (…, 6) as xx, yy, zz, xy, yz, zx."""
        squares, trace = stress**2 @ [1, 1, 1, 2, 2, 2], stress[..., :3].sum(axis=-1)
        return np.asarray(squares / (4 * self.mu) - self.poisson * trace**2 / (2 * self.young))
