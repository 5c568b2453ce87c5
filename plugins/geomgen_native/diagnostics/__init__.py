"""Warnings where a result is right for the model, but may mislead about the structure."""
