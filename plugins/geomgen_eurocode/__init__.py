"""The Eurocodes: EN 1990 and EN 1991 for loads, and EN 1993 for steel."""
