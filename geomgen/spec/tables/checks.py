"""[checks]."""

from geomgen.spec.base import Table


class ChecksTable(Table):
    """Design-code checks of members."""
