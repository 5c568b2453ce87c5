"""The two ways in which the eigensolver's subspace grows: with K's factor, or with a rough inverse.

Each stores its basis V as rows, with H, the projection of B. θ and Y are H's eigenpairs, falling.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from geomgen.model import Flags, Floats
from geomgen_native.linalg.matrices import Operator, column_dots

NOISE = 1e-12
"""Beside the largest |μ|, a value this small is round-off: a shape that moves no mass, say."""


class Factor(Protocol):
    """K = L·Lᵀ."""

    def forward(self, b: Floats, /) -> Floats:
        """L⁻¹·b."""

    def backward(self, y: Floats, /) -> Floats:
        """L⁻ᵀ·y."""


@dataclass(frozen=True, eq=False)
class Pencil:
    """B·x = μ·K·x. `K` and `precondition`, its rough inverse, serve where there is no `factor`."""

    B: Operator
    K: Operator
    precondition: Operator
    free: Flags
    factor: Factor | None = None


class DenseFactor:
    """For a pencil with so few free rows that a subspace would fill them."""

    def __init__(self, pencil: Pencil) -> None:
        self._E = E = np.equal.outer(np.arange(pencil.free.size), np.flatnonzero(pencil.free)) * 1.0
        self._inverse = np.linalg.inv(np.linalg.cholesky(E.T @ (pencil.K(E) if E.size else E)))

    def forward(self, b: Floats) -> Floats:
        return self._E @ (self._inverse @ (self._E.T @ b))

    def backward(self, y: Floats) -> Floats:
        return self._E @ (self._inverse.T @ (self._E.T @ y))


class Lanczos:
    """The block Krylov space of L⁻¹·B·L⁻ᵀ, with thick restarts (Wu and Simon, 2000).

    All residuals lie in the span of the next block, so a narrow block serves many pairs.
    """

    def __init__(self, pencil: Pencil, count: int, block: int, start: Floats | None) -> None:
        assert pencil.factor is not None
        self._B, self._factor, size = pencil.B, pencil.factor, pencil.free.size
        self.tracked = min(2 * count + 10 * block, size) + block
        self._V, self._kept = np.empty((self.tracked, size)), count + 3 * block
        self.H, self._coupled, self._radius = np.zeros((0, 0)), 0, 0.0
        if start is None or start.shape[1] < block:
            start = self._factor.backward(np.random.default_rng(0).random((size, block)) - 0.5)
        else:
            start = start @ np.eye(block)[np.arange(start.shape[1]) % block]
        W = self._rows(start)
        self._next, self._R = _orthonormalise(W, self._V[:0], NOISE * float(np.linalg.norm(W)))
        if len(self._next):
            self.expand(np.zeros(0), self.H)

    @property
    def exhausted(self) -> bool:
        return not len(self._next) or len(self.H) >= self._V.shape[1]

    def vectors(self, Y: Floats) -> Floats:
        X = self._V[: len(Y)].T @ Y
        return self._factor.backward(X) if X.size else X

    def residuals(self, theta: Floats, Y: Floats, allowed: Floats) -> Floats:
        self._radius = max(self._radius, float(np.abs(theta).max(initial=0)))
        if not len(Y):
            return theta
        return np.asarray(np.linalg.norm(self._R @ Y[self._coupled :], axis=0))

    def expand(self, theta: Floats, Y: Floats) -> None:
        V, Q = self._V, self._next
        if len(self.H) + len(Q) > len(V):
            V[: self._kept] = Y[:, : self._kept].T @ V[: len(Y)]
            self.H, self._coupled = np.diag(theta[: self._kept]), 0
        used, end = len(self.H), len(self.H) + len(Q)
        V[used:end] = Q
        W = self._rows(self._factor.backward(Q.T))
        h = W @ V[self._coupled : end].T
        W -= h @ V[self._coupled : end]
        self.H = np.pad(self.H, (0, len(Q)))
        self.H[used:, self._coupled :], self._coupled = h, used
        least = 1e-3 * NOISE * max(self._radius, float(np.abs(h).max()))
        self._next, self._R = _orthonormalise(W, V[:end], least)

    def _rows(self, X: Floats) -> Floats:
        return np.ascontiguousarray(self._factor.forward(self._B(X)).T)


def _orthonormalise(W: Floats, V: Floats, least: float) -> tuple[Floats, Floats]:
    """Orthonormal rows Q, orthogonal to V, and R such that Rᵀ·Q is what the rows W add to V."""
    R = np.eye(len(W))
    while len(W):
        h = W @ V.T
        W -= h @ V
        squares, U = np.linalg.eigh(W @ W.T)
        largest = max(squares[-1], float((h**2).sum()))
        # Directions lost in round-off stay in, to be measured again once the others are out.
        norms = np.sqrt(np.maximum(squares, 1e-14 * largest))
        real = norms * np.linalg.norm(U.T @ R, axis=1) > least
        W, R = (U[:, real] / norms[real]).T @ W, (U[:, real] * norms[real]).T @ R
        if (squares[real] > 1e-3 * largest).all():
            break
    return W, R


class Davidson:
    """A K-orthonormal basis that grows by preconditioned residuals, one for each unconverged pair.

    A restart keeps the previous Ritz vectors too (GD+k: Stathopoulos, 2007).
    """

    exhausted = False

    def __init__(self, pencil: Pencil, count: int, block: int, start: Floats | None) -> None:
        self._pencil, self._count, self.tracked = pencil, count, block
        self._V, self._KV = np.empty((2, 5 * block, pencil.free.size))
        self.H = self._previous = np.zeros((0, 0))
        self._norms, self._active = np.zeros(block), np.ones(block, dtype=bool)
        random = np.random.default_rng(0).standard_normal((pencil.free.size, block))
        self._append(pencil.precondition(random * pencil.free[:, None]))
        if start is not None:
            self._append(start)

    def vectors(self, Y: Floats) -> Floats:
        return self._V[: len(Y)].T @ Y

    def residuals(self, theta: Floats, Y: Floats, allowed: Floats) -> Floats:
        """Converged pairs are skipped. But pairs change places, so all are checked at the end."""
        norms, corrections = self._norms[: len(theta)], []
        active, self._active = self._active[: len(theta)], np.zeros(self.tracked, dtype=bool)
        for chosen in map(np.flatnonzero, (active, ~active)):
            if len(chosen):
                y = Y[:, chosen]
                r = self._pencil.B(self.vectors(y)) - self._KV[: len(y)].T @ (y * theta[chosen])
                z = self._pencil.precondition(r)
                norms[chosen] = np.sqrt(np.abs(column_dots(r, z)))
                self._active[chosen] = norms[chosen] > allowed[chosen]
                corrections.append(z[:, self._active[chosen]])
            if self._active[: self._count].any():
                break
        self._active[len(theta) :], self._corrections = True, corrections
        return norms

    def expand(self, theta: Floats, Y: Floats) -> None:
        Z, leading = np.hstack(self._corrections), Y[:, np.flatnonzero(self._active[: len(Y)])]
        self._corrections = []
        if len(Y) + Z.shape[1] > len(self._V):
            previous = np.pad(self._previous, ((0, len(Y) - len(self._previous)), (0, 0)))
            Q = np.linalg.qr(np.hstack([Y[:, : 3 * self.tracked // 2], previous]))[0]
            for rows in (self._V, self._KV):
                rows[: Q.shape[1]] = Q.T @ rows[: len(Q)]
            self.H, leading = Q.T @ self.H @ Q, Q.T @ leading
        self._previous = leading
        self._append(Z)

    def _append(self, Z: Floats) -> None:
        used = len(self.H)
        V, KV = self._V[:used], self._KV[:used]
        before = column_dots(Z, Z)
        Z = Z - V.T @ (KV @ Z)
        # What is left of a vector that the basis already spans is round-off.
        Z *= column_dots(Z, Z) > 1e-14 * before
        # A plain orthonormal basis first: a slender part's corrections are nearly parallel.
        Z = Z @ _orthonormaliser(Z.T @ Z, 1e-12)
        if not Z.size:
            return
        Z -= V.T @ (KV @ Z)
        KZ = self._pencil.K(Z)
        C = _orthonormaliser(Z.T @ KZ, 1e-11).T
        end = used + len(C)
        np.matmul(C, Z.T, out=self._V[used:end])
        np.matmul(C, KZ.T, out=self._KV[used:end])
        self.H = np.pad(self.H, (0, len(C)))
        h = (self._V[:end] @ self._pencil.B(Z)) @ C.T
        self.H[:, used:], self.H[used:] = h, h.T


def _orthonormaliser(gram: Floats, smallest: float) -> Floats:
    """Combinations that make vectors with this Gram matrix orthonormal, less any dependent ones."""
    scales = 1 / np.sqrt(np.maximum(gram.diagonal(), 1e-300))
    squares, U = np.linalg.eigh(gram * scales * scales[:, None])
    kept = squares > smallest
    return np.asarray(scales[:, None] * U[:, kept] / np.sqrt(squares[kept]))
