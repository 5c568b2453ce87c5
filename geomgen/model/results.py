"""What a solver returns: the same shape whichever solver it was, in the model's units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from geomgen.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Increment:
    """The state part-way through a non-linear case; `fraction` runs from 0 to 1."""

    fraction: float
    displacement: Floats
    reaction: Floats


@dataclass(frozen=True, eq=False)
class CaseResult:
    displacement: Floats
    """(node, 3)."""
    reaction: Floats
    """(node, 3): the force of the supports on the structure, from the solution; 0 where free."""
    applied: Floats
    """(3,): the total of the loads, worked out from the loads alone."""
    rotation: Floats | None = None
    reaction_moment: Floats | None = None
    section_forces: Floats | None = None
    """Frames: (element, end, 6) as N, Qy, Qz, T, My, Mz in local axes, on the face whose outward
    normal is +x. Tension is positive, σ = N/A + My·z/Iy − Mz·y/Iz, My' = Qz and Mz' = −Qy."""
    stress: Floats | None = None
    """Solids: (node, 6) as xx, yy, zz, xy, yz, zx, averaged over the elements at the node."""
    strain_energy: float | None = None
    plastic_strain: Floats | None = None
    contact_pressure: Floats | None = None
    penetration: float | None = None
    """The deepest overlap of contact surfaces."""
    history: tuple[Increment, ...] = ()
    enveloped: bool = False
    """Holds a spectrum's magnitudes, so it is not a state of equilibrium."""
    mid_moments: Floats | None = None
    """Frames: (element, 2) My and Mz half-way along, where they do not follow from the ends."""


@dataclass(frozen=True, eq=False)
class Modes:
    frequencies: Floats
    """Hz, rising. Rigid-body modes come first, at 0."""
    shapes: Floats
    """(mode, node, 3) translations, to any scale."""
    participation: Floats | None = None
    """(mode, 3): effective mass along x, y and z, as a share of the whole mass."""


@dataclass(frozen=True, eq=False)
class Buckling:
    factors: Floats
    """The lowest positive load factors, rising. Empty where the case cannot buckle."""
    shapes: Floats


@dataclass(frozen=True, eq=False)
class Results:
    cases: Mapping[str, CaseResult]
    """Load cases and combinations alike."""
    modes: Modes | None = None
    buckling: Mapping[str, Buckling] = field(default_factory=dict)
    method: str = ""
    """One line for the report: the program, its version and how it solved."""


def von_mises(stress: Floats) -> Floats:
    normal, shear = stress[..., :3], stress[..., 3:]
    differences = normal - np.roll(normal, 1, axis=-1)
    return np.asarray(np.sqrt(0.5 * (differences**2).sum(axis=-1) + 3 * (shear**2).sum(axis=-1)))


def principal_stresses(stress: Floats) -> Floats:
    """(…, 3), the most tensile first."""
    tensor = stress[..., np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])]
    return np.asarray(np.linalg.eigvalsh(tensor)[..., ::-1], dtype=float)
