"""[site]."""

from geomgen.spec.base import Table


class SiteTable(Table):
    """Where the structure stands, for design-code loads."""
