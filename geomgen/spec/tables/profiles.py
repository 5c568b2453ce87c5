"""[profiles.NAME]."""

from geomgen.spec.base import Table
from geomgen.spec.quantities import Area, SecondMoment


class ProfileTable(Table):
    """A cross-section given by its properties about the principal axes."""

    area: Area
    """Enough for a pinned bar."""
    iy: SecondMoment | None = None
    """About local y."""
    iz: SecondMoment | None = None
    """About local z."""
    j: SecondMoment | None = None
    """The torsion constant."""
