"""The fields that the report's contour view draws. A solid sends only its surface."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geomgen._support.numbers import shown
from geomgen.fem.member_results import member_forces, member_stress
from geomgen.fem.surfaces import boundary_faces
from geomgen.model import (
    BeamSection,
    CaseResult,
    Findings,
    Floats,
    Indices,
    Location,
    Model,
    Results,
    von_mises,
)
from geomgen.model.results import principal_stresses
from geomgen.view.packing import quantised
from geomgen.view.skin import face_edges, face_triangles

# Past this a member is a few pixels long, so it is drawn from joint to joint in one colour.
_MOST_DRAWN_ELEMENTS = 8000
_MOST_MODES = 20
_FORCES = (
    ("Axial force N", "N", 0),
    ("Shear Qz", "N", 2),
    ("Moment My", "N·mm", 4),
    ("Shear Qy", "N", 1),
    ("Moment Mz", "N·mm", 5),
)


def contour_data(model: Model, results: Results, findings: Findings) -> dict[str, Any]:
    by_element = len(model.element_members) <= _MOST_DRAWN_ELEMENTS
    cells: dict[str, Indices] = {}
    for block in model.blocks_of(BeamSection):
        cells["segments"] = block.nodes if by_element else model.wireframe.members
    if len(faces := boundary_faces(model)):
        cells |= {"triangles": face_triangles(model, faces), "edges": face_edges(model, faces)}
    drawn = np.unique(np.concatenate([nodes.ravel() for nodes in cells.values()]))
    states: list[dict[str, Any]] = [
        {
            "group": "Combinations" if name in model.combinations else "Load cases",
            "name": name,
            "displacement": quantised(case.displacement[drawn]),
            "peak": float(np.linalg.norm(case.displacement, axis=1).max()),
            "fields": [
                *(
                    field | {"ofMembers": True}
                    for field in _member_fields(
                        model, case, findings.utilisation.get(name), by_element
                    )
                ),
                *_nodal_fields(case, drawn),
            ],
        }
        for name, case in results.cases.items()
    ]
    states += [
        {
            "group": group,
            "name": name,
            "displacement": quantised(shape[drawn], np.int8),
            "fields": [],
        }
        for group, name, shape in _shapes(results)
    ]
    failing = max(findings.checks, key=lambda check: check.utilisation, default=None)
    names = list(results.cases)
    # Where the governing check belongs to no case, open on the one with the largest displacement.
    farthest = max(range(len(names)), key=lambda index: states[index]["peak"], default=0)
    return {
        "nodes": model.nodes[drawn],
        **{kind: np.searchsorted(drawn, nodes) for kind, nodes in cells.items()},
        "states": states,
        "first": names.index(failing.case) if failing and failing.case in names else farthest,
    }


def _shapes(results: Results) -> Iterator[tuple[str, str, Floats]]:
    if modes := results.modes:
        for index, shape in enumerate(modes.shapes[:_MOST_MODES]):
            yield "Natural modes", f"Mode {index + 1}: {shown(modes.frequencies[index])} Hz", shape
    buckled = [
        (factor, f"{name}, shape {index + 1}: factor {shown(factor)}", found.shapes[index])
        for name, found in results.buckling.items()
        for index, factor in enumerate(found.factors)
    ]
    for _, label, shape in sorted(buckled, key=lambda entry: entry[0])[:_MOST_MODES]:
        yield "Buckling", label, shape


def _field(
    name: str, unit: str, values: Floats, drawn: Floats, signed: bool = False
) -> dict[str, Any]:
    finite = values[np.isfinite(values)]
    span = [float(finite.min()), float(finite.max())] if finite.size else [0.0, 0.0]
    return {"name": name, "unit": unit, "range": span, "signed": signed, "values": quantised(drawn)}


def _nodal_fields(case: CaseResult, drawn: Indices) -> Iterator[dict[str, Any]]:
    if case.stress is not None:
        stress, principal = von_mises(case.stress), principal_stresses(case.stress)
        yield _field("Von Mises stress", "MPa", stress, stress[drawn])
        for name, values in (("Largest", principal[:, 0]), ("Smallest", principal[:, 2])):
            yield _field(f"{name} principal stress", "MPa", values, values[drawn], signed=True)
    for field in case.fields():
        if field.at is Location.NODES and field.values.ndim == 1:
            name = field.name.replace("_", " ").capitalize()
            yield _field(name, field.unit, field.values, field.values[drawn])


def _member_fields(
    model: Model, case: CaseResult, utilisation: Floats | None, by_element: bool
) -> Iterator[dict[str, Any]]:
    """One value a segment, or two where a force is drawn from end to end."""
    if case.section_forces is None:
        return
    segments = model.element_members if by_element else slice(None)
    if utilisation is not None:
        yield _field("Utilisation", "", utilisation, utilisation[segments]) | {"limit": 1.0}
    stress, extremes = member_stress(model, case), member_forces(model, case)
    yield _field("Peak stress in each member", "MPa", stress, stress[segments])
    for name, unit, column in _FORCES:
        at_ends = case.section_forces[..., column]
        whole = np.concatenate([at_ends.ravel(), extremes[:, column]])
        yield _field(name, unit, whole, at_ends if by_element else extremes[:, column], signed=True)
