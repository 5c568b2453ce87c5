"""What the preview draws: the shape first, and then the model that a solver would be given."""

from typing import Any

import numpy as np

from geomgen._support.numbers import shown
from geomgen.fem.regions import region_members, solid_nodes
from geomgen.fem.surfaces import boundary_faces
from geomgen.model import Floats, Indices, Model
from geomgen.spec.tables.loads import DOFS
from geomgen.view.arrows import load_arrows
from geomgen.view.bodies import Body, design_bodies
from geomgen.view.skin import face_edges, face_triangles
from geomgen.workflow.job import Job

_MARKERS_ACROSS = 40


def shape_scene(job: Job) -> dict[str, Any]:
    geometry = job.geometry
    with job.stage("report", "Drawing"):
        bodies = design_bodies(job.design)
    low, high = np.asarray(geometry["bounds"])
    facts = {
        "Mass": f"{shown(geometry['mass'])} kg",
        "Size": " × ".join(map(shown, high - low)) + " mm",
        "Centre of mass": shown([round(float(v), 1) for v in geometry["centroid"]]) + " mm",
    }
    if "members" in geometry:
        facts["Members"] = shown(geometry["members"])
    return {
        "name": job.spec.name,
        "family": job.spec.source.family,
        "bounds": [low.tolist(), high.tolist()],
        "facts": facts,
        "bodies": [_body(body) for body in bodies],
        "warnings": list(job.warnings),
    }


def model_scene(job: Job) -> dict[str, Any]:
    model = job.model
    faces = boundary_faces(model)
    mesh = _surface(model, face_triangles(model, faces))
    mesh["edges"] = model.nodes[face_edges(model, faces)]
    mesh["points"] = model.nodes[~solid_nodes(model)]
    spacing = float(np.linalg.norm(np.ptp(model.nodes, axis=0))) / _MARKERS_ACROSS
    counts = f"{shown(len(model.nodes))} nodes, {shown(model.element_count)} elements"
    quality = "" if model.quality is None else f", worst quality {model.quality.min():.2f}"
    return {
        "facts": {"Mesh": counts + quality},
        "mesh": mesh,
        "regions": [
            {"name": name, **_region(model, name)}
            for name in model.node_sets
            if name not in model.materials
        ],
        "supports": [
            {
                "name": f"{support.region}: "
                + (", ".join(DOFS[dof] for dof in support.dofs) or "springs"),
                "points": _thinned(model.nodes[model.node_sets[support.region]], spacing),
            }
            for support in model.supports
        ],
        "loads": [
            {"name": name, "arrows": [_body(arrows) for arrows in load_arrows(model, case)]}
            for name, case in model.cases.items()
        ],
        "warnings": list(job.warnings),
    }


def _body(body: Body) -> dict[str, Any]:
    return {
        "name": body.name,
        "lattice": body.lattice,
        "colour": "#" + "".join(f"{round(255 * channel):02x}" for channel in body.colour),
        "vertices": body.vertices,
        "triangles": body.triangles,
        "edges": body.edges,
    }


def _region(model: Model, name: str) -> dict[str, Any]:
    if name in model.face_sets:
        return _surface(model, face_triangles(model, model.face_sets[name]))
    if name in model.edge_sets:
        return {"edges": model.nodes[model.edge_sets[name][:, :2]]}
    if len(members := region_members(model, name)):
        return {"edges": model.nodes[model.wireframe.members[members]]}
    return {"points": model.nodes[model.node_sets[name]]}


def _surface(model: Model, triangles: Indices) -> dict[str, Any]:
    used, renumbered = np.unique(triangles, return_inverse=True)
    return {"vertices": model.nodes[used], "triangles": renumbered}


def _thinned(points: Floats, spacing: float) -> Floats:
    """Of many points, one in each cell of a grid."""
    cells = np.floor(points / spacing)
    return points if len(points) < 100 else points[np.unique(cells, axis=0, return_index=True)[1]]
