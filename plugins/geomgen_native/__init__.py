"""geomgen's own solver, for frames and solids. It needs no other program."""

from geomgen_native.solver import NativeSolver

__all__ = ["NativeSolver"]
