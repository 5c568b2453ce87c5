"""Reading, units, validation and messages for the spec file."""
