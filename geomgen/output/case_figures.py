"""The figures of each case in summary.json. One that cannot be worked out rightly is left out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from geomgen.fem.deflection import peak_displacement
from geomgen.fem.member_results import member_stress
from geomgen.model import CaseResult, Floats, Model, Results, von_mises
from geomgen.model.results import principal_stresses
from geomgen.output.frame_probes import probe_frame

Points = Mapping[str, Sequence[float]]


def case_summaries(model: Model, results: Results, probes: Points) -> dict[str, Any]:
    """`probes` are as the spec gives them."""
    shares = _reaction_shares(model)
    return {name: _case_summary(model, results, name, probes, shares) for name in results.cases}


def _case_summary(
    model: Model, results: Results, name: str, probes: Points, shares: Mapping[str, Floats]
) -> dict[str, Any]:
    case = results.cases[name]
    total = case.reaction.sum(axis=0)
    supports = {
        region: (share * case.reaction[model.node_sets[region]]).sum(axis=0)
        for region, share in shares.items()
    }
    if case.enveloped:
        # Peaks at several nodes do not come at once, so they do not add up. The base shear does.
        terms = model.combinations.get(name, {name: 1.0}).items()
        shaking = sum(f * results.cases[c].applied for c, f in terms if c not in model.cases)
        total, counts = 2 * shaking - case.applied, model.held()[:, :3].sum(axis=0)
        for region, share in shares.items():
            carried = share.sum(axis=0)
            if ((carried > 1) & (carried < counts)).any():
                del supports[region]
            else:
                supports[region] = np.where(carried > 1, total, supports[region])
    stresses = equivalent_stress(model, case)
    at_nodes = np.linalg.norm(case.displacement, axis=1).max()
    anywhere = peak_displacement(model, case)
    optional: dict[str, Any] = {
        "strain_energy": case.strain_energy,
        "penetration": case.penetration,
        "max_plastic_strain": _peak(case.plastic_strain),
        "max_contact_pressure": _peak(case.contact_pressure),
        "enveloped": case.enveloped or None,
    }
    if case.section_forces is not None:
        axial = case.section_forces[..., 0]
        optional["axial_force"] = [axial.min(), axial.max()]
    return {
        "applied": case.applied,
        "reaction": total,
        "supports": supports,
        # The nodes' figure, which the VTU file shows too, stands where it is near enough.
        "max_displacement": anywhere if anywhere > 1.001 * at_nodes else at_nodes,
        "max_von_mises": _peak(stresses),
        **{key: value for key, value in optional.items() if value is not None},
        "probes": probe_frame(model, case) if model.frame else _probe_solid(model, case, probes),
    }


def _reaction_shares(model: Model) -> dict[str, Floats]:
    """For each restrained region, (node, 3): how much of each node's reaction is its own.

    Regions that meet share their common nodes equally. One that lies within another is a part of
    it, and both count its nodes. What acts across a symmetry plane is the other half's force.
    """
    dofs: dict[str, set[int]] = {}
    for support in model.supports:
        dofs.setdefault(support.region, set()).update(support.dofs)
    shares = {region: np.zeros((len(model.node_sets[region]), 3)) for region in dofs}
    for axis in range(3):
        sets = {region: model.node_sets[region] for region in dofs if axis in dofs[region]}
        plane = f"symmetry_{'xyz'[axis]}" if any(p.axis == axis for p in model.symmetry) else ""
        holders = np.zeros(len(model.nodes))
        for nodes in sets.values():
            holders[nodes] += 1
        met = {region: set(n.tolist()) for region, n in sets.items() if (holders[n] > 1).any()}
        for region, nodes in sets.items():
            count = np.ones(len(nodes))
            for other in met if region in met and region != plane else ():
                if other == plane:
                    count[np.isin(nodes, sets[other])] = np.inf
                elif not (met[region] <= met[other] or met[other] <= met[region]):
                    count += np.isin(nodes, sets[other])
            shares[region][:, axis] = 1 / count
    return shares


def equivalent_stress(model: Model, case: CaseResult) -> Floats | None:
    """Von Mises stress at each node of a solid, or its peak in each member of a frame."""
    if case.section_forces is not None:
        return member_stress(model, case)
    return None if case.stress is None else von_mises(case.stress)


def _probe_solid(model: Model, case: CaseResult, typed: Points) -> dict[str, Any]:
    if not model.probes or case.stress is None:
        return {}
    from geomgen.fem.point_location import interpolate

    points = np.array(list(model.probes.values()), dtype=float)
    values = interpolate(model, points, np.hstack([case.displacement, case.stress]))
    # A probe on the side that symmetry cuts away was moved to its mirror image.
    signs = np.where(points == [typed[name] for name in model.probes], 1, -1)
    values[:, :3] *= signs
    values[:, 6:] *= signs * np.roll(signs, -1, axis=1)
    return {
        name: {
            "displacement": row[:3],
            "stress": row[3:],
            "von_mises": von_mises(row[3:]),
            "principal": principal_stresses(row[3:]),
        }
        for name, row in zip(model.probes, values, strict=True)
    }


def _peak(values: Floats | None) -> float | None:
    return None if values is None or not np.isfinite(values).any() else float(np.nanmax(values))
