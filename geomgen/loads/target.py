"""Where a table of the spec acts, with what every kind of load needs to know of that place."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen._support.name_matching import find_name
from geomgen.errors import SpecError, suggest
from geomgen.fem.regions import check_mirrored_region, is_solid, region_members
from geomgen.fem.surfaces import distribute
from geomgen.loads.solid_regions import check_bearing, check_one_kind
from geomgen.model import Floats, Indices, MemberLoad, Model, NodalLoad

ZERO = np.zeros(3)


@dataclass(frozen=True, eq=False)
class Target:
    model: Model
    key: str
    """The table's place in the spec, for messages."""
    region: str = ""
    """Empty for the whole model."""

    @classmethod
    def named(cls, model: Model, key: str, name: str) -> "Target":
        check_mirrored_region(model, find_name(name, model.region_shares) or name, key)
        if (region := find_name(name, model.node_sets)) is None:
            hint = suggest(name, model.node_sets)
            raise SpecError(f"{key}.region = {name!r}: no such region. {hint}")
        return cls(model, key, region)

    @property
    def nodes(self) -> Indices:
        return self.model.node_sets[self.region]

    @cached_property
    def members(self) -> Indices:
        return region_members(self.model, self.region)

    @cached_property
    def solid(self) -> bool:
        return is_solid(self.model, self.region)

    @property
    def share(self) -> float:
        """Of a total over the region: what acts on the side that symmetry keeps."""
        return self.model.region_shares.get(self.region, 1.0)

    def along_members(self, per_length: Floats) -> MemberLoad:
        return MemberLoad(self.members, np.tile(per_length, (len(self.members), 1)))

    def traction(self, force: Floats = ZERO, moment: Floats = ZERO) -> NodalLoad:
        """These totals, spread over a solid's region."""
        self.require_symmetric(tuple(force), tuple(moment))
        check_one_kind(self.model, self.region, self.key)
        check_bearing(self.model, self.region, tuple(force), self.key)
        return distribute(self.model, self.region, tuple(force), tuple(moment))

    def require_symmetric(self, force: Sequence[float], moment: Sequence[float] = ()) -> None:
        for plane in self.model.symmetry:
            if force[plane.axis] or any(m for axis, m in enumerate(moment) if axis != plane.axis):
                raise SpecError(
                    f"{self.key} is not symmetric about the plane {'xyz'[plane.axis]} = "
                    f"{plane.offset:g}, so half of the structure cannot stand for the whole. "
                    "Remove mesh.symmetry."
                )
