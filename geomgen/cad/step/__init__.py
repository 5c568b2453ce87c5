"""Parts from a STEP file."""
