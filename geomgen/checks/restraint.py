"""The rotational restraint that beams and supports give the ends of a sway column."""

import numpy as np

from geomgen.checks.bracing import Bracing, Walk, still
from geomgen.model import Flags, Floats, Indices

_ACROSS = 0.25
"""cos² of the widest angle at which a beam counts."""
_IN_LINE = np.cos(np.radians(15.0))
_ROUND_OFF = 1e-4


def end_restraints(
    bracing: Bracing, braced: Flags, directions: Floats, rigidity: Floats, hinged: Flags
) -> list[Floats]:
    """(end, axis): ΣEI/L of the beams in the plane of buckling; huge at a clamped support.

    A beam that is askew to a column's axes seems to restrain it about both, though the column can
    still sway across that beam. There a second array gives the restraint in the weakest direction.
    """
    first, second = bracing.pairs
    sways = ~braced.reshape(-1, 2)[first // 2]
    cosines = np.einsum(
        "ijk,ik->ij", directions.reshape(-1, 2, 3)[first // 2], bracing.outward[second]
    )
    keep = ((sways * cosines**2).sum(axis=1) > _ACROSS) & (second != bracing.partner[first])
    ends, cosines, sways = first[keep], cosines[keep], sways[keep]
    springs = _springs(bracing, ends, second[keep], rigidity, hinged)[:, None]

    plain, both_ways = np.zeros(hinged.shape), np.zeros((len(hinged), 2, 2))
    np.add.at(plain, ends, springs * cosines**2 * (cosines**2 > _ACROSS) * sways)
    np.add.at(both_ways, ends, (springs * cosines)[:, :, None] * cosines[:, None])
    free = np.unique(ends[sways.all(axis=1)])
    strengths, axes = np.linalg.eigh(both_ways[free])
    least = strengths[:, :1] * (strengths[:, :1] > _ROUND_OFF * strengths[:, 1:])
    weakest = plain.copy()
    weakest[free] = np.minimum(plain[free], np.where(abs(axes[:, :, 1]) > _IN_LINE, np.inf, least))

    shares, restrained = (
        np.repeat(bracing.frame.axes[:, 1:], 2, axis=0) ** 2,
        bracing.restrained[:, 3:],
    )
    clamped = (shares * restrained[bracing.joint, None]).sum(axis=2) > 0.99
    # A spring k is a beam with 6·EI/L = k. About a skew axis the springs' flexibilities add.
    flexibility = np.where(restrained, 0.0, 1 / np.maximum(bracing.springs, 1e-30))[
        bracing.joint, None
    ]
    flexibility = (shares * (shares > 1e-12) * flexibility).sum(axis=2)
    elastic = (flexibility < 1e15) / (6 * np.maximum(flexibility, 1e-30))
    found = [plain] if np.allclose(plain, weakest) else [plain, weakest]
    return [(restraint + np.where(clamped, 1e30, elastic)) * ~hinged for restraint in found]


def _springs(
    bracing: Bracing, ends: Indices, beams: Indices, rigidity: Floats, hinged: Flags
) -> Floats:
    """EI/L of each beam that reaches a joint which keeps level: by half if it ends there."""
    frame, along = bracing.frame, bracing.outward[ends]
    reach = _reach(bracing, beams, along)
    weights = np.einsum("ijk,ik->ij", frame.axes[beams // 2][:, [2, 1]], along) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    stiff = np.maximum(rigidity.reshape(-1, 2)[beams // 2], 1e-30)
    bending = weights.argmax(axis=1)
    continues = (bracing.degree[bracing.joint[reach.end]] > 1) & ~hinged[reach.end, bending]
    springs = 1 / (weights / stiff).sum(axis=1) / (reach.length + frame.lengths[beams // 2])
    return np.asarray(
        springs * np.where(continues, 1.0, 0.5) * reach.stopped * ~hinged[beams, bending]
    )


def _reach(bracing: Bracing, beams: Indices, along: Floats) -> Walk:
    start = bracing.motions[bracing.joint[beams]]
    return bracing.walk(
        beams ^ 1,
        lambda walks, ends: still(
            bracing.motions[bracing.joint[ends]] - start[walks], along[walks]
        ),
    )
