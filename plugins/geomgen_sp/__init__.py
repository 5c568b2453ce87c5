"""The Russian codes: SP 20 and SP 14 for loads, and SP 16 for steel."""

from geomgen_sp.loads import Sp20
from geomgen_sp.steel import Sp16

__all__ = ["Sp16", "Sp20"]
