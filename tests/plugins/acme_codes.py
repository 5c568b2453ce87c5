"""A stranger's design code and load code, written against the public names alone."""

import numpy as np

from geomgen.plugin import DesignCode, LimitState, LoadCode, NotChecked, Ratios, Table, WindRules


class Steel(DesignCode):
    api_version = 2
    description = "ACME's axial checks"

    class Options(Table):
        gamma: float = 1.25
        omit: tuple[LimitState, ...] = ()
        torsional: float = 0.0
        crash: bool = False

    def check_members(self, demands, options):
        if options.crash:
            raise KeyError("no such table")
        return (each for each in self.all(demands, options) if each.limit_state not in options.omit)

    def all(self, demands, options):
        material, stress = (
            demands.group.material,
            demands.forces[..., 0] / demands.group.profile.area,
        )
        allowed = material.yield_strength / options.gamma
        euler = np.pi**2 * material.young / demands.slenderness**2
        yield Ratios(
            LimitState.STRENGTH, demands.largest(abs(stress)) / allowed, "1", allowed, "MPa"
        )
        yield Ratios(LimitState.BUCKLING, 2 * demands.largest(-stress).clip(0) / euler, "2")
        yield Ratios(LimitState.LOCAL, np.full(len(euler), 0.01), "3")
        yield NotChecked(LimitState.TORSIONAL, options.torsional)


class Wind(WindRules):
    formulas = "One pressure at every height."

    def __init__(self, pressure):
        self.reference_pressure = pressure

    def mean_pressure(self, height):
        return np.full(np.shape(height), self.reference_pressure)

    def quasi_static(self, height, body):
        return np.full(np.shape(height), 0.5)

    def dynamic_factor(self, body, frequency):
        return 1.2

    def lattice_drag(self, solidity, spacing, tower):
        return 2.0, 1.1, 1.0


class Loads(LoadCode):
    api_version = 2
    description = "ACME's wind"
    design_code = "acme-steel"
    keys = frozenset({"wind.pressure"})

    class Options(Table):
        shelter: float = 1.0

    def factors(self, options):
        values = {"dead": 1.2, "favourable": 0.8, "wind": 1.6, "importance": 1.0}
        return {key: (value, "ACME 4", False) for key, value in values.items()}

    def wind(self, table, basis, options):
        return Wind(table.pressure * basis.given("Shelter", options.shelter))
