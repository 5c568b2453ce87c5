"""Random frames with every kind of release, beside a dense textbook solution."""

import numpy as np
import pytest
from pytest import approx
from scipy import linalg

from geomgen.errors import MechanismError
from tests.plugins.native.frame_builders import EA, EIY, EIZ, GJ, MASS_PER_LENGTH, solve
from verification.frame_models import BAR, CLAMP, PIN, asking, frame, loaded
from verification.frame_peer import gap

GAUSS, WEIGHTS = np.polynomial.legendre.leggauss(4)


def random_frame(seed):
    random = np.random.default_rng(seed)
    count = random.integers(3, 9)
    joints = random.uniform(0, 3000, (count, 3))
    pairs = [[a, b] for a in range(count) for b in range(a) if b == a - 1 or random.random() < 0.4]
    pinned = random.random(len(pairs)) < random.choice([0, 0.4, 0.8])
    loose = random.random((len(pairs), 2, 6)) < random.choice([0, 0.08, 0.2])
    loose[:, 1, :4] = loose[pinned] = False
    held = {0: CLAMP, 1: PIN, 2: tuple(np.flatnonzero(random.random(6) < 0.5).tolist())}
    divisions = int(random.integers(1, 5))
    model = frame(joints, pairs, held, pinned=pinned, releases=loose, divisions=divisions)
    return loaded(model, {n: random.normal(0, 1e3, 3) for n in range(len(model.nodes))})


def integrate(length, order, pinned):
    """∫ of products of the shape functions' derivatives, for u, v, w and twist: (4, 12, 12)."""
    line = np.polynomial.Polynomial
    s = line([0, 1 / length])
    cubic = [1 - 3 * s**2 + 2 * s**3, length * s * (1 - s) ** 2, s**2 * (3 - 2 * s)]
    cubic = [1 - s, 0 * s, s, 0 * s] if pinned else [*cubic, length * s**2 * (s - 1)]
    x = (GAUSS + 1) * length / 2
    rows = np.zeros((4, 12, len(x)))
    rows[0, [0, 6]] = rows[3, [3, 9]] = [f.deriv(min(order, 1))(x) for f in (1 - s, s)]
    rows[1, [1, 5, 7, 11]] = rows[2, [2, 4, 8, 10]] = [f.deriv(order)(x) for f in cubic]
    rows[2, [4, 10]] *= -1
    rows[3] *= not pinned
    return (rows * WEIGHTS * length / 2) @ rows.transpose(0, 2, 1)


def dense_system(model):
    """K, M, each element's unit geometric matrix and stretch, and the free unknowns."""
    wires, size = model.frame, 6 * len(model.nodes)
    total, own = size + wires.releases.sum(), size
    stiffness, mass, geometric, stretches = np.zeros((total, total)), 0, [], []
    for ends, member in zip(model.blocks[0].nodes, model.element_members, strict=True):
        local = np.zeros((12, total))
        local[:, (6 * ends[:, None] + np.arange(6)).ravel()] = np.kron(
            np.eye(4), wires.axes[member]
        )
        for dof in np.flatnonzero(
            wires.releases[member] & (ends == wires.members[member])[:, None]
        ):
            local[dof], own = np.eye(total)[own], own + 1
        length = np.linalg.norm(np.diff(model.nodes[ends], axis=0))
        values, slopes, strains = (integrate(length, n, wires.pinned[member]) for n in range(3))
        stiffness += local.T @ np.tensordot([EA, EIZ, EIY, GJ], strains, 1) @ local
        inertias = MASS_PER_LENGTH * np.array([1, 1, 1, (BAR.iy + BAR.iz) / BAR.area])
        mass += local.T @ np.tensordot(inertias, values, 1) @ local
        geometric.append(local.T @ (slopes[1] + slopes[2]) @ local)
        stretches.append((local[6] - local[0]) / length)
    free = np.append(~model.held().ravel(), np.ones(total - size, dtype=bool))
    return stiffness, mass, np.array(geometric), np.array(stretches), free


@pytest.mark.parametrize("seed", range(30))
def test_statics_modes_buckling_and_the_verdict_on_mechanisms(seed):
    model = random_frame(seed)
    stiffness, mass, geometric, stretches, free = dense_system(model)
    size = 6 * len(model.nodes)
    rotation = (np.arange(len(free)) % 6 > 2) & (np.arange(len(free)) < size)
    scale = np.where(rotation, 1e-3, 1.0)
    basis = np.diag(scale)[:, free]
    # A joint's rotation that has neither stiffness nor mass is no mechanism.
    both = basis.T @ (stiffness / EA + mass) @ basis
    basis = basis @ linalg.orth(both, rcond=1e-13)
    k, m = (basis.T @ matrix @ basis for matrix in (stiffness, mass))
    softest = np.linalg.eigvalsh(k)
    if softest[0] < 1e-15 * softest[-1]:
        with pytest.raises(MechanismError):
            solve(model)
        return
    results = solve(asking(model, modes=5, buckling=3))
    forces = np.zeros(len(free))
    forces[:size] = np.concatenate([load.values[0] for load in model.cases["load"].nodal])
    moved = basis @ np.linalg.solve(k, basis.T @ forces)
    assert gap(results.cases["load"].displacement, moved[:size].reshape(-1, 6)[:, :3]) < 1e-6
    squares = 1 / linalg.eigvalsh(m, k)[::-1][:5]
    assert results.modes.frequencies == approx(np.sqrt(squares) / (2 * np.pi), rel=1e-6)
    softening = basis.T @ np.tensordot(-EA * stretches @ moved, geometric, 1) @ basis
    inverses = linalg.eigvalsh(softening, k)[::-1]
    expected = 1 / inverses[inverses > 1e-10 * np.abs(inverses).max()][:3]
    assert results.buckling["load"].factors == approx(expected, rel=1e-5)
