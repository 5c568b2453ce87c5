"""The rod forces on the ball, and the statically determinate restraint of a free ball."""

from dataclasses import replace

import numpy as np

from geomgen.families.ball_node.node import Bolt, Node
from geomgen.model import Floats, LoadCase, Model, NodalLoad, Results, Support, distribute
from geomgen.plugin import SpecError, warn

CASE = "rods"
BALANCE = 0.01
"""The resultant that is accepted as rounding, as a fraction of the largest force."""
SIDES = ("inner", "outer")
_RESTRAINTS = ("held_x", "held_y", "held_z")
"""The regions of a free ball's restraint. They are keys of summary.json, so they cannot change."""


def modelled_washers(node: Node, contact: bool) -> list[tuple[Bolt, str]]:
    """A bolt is free to rotate, so a washer that is neither bonded nor loaded is left out."""
    if contact:
        return [(bolt, bolt.loaded_side) for bolt in node.bolts if bolt.force]
    return [(bolt, side) for bolt in node.bolts for side in SIDES]


def bearing_radius(node: Node, bolt: Bolt) -> float:
    """The radius of the loaded area. It includes a ledge under 1 mm wide, to avoid slivers."""
    head = bolt.hardware.across_flats / 2
    narrow = node.parameters.bearing == "head" and head <= bolt.washer_radius - 1
    return head if narrow else bolt.washer_radius


def warn_of_thin_washers(node: Node) -> None:
    """A force spreads through steel at about 1 in 2.5 (EN 1993-1-8 6.2.6.2)."""
    for bolt in node.bolts:
        overhang = bearing_radius(node, bolt) - bolt.hardware.across_flats / 2
        if bolt.force and overhang > 2.5 * bolt.washer_thickness:
            warn(
                f'bearing = "washer" spreads a force {overhang:.3g} mm beyond its nut, which a '
                f'washer {bolt.washer_thickness:.3g} mm thick cannot do. Use bearing = "head".',
                "assumed-input",
                "the ball under a washer that bends",
            )


def resultant(node: Node) -> Floats:
    return np.asarray(sum((bolt.force * bolt.axis for bolt in node.bolts), np.zeros(3)))


def is_balanced(node: Node) -> bool:
    largest = max((abs(bolt.force) for bolt in node.bolts), default=0)
    return bool(np.linalg.norm(resultant(node)) <= BALANCE * largest)


def warn_of_imbalance(node: Node) -> None:
    if not is_balanced(node):
        left = resultant(node)
        warn(
            f"The rod forces do not balance: {np.linalg.norm(left):,.0f} N remains, as "
            f"{(left.round() + 0.0).tolist()}. It is applied as a body load, so the stresses "
            "ignore whatever really carries it. Add that load or reaction as a bolt.",
            "unbalanced-loads",
        )


def warn_of_reactions(node: Node, model: Model, results: Results) -> None:
    """Warn if the restraint carries load, because the user's own loads are out of balance."""
    allowed = max([1.0, *(BALANCE * abs(bolt.force) for bolt in node.bolts)])
    sets = model.node_sets
    restraints = [(sets[s.region], s.dofs[0]) for s in model.supports if s.region in _RESTRAINTS]
    for name, case in results.cases.items():
        forces = [np.abs(case.reaction[nodes, dof]).max() for nodes, dof in restraints]
        if max(forces, default=0) > allowed:
            warn(
                f"The loads of case {name!r} do not balance, so a single restrained node of the "
                f"ball takes {max(forces):,.0f} N. Balance them, or add [[supports]].",
                "unbalanced-loads",
                unchecked="loads that do not balance",
            )


def warn_of_loaded_seats(model: Model, node: Node) -> None:
    """Before the rods are applied, whatever acts on a washer's seat is the user's."""
    touched = np.zeros(len(model.nodes), dtype=bool)
    for case in (case.lowered(model) for case in model.cases.values()):
        for load in case.nodal:
            touched[load.nodes] = True
        for displacement in case.displacements:
            touched[displacement.nodes] = True
        for pressure in case.pressures:
            touched[model.node_sets[pressure.region]] = True
    loaded = {
        name for name, nodes in model.node_sets.items() if len(nodes) and touched[nodes].all()
    }
    numbers = [
        str(b.number) for b in node.bolts if loaded & {f"{s}_seat_{b.number}" for s in SIDES}
    ]
    if numbers:
        warn(
            f"Your [[loads]] act on the seat of bolt {', '.join(numbers)}. The wall is checked "
            "under them, but the bolts are checked only for their own `force`.",
            "load-outside-check",
            unchecked="the bolts under [[loads]]",
        )


def check_symmetry(node: Node, symmetry: tuple[str, ...]) -> None:
    for letter in symmetry:
        mirror = np.where(np.arange(3) == "xyz".index(letter), -1, 1)
        for bolt in node.bolts:
            if not any(
                np.allclose(mirror * bolt.axis, other.axis, atol=1e-6)
                and np.allclose(_traits(bolt), _traits(other), rtol=1e-4)
                for other in node.bolts
            ):
                raise SpecError(
                    f"mesh.symmetry: bolt {bolt.number} has no mirror image in {letter} = 0 with "
                    "the same size, washers and force. Set mesh.symmetry = []."
                )


def _traits(bolt: Bolt) -> list[float]:
    return [bolt.force, bolt.radius, bolt.washer_radius, bolt.washer_thickness]


def apply_rods(model: Model, node: Node, free: bool) -> Model:
    """Tension bears on the inner washer, compression on the outer. A `free` ball is restrained."""
    for name, factors in model.combinations.items():
        if any(case.casefold() == CASE and factor < 0 for case, factor in factors.items()):
            raise SpecError(
                f"combinations.{name}: a negative factor on {CASE!r} would put the washers in "
                "tension. Reverse the bolts' forces instead."
            )
    loads = []
    for bolt in node.bolts:
        seat = f"{bolt.loaded_side}_seat_{bolt.number}"
        if bolt.force and seat in model.node_sets:
            share = model.region_shares.get(seat, 1.0)
            loads.append(distribute(model, seat, tuple(share * bolt.force * bolt.axis)))
    if loads:
        case = model.cases.get(CASE, LoadCase(CASE))
        loads += case.nodal
        if free:
            force, moment = _out_of_balance(model, loads)
            if case.nodal:
                _warn_of_own_imbalance(model, node, force, moment)
            # Inertia relief: the inertia forces of the free ball balance the rest.
            loads.append(distribute(model, "ball", tuple(-force), tuple(-moment)))
        rods = replace(case, nodal=tuple(loads))
        model = replace(model, cases={**model.cases, CASE: rods})
    return _restrained(model, node) if free and model.cases else model


def _out_of_balance(model: Model, loads: list[NodalLoad]) -> tuple[Floats, Floats]:
    """The resultant force and moment, without the components that symmetry planes carry."""
    uniform = distribute(model, "ball", (1.0, 0.0, 0.0))
    centre = uniform.values[:, 0] @ model.nodes[uniform.nodes]
    forces = np.vstack([load.values[:, :3] for load in loads])
    arms = np.vstack([model.nodes[load.nodes] for load in loads]) - centre
    force, moment = forces.sum(axis=0), np.cross(arms, forces).sum(axis=0)
    for plane in model.symmetry:
        force[plane.axis] = 0
        moment[np.arange(3) != plane.axis] = 0
    return force, moment


def _warn_of_own_imbalance(model: Model, node: Node, force: Floats, moment: Floats) -> None:
    net_force, net_moment = 2 ** len(model.symmetry) * np.linalg.norm([force, moment], axis=1)
    if max(net_force, net_moment / node.radius) > BALANCE * abs(node.most_loaded.force):
        warn(
            f"With your [[loads]], case {CASE!r} is out of balance by {net_force:,.0f} N and "
            f"{net_moment:,.0f} N·mm. That is applied as a body load, so the stresses ignore "
            "whatever really carries it. Balance them, or add [[supports]].",
            "unbalanced-loads",
            unchecked="loads that do not balance",
        )


def _restrained(model: Model, node: Node) -> Model:
    """Restrain one degree of freedom for each rigid-body mode, so balanced loads have no reaction.

    The nodes lie on the most loaded bolt's equator, about which the ball stays nearly centred.
    """
    from scipy.linalg import null_space, qr

    ball = model.node_sets["ball"]
    axis = node.most_loaded.axis if node.bolts else node.normal
    heights = np.abs(model.nodes[ball] @ axis)
    band = ball[heights <= max(np.quantile(heights, 0.02), 1e-6)]
    held = np.zeros_like(model.held())
    held[ball] = model.held()[ball]
    constraints = _rigid_body_modes(model.nodes / node.radius)[held]
    free = null_space(constraints.T @ constraints, rcond=1e-9) if len(constraints) else np.eye(6)
    if not free.size:
        return model
    modes = _rigid_body_modes(model.nodes[band] / node.radius).reshape(-1, 6) @ free
    places, dofs = np.divmod(qr(modes.T, mode="r", pivoting=True)[1][: free.shape[1]], 3)
    sets = {_RESTRAINTS[dof]: np.sort(band[places[dofs == dof]]) for dof in np.unique(dofs)}
    supports = tuple(Support(name, (_RESTRAINTS.index(name),)) for name in sets)
    return replace(model, node_sets={**model.node_sets, **sets}, supports=model.supports + supports)


def _rigid_body_modes(points: Floats) -> Floats:
    """An array of (point, direction, mode), with three translations and then three rotations."""
    rotations = np.stack([np.cross(axis, points) for axis in np.eye(3)], axis=-1)
    return np.concatenate([np.broadcast_to(np.eye(3), rotations.shape), rotations], axis=-1)
