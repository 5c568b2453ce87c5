"""Finds movements that strain no member, from the geometry alone.

Rigidly joined members move as one body, however slender, finely cut or unequal they are. So the
only question is whether the supports, bars and hinged members hold those bodies still.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from geomgen.model import Flags, Floats, Indices
from geomgen.plugin import MechanismError
from geomgen_native.frames import elements
from geomgen_native.frames.matrices import block_diagonal
from geomgen_native.frames.spans import Spans
from geomgen_native.frames.unknowns import Unknowns
from geomgen_native.wording import direction_text

_FREE = 2e-8
"""Strain per unit of movement. Round-off gives 1e-10 or less; a truss of n bays about 1/n²."""
_FLAT = 1e-4
"""Bars within this angle of one plane lie in it, but for the rounding of their coordinates."""
_ITERATIONS = 6


def refuse_mechanism(unknowns: Unknowns) -> None:
    spans = unknowns.spans
    motion = _flat_joint(spans, unknowns.held)
    if motion is None:
        motion = _free_motion(unknowns)
    if motion is None:
        return
    travel = np.linalg.norm(motion[:, :3], axis=1)
    turn = np.linalg.norm(motion[:, 3:], axis=1)
    if travel.max() > _FLAT * turn.max() * spans.lengths.min():
        junction = int(travel.argmax())
        how = f"move along {direction_text(motion[junction, :3])}"
    else:
        junction = int(turn.argmax())
        how = f"turn about {direction_text(motion[junction, 3:])}"
    raise MechanismError(
        f"The structure is a mechanism: {spans.place(spans.junctions[junction])} can {how} "
        f"without straining any member. {_cause(spans, junction)}"
    )


def rigid_motions(spans: Spans) -> tuple[Floats, Flags]:
    """The motions of the whole that its supports allow, and as few more holds as stop them.

    The motions are (motion, junction, 6). The holds are (junction, 6), the supports included.
    """
    points = spans.nodes[spans.junctions]
    size = float(np.ptp(points, axis=0).max())
    motions = _about_centre((points - points.mean(axis=0)) / size)
    gripped = np.zeros(len(points), dtype=bool)
    gripped[spans.ends[~spans.released[:, :, 1::2].any(axis=1)]] = True
    felt = np.column_stack([np.ones((len(points), 3), dtype=bool), np.tile(gripped, (3, 1)).T])
    stopped = np.linalg.qr(np.vstack([motions[spans.held & felt], np.zeros((6, 6))]), mode="r")
    motions = motions @ linalg.null_space(stopped, rcond=_FREE)
    held = spans.held.copy()
    if motions.size:
        # A line of truss bars has no motion about its own axis.
        motions = motions @ linalg.orth(motions[felt].T, rcond=_FREE)
        pivots = linalg.qr(motions[felt].T, mode="r", pivoting=True)[1][: motions.shape[2]]
        held.flat[np.flatnonzero(felt)[pivots]] = True
    motions[:, 3:] /= size
    return np.moveaxis(motions, 2, 0), held


def _flat_joint(spans: Spans, held: Flags) -> Floats | None:
    """The commonest mechanism: a pin whose bars all lie in one plane, or on one line."""
    holding = held.astype(float)[:, :3, None] * np.eye(3)
    holding[spans.ends[~spans.pinned]] += np.eye(3)
    along = spans.directions[spans.pinned, 0, 0]
    np.add.at(holding, spans.ends[spans.pinned], (along[:, :, None] * along[:, None, :])[:, None])
    pins = np.setdiff1d(np.arange(len(held)), spans.ends[~spans.pinned])
    strengths, directions = np.linalg.eigh(holding[pins])
    flat = np.flatnonzero(strengths[:, 0] < _FLAT**2)
    if not len(flat):
        return None
    motion = np.zeros(held.shape)
    motion[pins[flat[0]], :3] = directions[flat[0], :, 0]
    return motion


def _free_motion(unknowns: Unknowns) -> Floats | None:
    """(junction, 6): the least straining motion, by inverse iteration, if it strains nothing."""
    spans = unknowns.spans
    hinged = np.asarray(spans.released.any(axis=(1, 2)))
    bodies, reach = _body_motions(spans, _parts(spans, ~hinged))
    # Every strain is written as a length, so that they weigh alike.
    arms = elements.levers(spans.lengths)
    arms[:, 0, 1::2] = spans.lengths[:, None]
    ties = spans.unit_stiffness * arms[:, :, None, :] * hinged[:, None, None, None]
    ties[:, 1:] /= 12
    lengths = sparse.diags_array(np.repeat(np.column_stack([np.ones(len(reach)), reach]), 3))
    stays = sparse.vstack([lengths.tocsr()[unknowns.held.ravel()], unknowns.idle.T @ lengths])
    strains = sparse.vstack([block_diagonal(ties) @ unknowns.to_spans, stays]) @ bodies
    weights = strains.power(2).sum(axis=0).reshape(-1, 6).max(axis=1)
    scale = sparse.diags_array(np.repeat(np.maximum(weights, 1.0) ** -0.5, 6))
    strains = strains @ scale
    size = strains.shape[1]
    normal = sparse.csc_array(strains.T @ strains + 2e-15 * sparse.eye_array(size))
    factor = splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    motion = np.random.default_rng(0).standard_normal(size)
    for _ in range(_ITERATIONS):
        motion -= factor.solve(strains.T @ (strains @ motion))
        remaining = np.linalg.norm(motion)
        if remaining < 1e-12:
            return None
        motion /= remaining
        if np.linalg.norm(strains @ motion) < _FREE:
            return np.asarray(bodies @ (scale @ motion)).reshape(-1, 6)
    return None


def _parts(spans: Spans, joining: Flags) -> Indices:
    """A number for each junction, shared by those that the chosen spans connect."""
    count, (start, end) = len(spans.junctions), spans.ends[joining].T
    graph = sparse.coo_array((np.ones(len(start)), (start, end)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _body_motions(spans: Spans, body: Indices) -> tuple[sparse.csr_array, Floats]:
    """From six motions of each body to those of the junctions; and the size of each one's body."""
    points = spans.nodes[spans.junctions]
    centres = np.column_stack([np.bincount(body, x) for x in points.T]) / np.bincount(body)[:, None]
    arms = points - centres[body]
    reach = np.full(len(centres), spans.lengths.min())
    np.maximum.at(reach, body, np.linalg.norm(arms, axis=1))
    np.maximum.at(reach, body[spans.ends], spans.lengths[:, None])
    blocks = _about_centre(arms / reach[body, None])
    blocks[:, 3:] /= reach[body, None, None]
    shape = (6 * len(body), 6 * len(centres))
    motions = sparse.bsr_array((blocks, body, np.arange(len(body) + 1)), shape=shape).tocsr()
    motions.eliminate_zeros()
    return motions, reach[body]


def _about_centre(arms: Floats) -> Floats:
    """(point, 6, 6): each point's movement under three unit shifts and three unit turns."""
    blocks = np.tile(np.eye(6), (len(arms), 1, 1))
    blocks[:, :3, 3:] = np.cross(np.eye(3), arms[:, None]).transpose(0, 2, 1)
    return blocks


def _cause(spans: Spans, junction: int) -> str:
    parts = _parts(spans, np.ones(len(spans), dtype=bool))
    part = parts == parts[junction]
    if part.sum() == 1:
        return "No member meets this loose node. Join it to the frame, or remove it."
    if not spans.held.any():
        loose = " It is also in loose parts, which no member joins." if parts.max() else ""
        return f"It has no supports. Add [[supports]].{loose}"
    if not spans.held[part].any():
        return (
            f"It belongs to a loose part of {part.sum()} nodes, which no member joins to a "
            "support. Members that cross or touch are joined only where they share a node."
        )
    if not spans.released[part[spans.ends[:, 0]]].any():
        return "The supports let it move as a rigid body. Hold more directions or more nodes."
    return "Brace or support it in that direction, or make its joints rigid."
