"""Parts from a CadQuery script."""
