"""Wind, snow, ice and earthquake on a structure, whatever the design code."""
