"""Reads what ccx wrote, and turns it into results."""
