"""The unknowns, and how every element's movement follows from them.

First come the free movements of the junctions. Then come the inner ones: how far each node inside
a span, and each released end, departs from the shape that the span would take with no load on it.
The two kinds share no elastic stiffness, so cutting a member finer does not blur the joints.
"""

import numpy as np
from scipy import sparse

from geomgen.model import Flags, Floats, Indices
from geomgen_native.frames import elements
from geomgen_native.frames.spans import Spans

_LEAST_GRIP = 1e-12


class Unknowns:
    def __init__(self, spans: Spans, held: Flags) -> None:
        self.spans, self.held = spans, held
        self.to_spans = _to_spans(spans)
        """From six global values at each junction to (span, 3, 4) local ones."""
        self.axes, idle = _junction_axes(spans, held)
        self.free: Flags = ~held & ~idle
        self.freedom = _columns(self.axes, self.free)
        """From the outer unknowns to six global values at each junction."""
        self.idle = _columns(self.axes, idle)
        """The same for the rotations that no member feels, which are left at zero."""
        self.outer = int(self.free.sum())
        self.gather = sparse.csr_array(self.to_spans @ self.freedom)
        self.scatter = sparse.csr_array(self.gather.T)

        span = spans.of_element
        stations = (np.arange(len(span)) + span)[:, None] + [0, 1]
        active = np.ones((3, len(span) + len(spans), 2), dtype=bool)
        loose = (spans.released & ~spans.pinned[:, None, None]).transpose(1, 0, 2)
        first = stations[spans.first, 0]
        active[:, first], active[:, np.roll(first, -1) - 1] = loose[..., :2], loose[..., 2:]
        self.inner = int(active.sum())
        numbers = np.where(active, np.cumsum(active).reshape(active.shape) - 1, self.inner)
        self.slots: Indices = numbers[:, stations].transpose(1, 0, 2, 3).reshape(-1, 3, 4)
        """(element, 3, 4): the inner unknown behind each value, or `inner` where there is none."""
        planes = np.empty(self.inner + 1, dtype=np.int64)
        planes[self.slots] = (3 * span[:, None] + np.arange(3))[:, :, None]
        self.plane_of: Indices = planes[:-1]
        """Of each inner unknown: 3 × its span + its plane."""
        self.count = self.outer + self.inner

        lengths = spans.lengths[span]
        at_ends = [elements.shapes(lengths, offset / lengths) for offset in spans.offsets.T]
        self.shapes: Floats = np.concatenate(at_ends, axis=2)
        """(element, 3, 4, 4): an element's values, from those of its span's junctions."""
        hinged = spans.released[span].any(axis=(1, 2))
        self.shapes[hinged] = self.shapes[hinged] @ spans.follow[span[hinged]]

    def at_junctions(self, values: Floats) -> Floats:
        return np.asarray(self.freedom @ values[: self.outer]).reshape(-1, 6)

    def at_span_ends(self, junctions: Floats) -> Floats:
        return np.asarray(self.to_spans @ junctions.ravel()).reshape(-1, 3, 4)

    def departures(self, values: Floats) -> Floats:
        """(element, 3, 4): the inner unknowns' share of each element's movement."""
        return np.append(values[self.outer :], 0.0)[self.slots]

    def at_elements(self, junctions: Floats, values: Floats) -> Floats:
        ends = self.at_span_ends(junctions)[self.spans.of_element]
        return elements.times(self.shapes, ends) + self.departures(values)

    def at_nodes(self, junctions: Floats, by_element: Floats) -> Floats:
        """(node, 6) in global axes."""
        spans = self.spans
        movement = np.zeros((len(spans.nodes), 6))
        movement[spans.junctions] = junctions
        directions = spans.directions[spans.of_element[spans.inside]]
        turned = np.einsum("epk,epkx->ekx", by_element[spans.inside, :, :2], directions)
        movement[spans.lines[spans.inside, 0]] = turned.reshape(-1, 6)
        return movement

    def translations(self, junctions: Floats, values: Floats) -> Floats:
        """(node, 3), scaled so that the largest is +1, unless the shape is a pure twist."""
        moved = self.at_nodes(junctions, self.at_elements(junctions, values))
        peak = moved[:, :3].flat[np.abs(moved[:, :3]).argmax()]
        twist = np.abs(moved[:, 3:]).max() * self.spans.lengths.max()
        return np.asarray(moved[:, :3] / peak if abs(peak) > 1e-6 * twist else 0 * moved[:, :3])

    def on_junctions(self, span_forces: Floats) -> Floats:
        """(junction, 6) global totals of forces at the spans' ends."""
        return np.asarray(self.to_spans.T @ span_forces.ravel()).reshape(-1, 6)

    def on_span_ends(self, element_forces: Floats) -> Floats:
        """What forces on the elements pass to their spans' junctions, were those clamped."""
        return self.spans.total(np.einsum("epij,epi->epj", self.shapes, element_forces))

    def on_inner(self, element_forces: Floats) -> Floats:
        totals = np.bincount(self.slots.ravel(), element_forces.ravel(), self.inner + 1)
        return np.asarray(totals[:-1], dtype=float)


def _to_spans(spans: Spans) -> sparse.csr_array:
    shape = (len(spans), 3, 2, 2, 3)
    entries = np.broadcast_to(spans.directions[:, :, None], shape).ravel()
    columns = 6 * spans.ends[:, None, :, None, None] + np.arange(6).reshape(2, 3)
    return sparse.csr_array(
        (entries, np.broadcast_to(columns, shape).ravel(), np.arange(0, len(entries) + 1, 3)),
        shape=(12 * len(spans), 6 * len(spans.junctions)),
    )


def _junction_axes(spans: Spans, held: Flags) -> tuple[Floats, Flags]:
    """Six directions at each junction, as (junction, 6, 3), and which of them are idle.

    They are the global axes, except where hinges leave a skew axis of rotation idle.
    """
    gripped = ~spans.released[:, :, 1::2]
    gripped[:, 0] = gripped[:, 0].all(axis=1, keepdims=True)
    clamped = np.zeros(len(held), dtype=bool)
    clamped[spans.ends[gripped.all(axis=1)]] = True
    span, plane, end = np.nonzero(gripped & ~clamped[spans.ends][:, None])
    turning = spans.directions[span, plane, 1]
    grip = np.zeros((len(held), 3, 3))
    np.add.at(grip, spans.ends[span, end], turning[:, :, None] * turning[:, None, :])
    fixed, free = held[~clamped, 3:], ~held[~clamped, 3:]
    # Supported axes get a strength of −1, which keeps them apart from the free ones.
    grip = grip[~clamped] * free[:, :, None] * free[:, None, :] - fixed[:, :, None] * np.eye(3)
    strengths, vectors = np.linalg.eigh(grip)
    places = np.argsort(free, axis=1, kind="stable")
    hinges = np.flatnonzero(~clamped)[:, None]
    axes = np.tile(np.eye(3), (len(held), 2, 1))
    axes[hinges, 3 + places] = vectors.transpose(0, 2, 1)
    idle = np.zeros(held.shape, dtype=bool)
    idle[hinges, 3 + places] = np.abs(strengths) < _LEAST_GRIP
    return axes, idle


def _columns(axes: Floats, chosen: Flags) -> sparse.csc_array:
    junction, dof = np.nonzero(chosen)
    rows = (6 * junction + dof - dof % 3)[:, None] + np.arange(3)
    matrix = sparse.csc_array(
        (axes[chosen].ravel(), rows.ravel(), np.arange(0, rows.size + 1, 3)),
        shape=(chosen.size, len(junction)),
    )
    matrix.eliminate_zeros()
    return matrix
