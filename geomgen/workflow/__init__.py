"""One spec's way through the stages, and the calls to plugins."""
