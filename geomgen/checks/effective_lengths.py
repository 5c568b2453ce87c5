"""The buckling length of each member, from how the frame is connected.

A member reaches, through the members in line with it, to the nearest braced joint on each side.
Where it has no two such joints it sways, and takes the alignment chart's length.
Each member has two rows: 2·member for buckling about its y, and the next for about its z.
"""

from dataclasses import dataclass

import numpy as np

from geomgen.checks.bracing import Bracing, Walk, flexural_rigidity, still
from geomgen.checks.restraint import end_restraints
from geomgen.model import Flags, Floats, Indices, Model, Wireframe

_HINGE = 1e9
"""The G of an end that nothing restrains against rotation."""
_ACROSS = np.cos(np.radians(15.0))


@dataclass(frozen=True, eq=False)
class UnbracedLengths:
    lengths: Floats
    """(member, 2) in mm, for buckling about local y and z."""
    segments: Indices
    """Members that buckle together have one number."""
    rings: int
    twist_lengths: Floats
    """As `lengths`, but longer where the joints that brace it do not keep it from twisting."""
    twist_restrained: Flags
    """Its own two joints restrain it against twisting."""
    twist_unknown: Flags
    """Only springs or couplings restrain it against twisting, so `twist_lengths` is no bound."""


def unbraced_lengths(model: Model) -> UnbracedLengths:
    """Springs and couplings brace nothing. A rotational spring counts by its stiffness."""
    frame, springs = model.wireframe, model.springs()
    bracing = Bracing(frame, model.held()[: len(frame.joints)], springs[: len(frame.joints), 3:])
    rows = np.arange(2 * len(frame.members))
    directions = frame.axes[:, [2, 1]].reshape(-1, 3)
    lengths, braced = np.zeros(len(rows)), np.zeros(len(rows), dtype=bool)
    passed = np.zeros(len(rows), dtype=bool)

    def record(chosen: Indices, walks: tuple[Walk, Walk]) -> None:
        lengths[chosen] = _total(bracing, chosen, walks)
        for side, walk in enumerate(walks):
            passed[(chosen // 2 * 2 + side)[walk.length > 0]] = True

    grounded = _between_braces(bracing, rows, directions, np.zeros_like(bracing.motions[:1]))
    braced[:] = grounded[0].stopped & grounded[1].stopped
    record(rows[braced], _some(grounded, braced))
    _credit_angles(bracing, lengths, braced)

    # A line whose two ends move as one is braced wherever else it moves with them.
    free = rows[~braced]
    whole = _both_ways(bracing, free, np.zeros(len(rows), dtype=bool))
    first, last = (bracing.motions[bracing.joint[walk.end]] for walk in whole)
    carried = still(first - last, directions[free])
    record(free[carried], _between_braces(bracing, free[carried], directions, first[carried]))
    braced[free[carried]] = True

    if len(free := rows[~braced]):
        longest = np.zeros(len(free))
        for restraint in end_restraints(bracing, braced, directions, *_bending(frame)):
            walks, factors = _sway(bracing, free, directions, lengths, braced, restraint)
            record(free, walks)
            longest = np.maximum(longest, factors * lengths[free])
        lengths[free] = longest
    found = lengths.reshape(-1, 2)
    if frame.releases is not None:
        sliding = frame.releases[:, :, [2, 1]].any(axis=1)
        found = np.where(sliding, np.maximum(found, 2 * frame.lengths[:, None]), found)
    restrained, reach, flexibility, unknown = _twist_restraint(bracing)
    unknown &= bool(springs.any() or model.constraints)
    # A beam that is continuous over n supports buckles laterally as a whole, at 1/n of the moment.
    twist = np.maximum(found, reach[:, None] * np.minimum(found / found[:, ::-1], 1))
    twist *= _elastic_forks(frame, reach, flexibility)[:, None]
    if frame.buckling_lengths is not None:
        given = np.isfinite(frame.buckling_lengths)
        found, unknown = (
            np.where(given, frame.buckling_lengths, found),
            unknown & ~given.any(axis=1),
        )
        twist = np.where(given, found, twist)
    segments = bracing.runs(np.where(passed, bracing.partner, -1))
    both_ends = restrained[::2] & restrained[1::2]
    return UnbracedLengths(found, segments, len(bracing.rings), twist, both_ends, unknown)


def _twist_restraint(bracing: Bracing) -> tuple[Flags, Floats, Floats, Flags]:
    """The ends that cannot twist; each member's length between two such, or twice it with one;
    the rotation per unit torque of the softer of the two; and the members that have none.

    A support restrains an end, and so does a cross beam that is itself supported. A pin is a fork.
    """
    frame, joint, (end, other) = bracing.frame, bracing.joint, bracing.pairs
    pinned = np.repeat(frame.pinned, 2)
    released = np.zeros((len(joint), 6), bool) if frame.releases is None else frame.releases
    released = released.reshape(-1, 6)[:, 3:]
    lines = bracing.runs(bracing.partner)
    tied = (bracing.degree[joint] > 1 + (bracing.partner >= 0)) | bracing.restrained[joint].any(
        axis=1
    )
    stiff = np.repeat(np.bincount(np.repeat(lines, 2), tied)[lines] > 1, 2)
    stiff &= ~pinned & ~released[:, 1:].any(axis=1)
    across = np.abs((bracing.outward[end] * bracing.outward[other]).sum(axis=1)) < _ACROSS
    across &= other != bracing.partner[end]
    # A cross beam counts as EI/L up to its next joint, shared by the lengths on either side.
    bays = bracing.runs(np.where(tied, -1, bracing.partner))
    beam = other // 2
    cosines = np.einsum("ijk,ik->ij", frame.axes[beam, 1:], bracing.outward[end]) ** 2
    compliance = (cosines / np.maximum(flexural_rigidity(frame)[beam], 1e-30)).sum(axis=1)
    compliance *= np.bincount(bays, frame.lengths)[bays[beam]] * (1 + (bracing.partner[end] >= 0))
    springs = across * stiff[other] * cosines.sum(axis=1) ** 2 / np.maximum(compliance, 1e-300)
    springs = np.bincount(end, springs, len(joint))
    supported = (bracing.restrained[joint, 3:] * np.abs(bracing.outward)).max(axis=1) > 0.5
    restrained = pinned | (supported | (springs > 0)) & ~released[:, 0]
    passes = ~restrained & ~released[:, 0] & (bracing.partner >= 0)
    passes &= passes[bracing.partner]
    runs = bracing.runs(np.where(passes, bracing.partner, -1))
    free = np.bincount(np.repeat(runs, 2), ~restrained & ~passes) > 0
    flexibility, elastic = np.zeros(len(free)), np.flatnonzero(restrained & ~supported & ~pinned)
    np.maximum.at(flexibility, runs[elastic // 2], 1 / springs[elastic])
    reach = (1 + free) * np.bincount(runs, frame.lengths)
    none = np.bincount(np.repeat(runs, 2), restrained) == 0
    return restrained, reach[runs], flexibility[runs], none[runs]


def _elastic_forks(frame: Wireframe, lengths: Floats, flexibility: Floats) -> Floats:
    """The factor on a length between forks that lowers Mcr as torsional springs α do.

    On springs alone a beam rolls over at Mα = √(2α·EIz/L), or at α·L/2h under a load on its top
    flange. Then 1/Mcr² = 1/M0² + 1/Mα² (Dunkerley), and M0 falls at least as fast as 1/L.
    """
    sections = [
        (g.profile.j * g.material.shear_modulus, g.material.young * g.profile.area)
        for g in frame.groups
    ]
    GJ, EA = np.array(sections)[frame.group_index].T
    EIz, EIy = np.sort(flexural_rigidity(frame)).T
    depth = np.sqrt(12 * EIy / EA)
    M0 = np.pi / lengths * np.sqrt(EIz * (GJ + EIz * (np.pi * depth / 2 / lengths) ** 2))
    rolling = np.sqrt(flexibility * lengths / np.maximum(2 * EIz, 1e-30))
    return np.asarray(np.hypot(1, M0 * (rolling + 2 * depth * flexibility / lengths)))


def sway_factor(first: Floats, second: Floats) -> Floats:
    """μ from the two ends' G = Σ(EI/L) of columns over beams: Dumonteil's fit to the sway chart."""
    return np.sqrt((1.6 * first * second + 4 * (first + second) + 7.5) / (first + second + 7.5))


def _total(bracing: Bracing, rows: Indices, walks: tuple[Walk, Walk]) -> Floats:
    looped = ~walks[0].stopped & (bracing.partner[walks[0].end] >= 0)
    return bracing.frame.lengths[rows // 2] + walks[0].length + walks[1].length * ~looped


def _some(walks: tuple[Walk, Walk], chosen: Flags) -> tuple[Walk, Walk]:
    first, second = (Walk(w.end[chosen], w.length[chosen], w.stopped[chosen]) for w in walks)
    return first, second


def _both_ways(bracing: Bracing, rows: Indices, stops: Flags) -> tuple[Walk, Walk]:
    first, second = (bracing.walk(rows // 2 * 2 + s, lambda _, ends: stops[ends]) for s in (0, 1))
    return first, second


def _between_braces(
    bracing: Bracing, rows: Indices, directions: Floats, reference: Floats
) -> tuple[Walk, Walk]:
    reference = np.broadcast_to(reference, (len(rows), *reference.shape[1:]))

    def braced(walks: Indices, ends: Indices) -> Flags:
        relative = bracing.motions[bracing.joint[ends]] - reference[walks]
        return still(relative, directions[rows[walks]])

    return bracing.walk(rows // 2 * 2, braced), bracing.walk(rows // 2 * 2 + 1, braced)


def _credit_angles(bracing: Bracing, lengths: Floats, braced: Flags) -> None:
    """An angle that is braced in one plane cannot take its whole length about its weak axis.

    It buckles between those braces about that axis, or over the whole length in the free
    direction. The two interact, so their squared slendernesses are added in part.
    """
    frame = bracing.frame
    profiles = [group.profile for group in frame.groups]
    ratios = np.array([p.iy / p.iz if p.shape == "angle" else 1.0 for p in profiles])
    ratios = ratios[frame.group_index]
    members = np.flatnonzero((ratios > 1) & braced[1::2] & (lengths[1::2] > 1.001 * frame.lengths))
    if not len(members):
        return
    stiffest = ratios[members].copy()

    def braced_across(walks: Indices, ends: Indices) -> tuple[Flags, Flags]:
        """In some direction across the member, and in its weak one."""
        motions, axes = bracing.motions[bracing.joint[ends]], frame.axes[members[walks], 1:]
        across = axes @ motions
        free = np.linalg.eigh(across @ across.transpose(0, 2, 1))[1]
        some = still(motions, np.einsum("ij,ijk->ik", free[:, :, 0], axes))
        weak = still(motions, axes[:, 0])
        inertia = free[:, 0, 1] ** 2 + ratios[members[walks]] * free[:, 1, 1] ** 2
        stiffest[walks] = np.minimum(stiffest[walks], np.where(some & ~weak, inertia, np.inf))
        return some | weak, weak

    short = frame.lengths[members].copy()
    for side in (0, 1):
        short += bracing.walk(2 * members + side, lambda *at: braced_across(*at)[0]).length
        bracing.walk(2 * members + side, lambda *at: braced_across(*at)[1])
    whole = lengths[2 * members + 1]
    lengths[2 * members + 1] = np.minimum(((whole**2 / stiffest) ** 3 + short**6) ** (1 / 6), whole)


def _bending(frame: Wireframe) -> tuple[Floats, Flags]:
    """EI of each row, and (end, axis): where a moment is not passed on."""
    hinged = np.repeat(frame.pinned, 4).reshape(-1, 2)
    if frame.releases is not None:
        hinged |= frame.releases[:, :, 4:].reshape(-1, 2)
    return flexural_rigidity(frame).ravel(), hinged


def _sway(
    bracing: Bracing,
    rows: Indices,
    directions: Floats,
    lengths: Floats,
    braced: Flags,
    restraint: Floats,
) -> tuple[tuple[Walk, Walk], Floats]:
    """Each row's storey, and its μ."""
    frame = bracing.frame
    rigidity, hinged = _bending(frame)

    def alike(row: Indices, ends: Indices) -> Indices:
        """The row of the member at `ends` that bends most like `row`."""
        cosines = np.einsum("ijk,ik->ij", frame.axes[ends // 2][:, [2, 1]], directions[row])
        return np.asarray(ends // 2 * 2 + np.abs(cosines).argmax(axis=1))

    breaks = hinged | (restraint > 0)
    for axis in (0, 1):
        ends = np.flatnonzero(bracing.partner >= 0)
        onward = bracing.partner[ends]
        beyond = alike(ends // 2 * 2 + axis, onward)
        hinge = hinged[onward, beyond % 2]
        breaks[ends, axis] |= hinge | braced[beyond]
        backspan = braced[beyond] & ~hinge & ~hinged[ends, axis]
        restraint[ends[backspan], axis] += (
            0.5 * (rigidity / np.maximum(lengths, 1e-9))[beyond[backspan]]
        )

    def storey_ends(walks: Indices, ends: Indices) -> Flags:
        return np.asarray(breaks[ends, alike(rows[walks], ends) % 2])

    walks = bracing.walk(rows // 2 * 2, storey_ends), bracing.walk(rows // 2 * 2 + 1, storey_ends)
    columns = np.zeros(len(rigidity))
    columns[rows] = rigidity[rows] / _total(bracing, rows, walks)
    ratios, tip = [], np.zeros(len(rows), dtype=bool)
    for walk in walks:
        onward, joints = bracing.partner[walk.end], bracing.joint[walk.end]
        sharing = columns[rows] + np.where(onward >= 0, columns[alike(rows, onward)], 0)
        spring = restraint[walk.end, alike(rows, walk.end) % 2]
        ratios.append(
            np.where(spring > 0, np.minimum(sharing / np.maximum(spring, 1e-30), _HINGE), _HINGE)
        )
        tip |= (bracing.degree[joints] == 1) & ~bracing.restrained[joints].any(axis=1)
    first, last = (bracing.motions[bracing.joint[walk.end]] for walk in walks)
    level = still(first - last, directions[rows])
    propped = level | (np.minimum(*ratios) >= _HINGE)
    factors = np.where(propped, 1.0 + tip, sway_factor(*ratios))
    return walks, factors
