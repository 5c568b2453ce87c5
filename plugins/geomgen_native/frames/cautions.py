"""Warnings where a result lies outside what the beam theory can see."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geomgen.model import CaseResult, Floats, LoadCase, Profile, Wireframe, normal_stress
from geomgen.plugin import warn
from geomgen_native.frames.loads import line_loads
from geomgen_native.frames.spans import Spans

_LARGE_ROTATION, _LARGE_STRAIN = 0.1, 0.05
_NOTABLE_BENDING = 25.0
"""MPa: a tenth of the yield stress of mild steel."""
_NOTABLE_SOFTENING = 0.1
"""A buckling factor under 10. A shallow two-bar truss snaps through at 0.19."""
_NOTABLE_SHEAR = 0.1
_COARSE_WAVE = 2.0
"""An element's length × √(|N|/EI). At 2, its buckling load is about 2 % too high."""


def warn_of_large_movement(spans: Spans, cases: Mapping[str, CaseResult]) -> None:
    start, end = spans.lines.T
    axes = spans.directions[spans.of_element, :, 0] / spans.element_lengths[:, None, None]
    excess = {}
    for name, case in cases.items():
        if case.enveloped:
            continue
        local = np.einsum("epx,ex->pe", axes, case.displacement[end] - case.displacement[start])
        turned, stretched = np.sqrt(local[1] ** 2 + local[2] ** 2), np.abs(local[0])
        assert case.rotation is not None
        ratio = max(turned.max() / _LARGE_ROTATION, stretched.max() / _LARGE_STRAIN)
        # Beside the chords' turning, a beam of one element bends, and any beam twists.
        excess[name] = max(ratio, np.abs(case.rotation).max() / (2 * _LARGE_ROTATION))
    over = [name for name, ratio in excess.items() if ratio > 1]
    if over:
        worst = max(over, key=excess.__getitem__)
        travel = np.linalg.norm(cases[worst].displacement, axis=1)
        others = f" and {len(over) - 1} more" if len(over) > 1 else ""
        moved = f"{spans.place(int(travel.argmax()))} moves {travel.max():.4g} mm, and "
        warn(
            f"In case {worst!r}{others} the displacements are too large for linear theory: "
            f"{moved if travel.max() > 1e-6 else ''}members turn by over {_LARGE_ROTATION} rad or "
            f"stretch by over {_LARGE_STRAIN:.0%}. Check the units of the loads, and whether the "
            "frame is nearly a mechanism.",
            "large-displacement",
            "the effects of large displacements",
        )


def warn_of_shear_deformation(
    spans: Spans, frame: Wireframe, cases: Mapping[str, CaseResult]
) -> None:
    """Compares the energy that shear would add, ∫Q²/(G·As), with that of the other forces."""
    shear_rigidities = [
        group.material.shear_modulus * group.profile.area * _shear_share(group.profile)
        for group in frame.groups
    ]
    shearing = np.array(shear_rigidities)[frame.group_index[spans.members]]
    # In the order of the section forces: N, Qy, Qz, T, My, Mz.
    stretching, twisting, about_z, about_y = spans.rigidities.T
    rigidities = np.column_stack([stretching, shearing, shearing, twisting, about_y, about_z])
    rigidities[spans.pinned, 1:] = np.inf
    weights = spans.element_lengths[:, None] / rigidities[spans.of_element]
    added = {}
    for name, case in cases.items():
        if case.enveloped or case.section_forces is None:
            continue
        start, end = case.section_forces.transpose(1, 0, 2)
        # A spread load bows the moment between an element's ends, by ΔQ·L/8.
        bow = np.zeros_like(start)
        bow[:, 4:] = (start - end)[:, [2, 1]] * (spans.element_lengths[:, None] / 8 * [1, -1])
        squares = (start**2 + start * end + end**2) / 3 + bow * (10 * (start + end) + 8 * bow) / 15
        energies = np.einsum("ef,ef->f", squares, weights)
        if counted := energies[[0, 3, 4, 5]].sum():
            added[name] = float(energies[1:3].sum() / counted)
    if added and max(added.values()) > _NOTABLE_SHEAR:
        worst = max(added, key=added.__getitem__)
        warn(
            "Shear deformation is left out, and these members are stubby enough for it to add "
            f"about {added[worst]:.0%} to the displacements of case {worst!r}. "
            "--solver calculix counts it.",
            "shear-deformation",
        )


def _shear_share(profile: Profile) -> float:
    """As/A. A thin web has less than this, so the estimate is then low."""
    return 5 / 6 if profile.shape == "rect" else 1 / 2


def warn_of_softened_truss(spans: Spans, cases: Mapping[str, CaseResult]) -> None:
    """Compares the work of a truss's forces on its bars' turning with that on their stretching.

    The ratio, −Σ N·θ²·L / Σ N·ΔL, is Rayleigh's quotient for 1/λ on the deflected shape.
    """
    if not spans.pinned.all():
        return
    start, end = spans.lines.T
    axes = spans.directions[spans.of_element, :, 0]
    softening = {}
    for name, case in cases.items():
        if case.enveloped or case.section_forces is None:
            continue
        local = np.einsum("epx,ex->pe", axes, case.displacement[end] - case.displacement[start])
        axial = case.section_forces[:, :, 0].mean(axis=1)
        turning = -axial @ ((local[1] ** 2 + local[2] ** 2) / spans.element_lengths)
        # Round-off alone strains a truss that its supports move as a whole.
        if np.abs(local[0]).max() > 1e-9 * np.abs(case.displacement).max():
            softening[name] = float(turning / max(axial @ local[0], np.finfo(float).tiny))
    if softening and max(softening.values()) > _NOTABLE_SOFTENING:
        worst = max(softening, key=softening.__getitem__)
        warn(
            f"In case {worst!r} the truss loses {min(softening[worst], 1):.0%} of its stiffness as "
            "it deflects, so it may snap through or sway over below this load. A shallow truss "
            "snaps at about 19%, which neither buckling factors nor second order show. Deepen or "
            "brace it.",
            "snap-through",
        )


def warn_of_bent_bars(spans: Spans, frame: Wireframe, cases: Mapping[str, LoadCase]) -> None:
    if not (spans.pinned.any() and cases):
        return
    loads = np.max([np.abs(line_loads(spans, case)) for case in cases.values()], axis=0)
    forces = np.zeros((len(spans), 6))
    forces[:, [5, 4]] = loads[:, 1:] * (spans.pinned * spans.lengths**2 / 8)[:, None]
    stress = np.zeros(len(spans))
    for group, members in zip(frame.groups, frame.group_members, strict=True):
        own = np.searchsorted(spans.members, members)
        stress[own] = normal_stress(group.profile, forces[own], any_sign=True)
    if stress.max() > _NOTABLE_BENDING:
        warn(
            f"A pinned bar carries axial force only, but the load across member "
            f"{spans.members[stress.argmax()] + 1} would also bend it, by {stress.max():.3g} MPa. "
            "To count that, make it a beam with My and Mz released at its ends.",
            "loaded-truss-bar",
        )


def warn_of_unseen_buckling(
    spans: Spans, frame: Wireframe, cases: Mapping[str, CaseResult], reach: Mapping[str, float]
) -> None:
    """`reach` is the factor on each case up to which the analysis found the frame stable."""
    if not reach:
        return
    names, limits = list(reach), np.array(list(reach.values()))[:, None]
    forces = [f for name in names if (f := cases[name].section_forces) is not None]
    axial = np.array([np.minimum(f[:, 0, 0], f[:, 1, 0]) for f in forces])
    noise = 1e-8 * np.array([np.abs(f[:, :, :3]).max() for f in forces])[:, None]
    pressed = np.where(axial < -noise, -axial, 0.0)
    members, pinned = spans.members[spans.of_element], spans.pinned[spans.of_element]
    weakest = np.array([g.material.young * min(g.profile.iy, g.profile.iz) for g in frame.groups])
    bowing = weakest[frame.group_index[members]] / spans.element_lengths**2

    def earliest(demand: Floats, capacity: Floats) -> tuple[str, int, float] | None:
        """The case, member and load factor at which a capacity is first met within reach."""
        factors = np.divide(capacity, demand, out=np.full(demand.shape, np.inf), where=demand > 0)
        factors[factors >= limits] = np.inf
        case, element = np.unravel_index(factors.argmin(), factors.shape)
        factor = float(factors[case, element])
        return (names[case], int(members[element]) + 1, factor) if factor < np.inf else None

    if found := earliest(pressed * pinned * (bowing > 0), np.pi**2 * bowing):
        warn(
            "The analysis does not see a pinned bar buckle between its ends, and that comes first: "
            f"member {found[1]} reaches its Euler load at {found[2]:.4g} times case {found[0]!r}.",
            "missed-buckling-mode",
        )
    if found := earliest(pressed * pinned * (bowing == 0), bowing):
        warn(
            "The analysis does not see a pinned bar buckle between its ends, and that may come "
            f"first: member {found[1]} is compressed, and its profile gives no iy and iz.",
            "missed-buckling-mode",
        )
    if found := earliest(pressed * ~pinned, _COARSE_WAVE**2 * bowing):
        warn(
            f"Member {found[1]} has too few elements for the shapes it buckles in under case "
            f"{found[0]!r}, so the frame may seem more stable than it is. Raise mesh.divisions.",
            "missed-buckling-mode",
        )
    _, twisting, about_z, about_y = spans.rigidities[spans.of_element].T
    weak, strong = np.minimum(about_y, about_z), np.maximum(about_y, about_z)
    moments = np.array(
        [np.abs(np.where((about_y > about_z)[:, None], f[..., 4], f[..., 5])) for f in forces]
    )
    moments = np.maximum(moments[..., 0], moments[..., 1]) * (strong > 1.5 * weak)
    moments[moments < noise * spans.lengths.max()] = 0.0
    tipping = np.pi / _free_lengths(spans)[spans.of_element] * np.sqrt(weak * twisting)
    if found := earliest(moments, tipping):
        warn(
            "The analysis does not see lateral-torsional buckling, which may come first: member "
            f"{found[1]} reaches π/L·√(EI·GJ) at {found[2]:.3g} times case {found[0]!r}.",
            "missed-buckling-mode",
        )


def _free_lengths(spans: Spans) -> Floats:
    """For each span, the length of the whole run that it is part of between braced junctions."""
    passing = (np.bincount(spans.ends.ravel(), minlength=len(spans.held)) == 2) & ~spans.held.any(1)
    span, end = np.nonzero(passing[spans.ends])
    pairs = span[np.argsort(spans.ends[span, end], kind="stable")].reshape(-1, 2).T
    graph = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(spans),) * 2)
    runs = connected_components(graph, directed=False)[1]
    return np.asarray(np.bincount(runs, spans.lengths)[runs], dtype=float)


def warn_of_early_yield(
    spans: Spans, cases: Mapping[str, CaseResult], reach: Mapping[str, float]
) -> None:
    caps = spans.force_caps[spans.of_element, None]
    usage = {
        name: float((np.abs(forces[:, :, 0]) / caps).max())
        for name in reach
        if (forces := cases[name].section_forces) is not None
    }
    early = [name for name, used in usage.items() if used and 1 / used < reach[name] < np.inf]
    if early:
        name = max(early, key=usage.__getitem__)
        warn(
            "Buckling factors take capped members as elastic, so they may be too high: the first "
            f"reaches its cap at {1 / usage[name]:.3g} times case {name!r}.",
            "missed-buckling-mode",
        )
