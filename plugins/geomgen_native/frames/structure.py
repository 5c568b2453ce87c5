"""A frame that is known to stand, with its stiffness factorised."""

from functools import cached_property

import numpy as np

from geomgen.model import Flags, Floats
from geomgen.plugin import SolverError
from geomgen_native.frames import elements
from geomgen_native.frames.cholesky import JunctionSystem
from geomgen_native.frames.matrices import Factor, SpanMatrix, inner_band
from geomgen_native.frames.mechanisms import refuse_mechanism
from geomgen_native.frames.spans import Spans
from geomgen_native.frames.unknowns import Unknowns


class Structure:
    def __init__(self, spans: Spans, held: Flags) -> None:
        self.spans = spans
        self.unknowns = Unknowns(spans, held)
        refuse_mechanism(self.unknowns)
        self.element_stiffness = elements.stiffness(
            spans.element_lengths, spans.rigidities[spans.of_element]
        )
        band = inner_band(self.unknowns, self.element_stiffness)
        self.stiffness = SpanMatrix(self.unknowns, spans.stiffness, band, None)
        self._system = JunctionSystem(self.unknowns)

    @cached_property
    def factor(self) -> Factor:
        factor = self.factorise(self.stiffness)
        if factor is None:
            raise self.ill_conditioned()
        return factor

    def factorise(self, matrix: SpanMatrix) -> Factor | None:
        """None where the matrix is not positive definite: the structure would be unstable."""
        try:
            return Factor(matrix, self._system)
        except np.linalg.LinAlgError:
            return None

    def span_forces(self, junctions: Floats) -> Floats:
        """(span, 3, 4): the end forces that hold unloaded spans to their junctions' movement."""
        strained = elements.deformation(self.spans.lengths, self.unknowns.at_span_ends(junctions))
        return elements.times(self.spans.stiffness, strained)

    def work(self, values: Floats) -> float:
        """vᵀKv, from the deformations, so that it stays accurate where K's terms cancel."""
        unknowns = self.unknowns
        ends = unknowns.at_span_ends(unknowns.at_junctions(values))
        outer = elements.deformation(self.spans.lengths, ends)
        inner = elements.deformation(self.spans.element_lengths, unknowns.departures(values))
        return float(
            np.vdot(outer, elements.times(self.spans.stiffness, outer))
            + np.vdot(inner, elements.times(self.element_stiffness, inner))
        )

    def least_work(self, moved: Floats) -> float:
        """A yardstick for solutions that are only round-off, as where support movements cancel."""
        if not moved.any():
            return 0.0
        ends = self.unknowns.at_span_ends(moved)
        return 1e-10 * float(np.einsum("spii,spi->", self.spans.stiffness, ends**2))

    def ill_conditioned(self) -> SolverError:
        stiffest = int(self.spans.stiffness[:, :, 0, 0].max(axis=1).argmax())
        return SolverError(
            "Round-off swamps the solution: the frame is nearly a mechanism, or some members are "
            f"vastly stiffer than the rest. The stiffest is member "
            f"{self.spans.members[stiffest] + 1}, {self.spans.lengths[stiffest]:.4g} mm long. "
            "Merge nodes that nearly coincide, and soften rigid links."
        )
