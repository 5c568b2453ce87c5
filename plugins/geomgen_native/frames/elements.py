"""The prismatic Euler-Bernoulli beam, as three planes that do not interact.

    plane   translation   rotation
      0     along x       about x      stretching and twisting
      1     along y       about z      bending
      2     along z       about −y     bending, signed so that the rotation is the slope

In each plane a beam has four values: translation and rotation at its start, then at its end. So
vectors are (beam, 3, 4) and matrices (beam, 3, 4, 4). Units are mm, N, s and tonnes. The matrices
are the usual ones for linear and cubic shape functions (Przemieniecki, Theory of Matrix
Structural Analysis).
"""

import numpy as np

from geomgen.model import Flags, Floats

_BAR = np.array([[1.0, -1.0], [-1.0, 1.0]])
_BENDING = np.array([[12.0, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
UNIT_STIFFNESS = np.array([np.kron(_BAR, np.eye(2)), _BENDING, _BENDING])

_BAR_MASS = np.kron([[2.0, 1.0], [1.0, 2.0]], np.eye(2)) / 6
_BENDING_MASS = (
    np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
)
# ∫ N·w'·w' dx, where N falls from 1 at the start to 0 at the end, and the reverse.
_GEOMETRIC = (
    np.array(
        [
            [[36, 0, -36, 6], [0, 6, 0, -1], [-36, 0, 36, -6], [6, -1, -6, 2]],
            [[36, 6, -36, 0], [6, 2, -6, -1], [-36, -6, 36, 0], [0, -1, 0, 6]],
        ]
    )
    / 60
)
_FORCE_OF = np.array([[0, 3], [1, 5], [2, 4]])
"""Which of N, Qy, Qz, T, My, Mz belongs to each plane's translation and rotation."""


def in_planes(flags: Flags) -> Flags:
    """(beam, end, 6) flags for N, Qy, Qz, T, My, Mz, as (beam, 3, 4)."""
    return flags[:, :, _FORCE_OF].transpose(0, 2, 1, 3).reshape(-1, 3, 4)


def section_forces(end_forces: Floats) -> Floats:
    """What the nodes exert on each beam, as (beam, end, 6) forces on the +x face."""
    forces = end_forces.reshape(-1, 3, 2, 2)[:, [0, 1, 2, 0, 2, 1], :, [0, 0, 0, 1, 1, 1]]
    return np.asarray(forces.transpose(1, 2, 0) * np.outer([-1, 1], [1, 1, 1, 1, -1, 1]))


def levers(lengths: Floats) -> Floats:
    """(beam, 3, 4): the length for each bending rotation, and 1 for the other values."""
    scale = np.ones((len(lengths), 3, 4))
    scale[:, 1:, 1::2] = lengths[:, None, None]
    return scale


def stiffness(lengths: Floats, rigidities: Floats, unit: Floats = UNIT_STIFFNESS) -> Floats:
    """`rigidities` is (beam, 4): EA, GJ, EIz, EIy. `unit` is the stiffness where all are 1."""
    scale = levers(lengths)
    scale[:, 0] *= np.tile(np.sqrt(rigidities[:, :2] / lengths[:, None]), 2)
    scale[:, 1:] *= np.sqrt(rigidities[:, 2:] / lengths[:, None] ** 3)[:, :, None]
    return _scaled(unit, scale)


def mass(lengths: Floats, inertias: Floats) -> Floats:
    """Consistent mass. `inertias` is (beam, 2): ρA, and ρ·(Iy + Iz) for twisting."""
    roots = np.sqrt(inertias * lengths[:, None])
    scale = levers(lengths) * roots[:, :1, None]
    scale[:, 0, 1::2] = roots[:, 1:]
    return _scaled(np.array([_BAR_MASS, _BENDING_MASS, _BENDING_MASS]), scale)


def geometric(lengths: Floats, axial_forces: Floats) -> Floats:
    """The stiffness that axial force adds. It is (beam, end), tension positive, linear between."""
    unit = ((axial_forces / lengths[:, None]) @ _GEOMETRIC.reshape(2, 16)).reshape(-1, 4, 4)
    matrices = np.zeros((len(lengths), 3, 4, 4))
    matrices[:, 1:] = _scaled(unit, levers(lengths)[:, 1])[:, None]
    return matrices


def uniform_load(lengths: Floats, loads: Floats) -> Floats:
    """The nodal loads that do the same work as (beam, 3) loads per length, in local axes."""
    vectors = np.zeros((len(lengths), 3, 4))
    vectors[:, :, 0] = vectors[:, :, 2] = loads * lengths[:, None] / 2
    vectors[:, 1:, 1] = loads[:, 1:] * lengths[:, None] ** 2 / 12
    vectors[:, 1:, 3] = -vectors[:, 1:, 1]
    return vectors


def shapes(lengths: Floats, fractions: Floats) -> Floats:
    """(beam, 3, 2, 4): translation and rotation part-way along an unloaded beam, from its ends."""
    s = fractions
    values = np.zeros((len(s), 3, 2, 4))
    values[:, 0, 0, 0] = values[:, 0, 1, 1] = 1 - s
    values[:, 0, 0, 2] = values[:, 0, 1, 3] = s
    rise, tilt = s**2 * (3 - 2 * s), 6 * s * (1 - s) / lengths
    deflection = [1 - rise, lengths * s * (1 - s) ** 2, rise, lengths * s**2 * (s - 1)]
    slope = [-tilt, (1 - s) * (1 - 3 * s), tilt, s * (3 * s - 2)]
    values[:, 1:] = np.array([deflection, slope]).transpose(2, 0, 1)[:, None]
    return values


def deformation(lengths: Floats, movement: Floats) -> Floats:
    """End movements less their rigid part, whose round-off would swamp a stiff beam's forces."""
    strained = np.zeros_like(movement)
    strained[:, 0, 2:] = movement[:, 0, 2:] - movement[:, 0, :2]
    chord = (movement[:, 1:, 2] - movement[:, 1:, 0]) / lengths[:, None]
    strained[:, 1:, 1::2] = movement[:, 1:, 1::2] - chord[:, :, None]
    return strained


def released_ends(released: Flags) -> Floats | None:
    """(3, 4, 4): how the ends of an unloaded beam of unit length follow its nodes.

    None where the (3, 4) releases leave the beam itself free to move.
    """
    follow = np.tile(np.eye(4), (3, 1, 1))
    for plane, (unit, loose) in enumerate(zip(UNIT_STIFFNESS, released, strict=True)):
        if not loose.any():
            continue
        own = unit[np.ix_(loose, loose)]
        if abs(np.linalg.det(own)) < 1e-6:
            return None
        follow[plane, loose] = -np.linalg.solve(own, unit[loose] * ~loose)
    # The entries are all halves; rounding them makes a released stiffness exactly zero.
    return np.asarray(np.round(2 * follow) / 2)


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("bpij,bpj->bpi", matrices, vectors))


def _scaled(unit: Floats, scale: Floats) -> Floats:
    matrices = scale[..., :, None] * scale[..., None, :]
    matrices *= unit
    return matrices
