"""Names from the file, made distinct."""

from geomgen.plugin import SafeNames


class DistinctNames(SafeNames):
    """SCAD allows two cases or groups of one name. The second gets "_2"."""

    def __init__(self) -> None:
        super().__init__(max_length=500)

    def spell(self, name: str) -> str:
        return name
