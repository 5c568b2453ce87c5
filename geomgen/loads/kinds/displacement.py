"""A prescribed displacement or rotation."""

from collections.abc import Iterator

import numpy as np

from geomgen.errors import SpecError
from geomgen.loads.target import Target
from geomgen.model import Displacement, Load, Vector
from geomgen.spec.tables.loads import DOFS, DisplacementTable


def loads(target: Target, displacement: DisplacementTable | Vector) -> Iterator[Load]:
    model, nodes, key = target.model, target.nodes, target.key
    amounts = (
        displacement
        if isinstance(displacement, tuple)
        else [getattr(displacement, d) for d in DOFS]
    )
    given = {dof: amount for dof, amount in enumerate(amounts) if amount is not None}
    if not given or (max(given) > 2 and target.solid):
        raise SpecError(f"{key}.displacement: give x, y or z. Only a frame's nodes also rotate.")
    if any(amount for dof, amount in given.items() if dof > 2):
        for node in nodes[model.hinges()[nodes]][:1]:
            raise SpecError(
                f"{key}.displacement rotates node {node + 1}, where only pinned bars meet, so no "
                "member would follow it. Make a member there rigid."
            )
    for plane in model.symmetry:
        on_plane = np.isclose(model.nodes[nodes, plane.axis], plane.offset)
        if given.get(plane.axis) and on_plane.any():
            raise SpecError(f"{key}.displacement moves the symmetry plane. Remove mesh.symmetry.")
    # A region on one side alone already has its warning that the mirror image moves too.
    if target.share == 0.5 ** len(model.symmetry):
        target.require_symmetric([amount or 0.0 for amount in amounts[:3]])
    for dof, amount in given.items():
        yield Displacement(
            nodes, dof, np.full(len(nodes), np.radians(amount) if dof > 2 else amount)
        )
