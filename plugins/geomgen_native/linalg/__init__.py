"""Sparse linear algebra for every analysis: equations and eigenvalues. It knows no Model."""
