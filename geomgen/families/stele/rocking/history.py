"""The time history. Each regime of motion is integrated up to its end, which is found as a root."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import floor, inf
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import DOP853
from scipy.optimize import brentq

from geomgen.families.stele.rocking.regimes import (
    Motion,
    event_function,
    first_regime,
    next_regime,
    respond,
)
from geomgen.families.stele.rocking.rocker import OVERTURNED_TILT, Rocker, State
from geomgen.families.stele.rocking.statics import CABLE_BREAKS, CABLE_TAUT, PIN_TOUCHES
from geomgen.model import Floats
from geomgen.plugin import SolverError

OVERTURNS, LIFTS_OFF = "overturns", "jumps off the cup"
MAX_EVENTS = 100_000
SAMPLE_INTERVAL = 0.02
_RELATIVE_ERROR, _ABSOLUTE_ERRORS = 1e-8, (1e-6, 1e-9, 1e-5, 1e-8)
# A regime starts on its own limit, so it ends only this far beyond it.
_OVERSHOOT = 1e-9


class Sample(NamedTuple):
    time: float
    state: State
    force: float
    normal: float
    pin_force: float
    cable_force: float


class Event(NamedTuple):
    time: float
    name: str
    tilt: float


@dataclass(frozen=True, eq=False)
class History:
    samples: list[Sample]
    """The samples at equal intervals, and at every event and turning point."""
    events: list[Event]
    turning_points: list[Sample]

    @cached_property
    def times(self) -> Floats:
        return np.array([sample.time for sample in self.samples])

    @cached_property
    def tilts(self) -> Floats:
        return np.array([sample.state.tilt for sample in self.samples])

    @property
    def fell(self) -> bool:
        return bool(self.events) and self.events[-1].name in (OVERTURNS, LIFTS_OFF)

    def first(self, *names: str) -> Event | None:
        return next((event for event in self.events if event.name in names), None)

    def frequency_after(self, time: float) -> float | None:
        """The frequency of the first whole cycle after this time."""
        turns = [sample.time for sample in self.turning_points if sample.time > time]
        return 1 / (turns[2] - turns[0]) if len(turns) > 2 else None


def simulate(
    rocker: Rocker, load: Sequence[tuple[float, float]], duration: float, start: State
) -> History:
    """The load is linear between its (time, force) points, and zero before and after them."""
    run = _Run(rocker, start)
    for ramp in _ramps(load, duration):
        run.follow(ramp)
        if run.history.fell:
            break
    return run.history


class _Ramp(NamedTuple):
    start: float
    end: float
    force: float
    rate: float

    def at(self, time: float) -> float:
        return self.force + self.rate * (time - self.start)


def _ramps(load: Sequence[tuple[float, float]], duration: float) -> Iterator[_Ramp]:
    points = [(0.0, 0.0), *([(load[0][0], 0.0), *load, (load[-1][0], 0.0)] if load else [])]
    for (start, force), (end, last) in pairwise([*points, (max(duration, points[-1][0]), 0.0)]):
        if start < min(end, duration):
            yield _Ramp(start, min(end, duration), force, (last - force) / (end - start))


class _Run:
    def __init__(self, rocker: Rocker, start: State) -> None:
        self.rocker, self.state, self.time = rocker, start, 0.0
        self.regime = first_regime(rocker, start, 0.0)
        self.ramp = _Ramp(0.0, 0.0, 0.0, 0.0)
        self.pin_pressed = self.cable_taut = False
        self.step: float | None = None
        self.history = History([], [], [])
        self.restarts = 0

    def follow(self, ramp: _Ramp) -> None:
        self.ramp = ramp
        while not self.history.fell:
            margin, sample = self._evaluate(self.time, self.state)
            if not self.history.samples or self.history.samples[-1] != sample:
                self.history.samples.append(sample)
            if margin < 0:
                self._switch()
            elif self.time < ramp.end:
                self._integrate()
            else:
                return

    def _evaluate(self, time: float, state: State) -> tuple[float, Sample]:
        """The event function, which is negative once any event has occurred, and the sample."""
        rocker, force = self.rocker, self.ramp.at(time)
        now = respond(rocker, self.regime, state, force)
        penetration, stretch = now.loading.pin_penetration, now.loading.cable_stretch
        pin_force, cable_force = rocker.spring_forces(now.loading)
        margin = min(
            event_function(rocker, self.regime, state, force, now),
            OVERTURNED_TILT - abs(state.tilt),
            inf if self.regime.in_kink else now.normal,
            penetration if self.pin_pressed else -penetration,
            stretch if self.cable_taut else -stretch,
            rocker.cable.strength - cable_force if rocker.cable else inf,
        )
        return margin + _OVERSHOOT, Sample(time, state, force, now.normal, pin_force, cable_force)

    def _rates(self, time: float, values: Floats) -> tuple[float, float, float, float]:
        state = State(*values.tolist())
        now = respond(self.rocker, self.regime, state, self.ramp.at(time))
        return state.speed, state.omega, now.acceleration, now.alpha

    def _integrate(self) -> None:
        """Integrate up to the next event, or to the end of the ramp."""
        first = min(self.step or 0.05, self.ramp.end - self.time)
        solver = DOP853(
            self._rates,
            self.time,
            np.array(self.state),
            self.ramp.end,
            rtol=_RELATIVE_ERROR,
            atol=_ABSOLUTE_ERRORS,
            first_step=first,
        )
        while solver.status == "running":
            if message := solver.step():
                raise SolverError(f"The rocking history failed at {self.time:.4g} s: {message}")
            self.step = max(solver.step_size, 1e-3)
            if self._scan(solver.dense_output(), solver.t):
                return

    def _scan(self, path: Any, end: float) -> bool:
        """Sample one step, and stop just after an event if there is one."""

        def at(time: float) -> State:
            return State(*path(time).tolist())

        ticks = range(floor(self.time / SAMPLE_INTERVAL) + 1, floor(end / SAMPLE_INTERVAL) + 1)
        times = [t for tick in ticks if self.time < (t := tick * SAMPLE_INTERVAL) < end] + [end]
        stops = list(zip(times, map(State._make, path(times).T.tolist()), strict=True))[::-1]
        while stops:
            time, state = stops.pop()
            turns = self.state.omega * state.omega < 0
            if turns:
                # A touch that begins and ends between two samples is deepest here.
                stops.append((time, state))
                time = brentq(lambda t: at(t).omega, self.time, time, xtol=1e-10)
                state = at(time)._replace(omega=0.0)
            margin, sample = self._evaluate(time, state)
            if margin < 0:
                self.time = self._event_time(at, time)
                self.state = state if self.time == time else at(self.time)
                return True
            self.time, self.state = time, state
            self.history.samples.append(sample)
            if turns:
                self.history.turning_points.append(sample)
        return False

    def _event_time(self, at: Any, late: float) -> float:
        def margin(time: float) -> float:
            return self._evaluate(time, at(time))[0]

        if margin(self.time) <= 0 or margin(late) >= 0:
            return late
        time, nudge = float(brentq(margin, self.time, late, xtol=1e-13)), 1e-13
        while time < late and margin(time) >= 0:
            time, nudge = time + nudge, 4 * nudge
        return min(time, late)

    def _switch(self) -> None:
        self.restarts += 1
        if self.restarts > MAX_EVENTS:
            raise SolverError(
                f"The rocking history has over {MAX_EVENTS:,} impacts and other events by "
                f"{self.time:.4g} s. Shorten its duration, or raise its impact_loss."
            )
        rocker, regime, state = self.rocker, self.regime, self.state
        force = self.ramp.at(self.time)
        now = respond(rocker, regime, state, force)
        penetration, stretch = now.loading.pin_penetration, now.loading.cable_stretch
        if abs(state.tilt) > OVERTURNED_TILT or rocker.track.room(state.travel) < 0:
            self._record(OVERTURNS)
        elif now.normal < 0 and not regime.in_kink:
            self._record(LIFTS_OFF)
        elif rocker.cable and rocker.spring_forces(now.loading)[1] > rocker.cable.strength:
            self.rocker, self.cable_taut = replace(rocker, cable=None), False
            self._record(CABLE_BREAKS)
        elif self.pin_pressed != (penetration > 0):
            self.pin_pressed = penetration > 0
            self._record(PIN_TOUCHES if self.pin_pressed else "pin comes free")
        elif self.cable_taut != (stretch > 0):
            self.cable_taut = stretch > 0
            self._record(CABLE_TAUT if self.cable_taut else "cable goes slack")
        else:
            self.regime, self.state, struck = next_regime(rocker, regime, state, force)
            place = rocker.track.arcs[self.regime.arc].name
            if struck:
                self._record(f"strikes the {place}")
            elif self.regime.arc != regime.arc and not regime.in_kink:
                self._record(f"moves onto the {place}")
            if self.regime.motion is not regime.motion:
                self._record(self.regime.motion.value)
            if self.regime == regime and regime.motion is Motion.RESTING:
                raise SolverError("The cap wedges in its seat, which a rigid body cannot describe.")

    def _record(self, name: str) -> None:
        self.history.events.append(Event(self.time, name, self.state.tilt))
