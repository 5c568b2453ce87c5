"""Integration over cells: points in reference coordinates, and their weights."""

from functools import cache

import numpy as np

from geomgen.fem.cells import CELL_TYPES
from geomgen.model.arrays import Floats

Rule = tuple[Floats, Floats]


@cache
def quadrature_rule(cell_type: str, degree: int | None = None) -> Rule:
    """(point, coordinate) and (point,), exact for polynomials up to `degree`.

    The default integrates the product of two shape functions exactly on an undistorted cell.
    """
    cell = CELL_TYPES[cell_type]
    degree = 2 * cell.order if degree is None else degree
    dimension = len(cell.corners[0])
    if cell_type.startswith(("triangle", "tetra")):
        return _simplex(dimension, degree)
    line = np.polynomial.legendre.leggauss(degree // 2 + 1)
    across = (line[0][:, None], line[1])
    if cell_type.startswith("wedge"):
        return product_rule(_simplex(2, degree), across)
    rule = across
    for _ in range(dimension - 1):
        rule = product_rule(rule, across)
    return rule


def product_rule(first: Rule, second: Rule) -> Rule:
    i, j = np.indices((len(first[1]), len(second[1]))).reshape(2, -1)
    return np.hstack([first[0][i], second[0][j]]), first[1][i] * second[1][j]


def tangents(cell_type: str, coordinates: Floats, points: Floats) -> Floats:
    """dx/dξ as (cell, point, ξ, x), from node coordinates as (cell, node, 3)."""
    slopes = CELL_TYPES[cell_type].gradient(points).transpose(0, 2, 1)
    flat = slopes.reshape(-1, slopes.shape[2]) @ coordinates
    return flat.reshape(len(coordinates), *slopes.shape[:2], 3)


def point_measures(cell_type: str, coordinates: Floats) -> Floats:
    """The length, area or volume that each default point stands for, as (cell, point)."""
    points, weights = quadrature_rule(cell_type)
    first, *others = np.moveaxis(tangents(cell_type, coordinates, points), 2, 0)
    spanned = np.cross(first, others[0]) if others else first
    if len(others) == 2:
        return np.asarray(np.einsum("cpx,cpx->cp", spanned, others[1]) * weights)
    return np.asarray(np.linalg.norm(spanned, axis=-1) * weights)


def _simplex(dimension: int, degree: int) -> Rule:
    volume = 1 / 2 if dimension == 2 else 1 / 6
    if degree == 2:
        # One point toward each corner, placed to match the second moments.
        near = (1 - (dimension + 2) ** -0.5) / (dimension + 1)
        points = near + (1 - (dimension + 1) * near) * np.eye(dimension + 1, dimension, -1)
        return points, np.full(dimension + 1, volume / (dimension + 1))
    # A cube collapsed onto the simplex, one axis at a time (Stroud's conical product).
    rule = _gauss_jacobi(degree // 2 + 1, 0)
    for power in range(1, dimension):
        rule = product_rule(rule, _gauss_jacobi(degree // 2 + 1, power))
        rule[0][:, :-1] *= 1 - rule[0][:, -1:]
    return rule


def _gauss_jacobi(count: int, power: int) -> Rule:
    """For the weight (1 − x)^power on 0 to 1, from the three-term recurrence (Golub-Welsch)."""
    k = np.arange(1, count)
    s = 2 * k + power
    diagonal = np.concatenate([[-power / (power + 2)], -(power**2) / (s * (s + 2))])
    beside = 2 * k * (k + power) / (s * np.sqrt(s**2 - 1))
    roots, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return (roots[:, None] + 1) / 2, vectors[0] ** 2 / (power + 1)
