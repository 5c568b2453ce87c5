"""Parametric geometry and mesh generator with solver plugins."""

__version__ = "0.1.0"
