"""The published pulse cases of the stele, beside ours."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import radians

from geomgen.families.stele.rocking.history import History
from geomgen.families.stele.rocking.regimes import Motion
from geomgen.families.stele.rocking.rocker import Rocker
from geomgen.families.stele.rocking.track import Obstacle
from verification.stele_cases import (
    DESIGN_FORCE,
    LOAD_HEIGHT,
    pulse,
    template,
)

Row = tuple[str, float | str, float | str | None, str]
"""The quantity, the published value, ours, and the likely cause of a gap."""


def _shift(rocker: Rocker, history: History) -> float | str:
    if history.fell:
        return "falls"
    return max(
        abs(rocker.top_displacement(s.state, history.samples[0].state)) for s in history.samples
    )


def pulse_rows(rocker: Rocker) -> Iterator[Row]:
    past = "Ours slips past its pin, and then pulls on its cable"
    for factor, shift, cause in (
        (
            1,
            140,
            "The load is near the seat's threshold, so its size and height matter greatly: "
            "see the last columns of the rolling table",
        ),
        (2, 343, "The paper's pin touches sooner, and ours slips past it"),
        (3, 410, past),
        (5, 470, past),
        (7, 500, "Our cable breaks"),
    ):
        yield (
            f"× {factor}: shift, mm",
            shift,
            _shift(rocker, pulse(rocker, factor * DESIGN_FORCE, 4.0)),
            cause,
        )
    yield "× 1: frequency, Hz", 0.4, pulse(rocker).frequency_after(2.0), "Published to one digit"
    yield "× 1: cap, MPa", 136, None, "No counterpart: a rigid impact has no finite force"
    yield "× 7: plastic strain, %", 5, None, "No counterpart: the body is rigid"
    earlier = "An earlier design, and the seat as above"
    for cup, published, frequency in (
        (600, 16.5, 2.2),
        (700, 80, 0.55),
        (800, 108, 0.42),
        (1000, 173, 0.3),
    ):
        other = template({"geometry.support_radius": cup}).rocker(LOAD_HEIGHT)
        history = pulse(other, duration=10.0)
        yield f"Cup {cup} mm: shift, mm", published, _shift(other, history), earlier
        cause = (
            "No rigid rolling is so fast; it may never have left its seat"
            if cup == 600
            else "Smaller swings on the seat are faster"
        )
        yield f"Cup {cup} mm: frequency, Hz", frequency, history.frequency_after(2.0), cause


def variant_rows(rocker: Rocker) -> Iterator[Row]:
    for friction, published, cause in (
        (0.05, 1.8, "Ours slips on the cup's slope, before its pin touches"),
        (0.2, 5.5, "Ours slips when its pin strikes"),
        (0.5, "never", "The same"),
    ):
        factor = _least_factor(
            replace(rocker, friction=friction),
            lambda h: bool(h.first(Motion.SLIDING, Motion.TURNING)),
        )
        yield f"Friction {friction}: slips at ×", published, factor, cause
    loose = replace(rocker, friction=0.5, cable=None)
    yield (
        "Friction 0.5: overturns at ×",
        7,
        _least_factor(loose, lambda h: h.fell),
        "Without the cable; the cup's width is assumed",
    )
    level = _shift(rocker, pulse(rocker))
    assert not isinstance(level, str)
    washer = template().layout.track(Obstacle(110.0, 20.0, 5.0))
    for name, published, other, cause in (
        (
            "Stand tilted 1°",
            340,
            replace(rocker, stand_tilt=radians(1)),
            "As for × 1. The paper's level case barely leaves the seat, so it gains more",
        ),
        (
            "Washer in the cup",
            75,
            replace(rocker, track=washer),
            "It stops ours too. Its place is not published; ours is 110 mm from the axis",
        ),
    ):
        shift = _shift(other, pulse(other))
        yield f"{name}: shift, mm", published, shift, cause
        ratio = None if isinstance(shift, str) else shift / level
        yield f"{name}: over the plain shift", published / 130, ratio, "The same"


def _least_factor(rocker: Rocker, happens: Callable[[History], bool]) -> float:
    low, high = 0.0, 12.8
    while high - low > 0.06:
        middle = (low + high) / 2
        found = happens(pulse(rocker, middle * DESIGN_FORCE, 3.5))
        low, high = (low, middle) if found else (middle, high)
    return high
