"""The checks of a solved model, whatever the design code."""
