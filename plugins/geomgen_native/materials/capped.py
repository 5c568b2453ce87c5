"""The axial law of a member with a force cap."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import Flags, Floats


@dataclass(frozen=True, eq=False)
class Capped:
    """Elastic and perfectly plastic, alike in tension and compression: N = EA·(ε − εp) ≤ cap."""

    EA: Floats
    cap: Floats

    def respond(self, strain: Floats, plastic: Floats | float) -> tuple[Floats, Flags, Floats]:
        """From the plastic strain so far: the force, where it yields, and the plastic strain."""
        trial = self.EA * (strain - plastic)
        N = np.clip(trial, -self.cap, self.cap)
        return N, np.abs(trial) > self.cap, plastic + (trial - N) / self.EA
