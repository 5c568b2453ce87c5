"""Equivalent static loads of a response spectrum, for analyses that cannot take magnitudes."""

import numpy as np

from geomgen.actions.modal_loads import modal_parts
from geomgen.actions.structure import forces_at
from geomgen.fem.resultants import nodal_masses
from geomgen.model import Floats, LoadCase, Model, Modes, Spectrum


def seismic_states(model: Model, modes: Modes | None, static: LoadCase) -> list[LoadCase]:
    """A combination's static loads, with its earthquake one way and then the other."""
    factors = model.combinations.get(static.name, {static.name: 1.0})
    spectra = [each for each in model.analysis.spectra if factors.get(each.name)]
    states = [np.zeros_like(model.nodes)] if spectra else []
    for each in spectra:
        forces = abs(factors[each.name]) * _peak_forces(model, modes, each)
        states = [state + sign * forces for state in states for sign in (1, -1)]
    nodes = np.arange(len(model.nodes))
    return [LoadCase.of(static.name, [*static.loads, forces_at(nodes, state)]) for state in states]


def _peak_forces(model: Model, modes: Modes | None, spectrum: Spectrum) -> Floats:
    """(node, 3): each mass at its own peak acceleration, all at once.

    A sum of peaks is no less than the peak of the sum, so this bounds each storey's shear.
    """
    masses, direction = 1e-3 * nodal_masses(model), np.array(spectrum.direction)
    direction = direction / np.linalg.norm(direction)
    parts = modal_parts(modes, masses, np.outer(masses, direction), direction) if modes else []
    periods, accelerations = spectrum.periods, spectrum.accelerations
    modal = [np.interp(1 / p.frequency, periods, accelerations) * p.shape for p in parts]
    # The higher modes move as one, at the most that any of them could get.
    shortest = 1 / parts[-1].frequency if parts else periods[-1]
    most = np.interp([*periods[periods < shortest], shortest], periods, accelerations).max()
    rest = np.tile(direction, (len(masses), 1)) - sum(p.shape for p in parts)
    each = np.array([*modal, most * rest])
    return np.asarray(masses[:, None] * np.copysign(np.linalg.norm(each, axis=0), each.sum(axis=0)))
