"""The spec's tables as a model's supports, masses and load cases."""
