"""One stele: its solids and the rigid body that they make, each computed on first use."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, pi, radians

import numpy as np

from geomgen.families.stele.layout import Layout
from geomgen.families.stele.parameters import SteleParameters
from geomgen.families.stele.rocking.restraints import Cable, Pin
from geomgen.families.stele.rocking.rocker import Rocker
from geomgen.families.stele.rocking.track import Obstacle
from geomgen.families.stele.stability import Body, limit_height, rolling_frequency
from geomgen.families.stele.weather import Weather, weather_on
from geomgen.model import Material, steel, steel_strength
from geomgen.plugin import ChecksTable, Part, Spec, SpecError, site_rules

_CONCRETE = Material("concrete", young=30_000.0, poisson=0.2, density=2400.0)


@dataclass(frozen=True, eq=False)
class Stele:
    given: SteleParameters
    spec: Spec

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.given)

    def material_of(self, part: str) -> Material:
        """[material] is for the structural steel. Only [parts] changes the pin and the slab."""
        own = {"pin": steel("40Kh"), "slab": _CONCRETE}
        if part in own and part not in self.spec.parts:
            return own[part]
        return self.spec.material_of(part, steel("Steel20"))

    def strength_of(self, part: str) -> float | None:
        """Ry·γc, where [checks] may give either factor. None if the strength is not known."""
        table, material = self.spec.checks or ChecksTable(), self.material_of(part)
        if table.design_strength is None and material.yield_strength is None:
            return None
        strength = table.design_strength or steel_strength(material).design
        return strength * (table.service_factor or 1)

    @cached_property
    def moving_parts(self) -> Sequence[Part]:
        from geomgen.families.stele.parts import moving_parts

        return moving_parts(self.layout, self.material_of)

    @cached_property
    def parts(self) -> Sequence[Part]:
        from geomgen.families.stele.parts import fixed_parts

        return [*self.moving_parts, *fixed_parts(self.layout, self.material_of)]

    @cached_property
    def body(self) -> Body:
        from geomgen.plugin import measure_parts

        measured = measure_parts(self.moving_parts)
        if not measured.mass:
            raise SpecError("The stele has no mass. Give its material a density.")
        return Body(measured.mass, float(measured.centroid[2]), float(measured.inertia[1, 1]))

    @property
    def limit_height(self) -> float:
        return limit_height(self.layout.radius, self.given.support_radius)

    @property
    def frequency(self) -> float | None:
        return rolling_frequency(self.body, self.limit_height)

    @cached_property
    def weather(self) -> Weather:
        return weather_on(self.layout, site_rules(self.spec), self.frequency)

    def rocker(self, load_height: float) -> Rocker:
        layout, body = self.layout, self.body
        pin, cable, rocking = self.given.pin, self.given.cable, self.given.rocking
        obstacle = Obstacle(**dict(rocking.object)) if rocking.object else None
        cone = layout.pin_radius, layout.tip_radius, pin.length
        return Rocker(
            body.mass / 1e3,
            body.centre_height,
            body.inertia * 1e3,
            layout.height,
            layout.track(obstacle),
            load_height,
            rocking.friction,
            rocking.impact_loss,
            radians(rocking.stand_tilt),
            Pin(*cone, pin.stiffness, self._pin_strength),
            Cable(pin.length, layout.slab_depth, cable.slack, cable.stiffness, cable.strength),
        )

    @property
    def _pin_strength(self) -> float:
        """The force on the tip that first yields a section of the cone, in bending."""
        levers = np.linspace(0.005, 1, 200)
        radii = np.interp(levers, (0, 1), (self.layout.tip_radius, self.layout.pin_radius))
        per_stress = float((pi * radii**3 / 4 / (levers * self.given.pin.length)).min())
        reduction = min((self.spec.checks and self.spec.checks.service_factor) or 1, 1)
        return (self.material_of("pin").yield_strength or inf) * reduction * per_stress
