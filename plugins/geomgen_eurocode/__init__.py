"""The Eurocodes: EN 1990 and EN 1991 for loads, and EN 1993 for steel."""

from geomgen_eurocode.loads import En1991
from geomgen_eurocode.steel import En1993

__all__ = ["En1991", "En1993"]
