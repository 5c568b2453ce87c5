"""A load case, as forces on the junctions and the elements."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import Floats, LoadCase, Model
from geomgen.plugin import MechanismError, SpecError
from geomgen_native.frames import elements
from geomgen_native.frames.spans import Spans
from geomgen_native.frames.unknowns import Unknowns
from geomgen_native.wording import direction_text


@dataclass(frozen=True, eq=False)
class Loads:
    along: Floats
    """(element, 3, 4): the nodal loads that stand for loads along each element."""
    on_junctions: Floats
    """(junction, 6): all that reaches the junctions, were they clamped."""
    on_inner: Floats
    moved: Floats
    """(junction, 6): prescribed displacements."""


def place_loads(unknowns: Unknowns, nodal: Floats, along: Floats, moved: Floats) -> Loads:
    """`nodal` is (node, 6) in global axes."""
    spans = unknowns.spans
    directions = spans.directions[spans.of_element[spans.inside]]
    inside = nodal[spans.lines[spans.inside, 0]].reshape(-1, 2, 3)
    on_elements = along.copy()
    on_elements[spans.inside, :, :2] += np.einsum("epkx,ekx->epk", directions, inside)
    passed_on = unknowns.on_junctions(unknowns.on_span_ends(on_elements))
    return Loads(along, nodal[spans.junctions] + passed_on, unknowns.on_inner(on_elements), moved)


def case_loads(unknowns: Unknowns, model: Model, case: LoadCase) -> Loads:
    spans = unknowns.spans
    if case.pressures:
        raise SpecError(f"Case {case.name!r} has a pressure, but a frame has no faces.")
    nodal = np.zeros((len(spans.nodes), 6))
    nodal[:, :3] = np.outer(1e-3 * model.point_masses(), case.gravity)
    for load in case.nodal:
        np.add.at(nodal, load.nodes, load.values)
    moved = np.zeros_like(nodal)
    for move in case.displacements:
        np.add.at(moved[:, move.dof], move.nodes, move.values)
    if case.displacements and len(unheld := np.nonzero(moved * ~model.held())[0]):
        raise SpecError(f"Case {case.name!r} moves {spans.place(unheld[0])}, which is not held so.")
    per_length = line_loads(spans, case)[spans.of_element]
    along = elements.uniform_load(spans.element_lengths, per_length)
    if not all(np.isfinite(values).all() for values in (nodal, along, moved)):
        raise SpecError(f"Case {case.name!r} has a load that is not a finite number.")
    loads = place_loads(unknowns, nodal, along, moved[spans.junctions])
    _refuse_idle_moments(unknowns, case.name, loads.on_junctions)
    return loads


def line_loads(spans: Spans, case: LoadCase) -> Floats:
    """(span, 3) in N/mm and local axes, self weight included."""
    by_member = np.zeros((spans.members[-1] + 1, 3))
    for load in case.member_loads:
        np.add.at(by_member, load.members, load.values)
    loads = by_member[spans.members] + np.outer(spans.inertias[:, 0], case.gravity)
    return np.asarray(np.einsum("spx,sx->sp", spans.directions[:, :, 0], loads))


def _refuse_idle_moments(unknowns: Unknowns, case: str, loads: Floats) -> None:
    spans = unknowns.spans
    lost = (unknowns.idle @ (unknowns.idle.T @ loads.ravel())).reshape(-1, 6)[:, 3:]
    sizes = np.linalg.norm(lost, axis=1)
    noise = 1e-12 * np.abs(loads[:, :3]).max() * spans.lengths.max()
    junctions = np.flatnonzero(sizes > 1e-6 * np.linalg.norm(loads[:, 3:], axis=1) + noise)
    if len(junctions):
        junction = junctions[0]
        raise MechanismError(
            f"The structure is a mechanism under case {case!r}: a moment of {sizes[junction]:.4g} "
            f"N·mm about {direction_text(lost[junction])} acts on "
            f"{spans.place(spans.junctions[junction])}, where every member is pinned. "
            "Apply it as a pair of forces, or make the joint rigid."
        )
