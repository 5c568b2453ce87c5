"""Turns the spec's loads on regions into a model's load cases."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from geomgen._support.events import warn
from geomgen._support.name_matching import find_name, fold_name
from geomgen.errors import SpecError, suggest
from geomgen.fem.regions import check_mirrored_region, region_members, spread
from geomgen.fem.surfaces import distribute, face_cells, node_weights
from geomgen.loads.solid_regions import check_bearing, check_one_kind
from geomgen.model import (
    GRAVITY,
    Displacement,
    Flags,
    LoadCase,
    MemberLoad,
    Model,
    NodalLoad,
    Pressure,
    Support,
    Vector,
)
from geomgen.spec.tables.loads import DOFS, LoadTable, MovementTable

Load = NodalLoad | MemberLoad | Pressure | Displacement
_ZERO = (0.0, 0.0, 0.0)


def load_cases(
    model: Model, own: Sequence[LoadTable], given: Sequence[LoadTable]
) -> tuple[dict[str, LoadCase], tuple[Support, ...]]:
    """The cases, and the further supports that their prescribed displacements need."""
    keyed = [("the family's load", table) for table in own]
    keyed += [(f"loads.{index}", table) for index, table in enumerate(given)]
    loads: dict[str, list[Load]] = {table.case: [] for _, table in keyed}
    _warn_of_spellings(loads)
    moved: dict[str, set[int]] = defaultdict(set)
    weighed: set[str] = set()
    for key, table in keyed:
        if table.self_weight:
            if table.case in weighed:
                warn(
                    f"{key}: case {table.case!r} already has self weight. It is counted once.",
                    "duplicate-self-weight",
                )
            _check_symmetric(model, key, (0.0, 0.0, -1.0), _ZERO)
            weighed.add(table.case)
        if table.region is None:
            continue
        region = known_region(model, table.region, key)
        for load in _loads(model, table, region, key):
            loads[table.case].append(load)
            if isinstance(load, Displacement):
                moved[region].add(load.dof)
    cases = {name: _case(name, found, name in weighed) for name, found in loads.items()}
    held = model.held()
    for case in cases.values():
        _warn_of_torn_supports(model, case, held)
    for region, dofs in moved.items():
        if len(cases) > 1 and not held[model.node_sets[region]][:, sorted(dofs)].all():
            warn(
                f"Region {region!r} is moved in one case, so every other case holds it still. If "
                "it is a support, add it to [[supports]]. If not, solve the other cases apart.",
                "prescribed-displacement",
                unchecked=f"the other cases with region {region!r} free",
            )
    return cases, tuple(Support(region, tuple(sorted(dofs))) for region, dofs in moved.items())


def known_region(model: Model, name: str, key: str) -> str:
    check_mirrored_region(model, find_name(name, model.region_shares) or name, key)
    found = find_name(name, model.node_sets)
    if found is None:
        raise SpecError(
            f"{key}.region = {name!r}: no such region. {suggest(name, model.node_sets)}"
        )
    return found


def _warn_of_spellings(cases: Iterable[str]) -> None:
    first: dict[str, str] = {}
    for name in cases:
        if (other := first.setdefault(fold_name(name), name)) != name:
            warn(
                f"{other!r} and {name!r} are two load cases, and do not add up. "
                "If they are one, spell them alike.",
                "similar-names",
            )


def _warn_of_torn_supports(model: Model, case: LoadCase, held: Flags) -> None:
    """A frame's foot may settle beside a fixed one, but one solid element cannot span the step."""
    if model.frame or not case.displacements:
        return
    moved = np.zeros(held.shape, dtype=bool)
    for move in case.displacements:
        moved[move.nodes, move.dof] = move.values != 0
    for block in model.blocks:
        leaving, staying = ((held & flags)[block.nodes].any(axis=1) for flags in (moved, ~moved))
        if (leaving & staying).any():
            warn(
                f"Case {case.name!r} moves some nodes of a support and holds their neighbours. "
                "That tears the part, and the stresses and forces there mean nothing.",
                "prescribed-displacement",
                unchecked=f"the stresses in case {case.name!r} beside the moved nodes",
            )
            return


def _warn_of_inner_faces(model: Model, region: str, key: str) -> None:
    for cells in face_cells(model, model.face_sets[region]).values():
        if len(np.unique(np.sort(cells, axis=1), axis=0)) < len(cells):
            warn(
                f"{key}.pressure: region {region!r} has faces between bonded parts. The pressure "
                "acts on both of their sides, and so cancels there.",
                "internal-face",
                unchecked=f"{key}.pressure on the faces between bonded parts",
            )
            return


def _case(name: str, loads: list[Load], self_weight: bool) -> LoadCase:
    return LoadCase(
        name,
        tuple(load for load in loads if isinstance(load, NodalLoad)),
        tuple(load for load in loads if isinstance(load, MemberLoad)),
        tuple(load for load in loads if isinstance(load, Pressure)),
        _without_repeats(name, [load for load in loads if isinstance(load, Displacement)]),
        (0.0, 0.0, -GRAVITY if self_weight else 0.0),
    )


def _without_repeats(case: str, moves: list[Displacement]) -> tuple[Displacement, ...]:
    """Two regions may share nodes, which must move once and not twice."""
    kept: list[Displacement] = []
    for move in moves:
        nodes = move.nodes
        for earlier in (m for m in kept if m.dof == move.dof):
            shared = np.isin(nodes, earlier.nodes)
            if shared.any() and earlier.values[0] != move.values[0]:
                raise SpecError(
                    f"Case {case!r} moves the same nodes by two amounts along {DOFS[move.dof]}."
                )
            nodes = nodes[~shared]
        if len(nodes):
            kept.append(Displacement(nodes, move.dof, move.values[: len(nodes)]))
    return tuple(kept)


def _loads(model: Model, table: LoadTable, region: str, key: str) -> Iterator[Load]:
    if table.pressure is not None:
        if region not in model.face_sets:
            raise SpecError(f"{key}.pressure needs faces, and region {region!r} has none.")
        _warn_of_inner_faces(model, region, key)
        yield Pressure(region, table.pressure)
    if table.displacement is not None:
        yield from _displacements(model, table.displacement, region, key)
    if table.force or table.moment or table.line_load:
        yield from (_frame_forces if model.frame else _solid_forces)(model, table, region, key)


def _displacements(
    model: Model, movement: MovementTable | Vector, region: str, key: str
) -> Iterator[Displacement]:
    amounts = movement if isinstance(movement, tuple) else [getattr(movement, d) for d in DOFS]
    given = {dof: amount for dof, amount in enumerate(amounts) if amount is not None}
    if not given or (max(given) > 2 and not model.frame):
        raise SpecError(f"{key}.displacement: give x, y or z. Only a frame's nodes also rotate.")
    nodes = model.node_sets[region]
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
    for dof, amount in given.items():
        yield Displacement(
            nodes, dof, np.full(len(nodes), np.radians(amount) if dof > 2 else amount)
        )


def _solid_forces(model: Model, table: LoadTable, region: str, key: str) -> Iterator[Load]:
    share = model.region_shares.get(region, 1.0)
    force, moment = share * np.array(table.force or _ZERO), share * np.array(table.moment or _ZERO)
    if table.line_load:
        if region not in model.edge_sets or region in model.face_sets:
            raise SpecError(f"{key}.line_load needs a region of edges, and {region!r} is not one.")
        force += np.array(table.line_load) * node_weights(model, region)[1].sum()
    _check_symmetric(model, key, tuple(force), tuple(moment))
    check_one_kind(model, region, key)
    check_bearing(model, region, tuple(force), key)
    yield distribute(model, region, force, moment)


def _frame_forces(model: Model, table: LoadTable, region: str, key: str) -> Iterator[Load]:
    members = region_members(model, region)
    force = np.array(table.force or _ZERO)
    if model.frame and len(members) and (table.force or table.line_load):
        per_length = force / model.frame.lengths[members].sum() + (table.line_load or _ZERO)
        yield MemberLoad(members, np.tile(per_length, (len(members), 1)))
        force = np.zeros(3)
    elif table.line_load:
        raise SpecError(f"{key}.line_load needs a region of members, and {region!r} is not one.")
    nodes, shares = spread(model, region)
    values = shares[:, None] * np.concatenate([force, table.moment or _ZERO])
    arms = model.nodes[nodes] - shares @ model.nodes[nodes]
    second = (shares * arms.T) @ arms
    inertia = np.trace(second) * np.eye(3) - second
    # Nodes that span a plane take a moment as forces, as a stiff platform would pass it on.
    if table.moment and np.linalg.eigvalsh(inertia)[0] > 1e-4 * np.trace(second):
        values[:, :3] += shares[:, None] * np.cross(np.linalg.solve(inertia, table.moment), arms)
        values[:, 3:] = 0.0
    if values.any():
        yield NodalLoad(nodes, values)


def _check_symmetric(
    model: Model, key: str, force: Sequence[float], moment: Sequence[float]
) -> None:
    for plane in model.symmetry:
        if force[plane.axis] or any(m for axis, m in enumerate(moment) if axis != plane.axis):
            raise SpecError(
                f"{key} is not symmetric about the plane {'xyz'[plane.axis]} = {plane.offset:g}, "
                "so half of the structure cannot stand for the whole. Remove mesh.symmetry."
            )
