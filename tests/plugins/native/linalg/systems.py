"""Small matrices for the tests of the linear algebra."""

import numpy as np
from scipy import sparse

from geomgen_native.linalg.equations import Equations
from geomgen_native.linalg.layout import Layout
from geomgen_native.linalg.options import NativeOptions


def random_matrix(seed, count=150):
    """Sparse, positive definite, and often in several pieces; and points for its blocks."""
    random = np.random.default_rng(seed)
    graph = sparse.random_array((count, count), density=0.004 * (1 + seed), rng=random)
    A = sparse.kron(graph, np.ones((3, 3)), format="csr")
    A.data = random.normal(size=A.nnz)
    A += A.T
    A += sparse.diags_array(abs(A).sum(axis=1) + 1)
    return A.tobsr((3, 3)), random.random((count, 3)).round(1)


def laplacian(*counts):
    """Of a grid, along each of three axes alike, so that every eigenvalue is at least triple."""
    A = sparse.csr_array((1, 1))
    for n in counts:
        A = sparse.kronsum(sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)), A)
    points = np.indices((*counts, 1, 1)[:3]).reshape(3, -1).T.astype(float)
    return sparse.kron(A, np.eye(3), format="csr").tobsr((3, 3)), points


def layout_of(points):
    free, ends = np.ones(points.shape, bool), np.arange(len(points)).repeat(2).reshape(-1, 2)
    return Layout(points, free, ends, ~free, ~free[:, 0])


def equations_of(K, points, method, **options):
    options = NativeOptions(solid_method="auto" if method == "exact" else method, **options)
    return Equations(K, layout_of(points), options, exact=method == "exact")
