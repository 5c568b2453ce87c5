"""A model as ccx is to see it."""

from abc import ABC, abstractmethod

import numpy as np

from geomgen.model import Flags, Floats, Indices, LoadCase, Model
from geomgen_calculix.deck.cards import ALL_ELEMENTS, Cards


class Layout(ABC):
    """The model's nodes and elements keep their numbers, and any others follow them."""

    model: Model
    nodes: Floats
    held: Flags
    """(model's node, 3 or 6): the supports that ccx is told of."""
    has_bodies: bool
    """Whether there are solids or beams: the set EALL, on which gravity acts."""

    @abstractmethod
    def write_elements(self, cards: Cards) -> None:
        """With their materials and sections."""

    @abstractmethod
    def write_outputs(self, cards: Cards, static: bool, option: str = "") -> None:
        """For a static step or for mode shapes. `option` follows each keyword."""

    @abstractmethod
    def nodal_masses(self) -> Floats:
        """(node,): ∫ρN in kg, and the point masses."""

    def point_forces(self, case: LoadCase) -> Floats:
        """(node, 6): a case's nodal loads, and the weight of the point masses."""
        forces = np.zeros((len(self.nodes), 6))
        for load in case.nodal:
            np.add.at(forces, load.nodes, load.values)
        for added in self.model.masses:
            np.add.at(forces[:, :3], added.nodes, np.outer(added.masses * 1e-3, case.gravity))
        return forces

    def write_body_loads(self, cards: Cards, case: LoadCase, scale: float) -> None:
        if self.has_bodies and (size := float(np.linalg.norm(case.gravity))):
            direction = [np.divide(case.gravity, size)]
            cards.rows(f"{ALL_ELEMENTS},GRAV,%r,%r,%r,%r", [scale * size], direction)

    def point_masses(self) -> Floats:
        """(node,) in kg."""
        return np.pad(self.model.point_masses(), (0, len(self.nodes) - len(self.model.nodes)))

    def write_point_masses(self, cards: Cards, first_element: int) -> None:
        masses = self.point_masses()
        nodes: Indices = np.flatnonzero(masses)
        nodes = nodes[np.argsort(masses[nodes], kind="stable")]
        values, starts = np.unique(masses[nodes], return_index=True)
        for value, start, end in zip(values, starts, [*starts[1:], len(nodes)], strict=False):
            name = cards.names.fresh("masses")
            numbers = first_element + np.arange(start, end)
            cards.elements("MASS", name, numbers, nodes[start:end, None])
            cards.lines(f"*MASS,ELSET={name}")
            cards.values(value * 1e-3)
