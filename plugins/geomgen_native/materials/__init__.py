"""Constitutive laws, vectorised over the points of an element block."""
