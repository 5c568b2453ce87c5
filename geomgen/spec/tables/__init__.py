"""The tables of a spec that are common to every family."""
