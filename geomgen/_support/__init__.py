"""General utilities for names, message wording, warnings and child processes."""
