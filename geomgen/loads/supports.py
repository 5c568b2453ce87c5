"""Turns the spec's [[supports]] into restraints and springs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geomgen._support.events import warn
from geomgen.errors import SpecError
from geomgen.fem.surfaces import node_weights
from geomgen.loads.solid_regions import check_one_kind, check_rotations
from geomgen.loads.target import Target
from geomgen.model import CellBlock, Model, SpringSection, Support
from geomgen.spec.tables.loads import DOFS, StiffnessTable, SupportTable


def with_supports(
    model: Model, own: Sequence[SupportTable], given: Sequence[SupportTable]
) -> Model:
    """One of the spec's replaces the family's on the same region."""
    placed = [(Target.named(model, f"supports.{i}", t.region), t) for i, t in enumerate(given)]
    replaced = {target.region for target, _ in placed}
    kept = [table for table in own if table.region not in replaced]
    placed[:0] = [(Target.named(model, "the family's support", t.region), t) for t in kept]
    supports = (_restraint(target, table) for target, table in placed)
    springs = (_springs(target, table.stiffness) for target, table in placed if table.stiffness)
    model = replace(model, supports=(*model.supports, *supports), blocks=(*model.blocks, *springs))
    for target, table in placed[len(kept) :]:
        _warn_if_overridden(model, target, table, placed[: len(kept)])
    return model


def _warn_if_overridden(
    model: Model, target: Target, table: SupportTable, own: Sequence[tuple[Target, SupportTable]]
) -> None:
    """A spring or a hinge does nothing on nodes that another support fixes."""
    sprung = {name for name, stiffness in table.stiffness or () if stiffness}
    fixed = {DOFS[dof] for dof in np.flatnonzero(model.held()[target.nodes].all(axis=0))}
    problem = "another support fixes its nodes in the direction of a spring" * bool(sprung & fixed)
    for other, clamp in own:
        shared = np.isin(target.nodes, other.nodes)
        hinged = shared.all() and set(table.fixed) < set(clamp.fixed) and not target.solid
        if hinged or (shared.any() and sprung & set(clamp.fixed)):
            problem = f"the family's support on {other.region!r} stays. Name that region instead"
    if problem:
        message = f"{target.key} does not act as written: {problem}."
        warn(message, "overridden-input", f"the support on region {target.region!r}")


def _restraint(target: Target, table: SupportTable) -> Support:
    dofs = sorted({DOFS.index(direction) for direction in table.fixed})
    if target.solid and dofs:
        if dofs[-1] > 2 and dofs[:3] != [0, 1, 2]:
            raise SpecError(
                f"{target.key}.fix = {list(table.fix)}: a solid's nodes have no rotations. "
                "Restrain x, y or z; restraining a whole face also stops it rotating."
            )
        if "fix" in table.model_fields_set:
            check_rotations(target.model, target.region, dofs, target.key)
        dofs = [dof for dof in dofs if dof < 3]
    return Support(target.region, tuple(dofs))


def _springs(target: Target, table: StiffnessTable) -> CellBlock:
    """Shared as a uniform traction is, so that an even settlement stresses a solid evenly."""
    model, key = target.model, f"{target.key}.stiffness"
    total = target.share * np.array([stiffness or 0.0 for _, stiffness in table])
    if len(target.members):
        raise SpecError(f"{key}: springs act on nodes, and {target.region!r} is of members.")
    if total[3:].any() and (target.solid or model.hinges()[target.nodes].any()):
        raise SpecError(
            f"{key}: a rotational spring needs a beam's node. The nodes of solids and of pinned "
            "bars have no rotation."
        )
    if target.solid:
        check_one_kind(model, target.region, target.key)
    nodes, weights = node_weights(model, target.region)
    if weights.min() < -0.05 * weights.max():
        raise SpecError(
            f"{key}: springs cannot be spread evenly over region {target.region!r}. Put them on "
            'faces of mesh.method = "tetrahedra", or on edges or vertices.'
        )
    shares = weights.clip(0) / weights.clip(0).sum()
    return CellBlock(
        "vertex", nodes[:, None], target.region, SpringSection(np.outer(shares, total))
    )
