"""The report of a solved job."""
