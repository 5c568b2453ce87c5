"""The stele's reference cases, shared by its verification page and its tests."""

from math import degrees

from geomgen import load_spec
from geomgen.families.stele.rocking.history import History, simulate
from geomgen.families.stele.rocking.rocker import Rocker, State
from geomgen.families.stele.rocking.statics import load_curve
from geomgen.families.stele.rocking.track import Track
from geomgen.families.stele.stability import Body, limit_height, rolling_frequency
from geomgen.families.stele.stele import Stele

UPRIGHT = State(0.0, 0.0)
PUBLISHED_BODY = Body(2800.0, 584.0, 1080.0)
DESIGN_FORCE, LOAD_HEIGHT = 550.0, 1505.0

# By cup radius: frequency, static tilt, pulse peak with no seat, and seated; then the seated peak
# and its frequency for 519 N at 1400 mm. Hz and degrees, from a separate rigid-body calculation.
ROLLING_TABLE = {
    600: (0.624, 1.52, 2.23, 2.62, 1.39, 0.64),
    700: (0.467, 2.71, 4.54, 4.14, 1.65, 0.50),
    800: (0.378, 4.12, 7.33, 5.37, 1.81, 0.42),
    1000: (0.273, 7.87, 14.25, 7.65, 1.98, 0.33),
}
# The pin is cut to touch early, so that few steps reach it.
COARSE_CONTACT = {
    "mesh.size": 220,
    "mesh.divisions": 8,
    "mesh.refine.track": 30,
    "mesh.refine.pole": 60,
    "geometry.pin.tilt_limit": 4.5,
    "geometry.contact.steps": 4,
}


def template(overrides: dict[str, object] | None = None) -> Stele:
    spec = load_spec("stele", overrides or {})
    return Stele(spec.geometry, spec)


def bare_rocker(cup: float = 800.0, hole: float = 50.0, load_height: float = LOAD_HEIGHT) -> Rocker:
    """The published body with no pin, no cable, no slip and no loss."""
    body, track = PUBLISHED_BODY, Track(445.0, cup, hole / 2, 400.0)
    return Rocker(body.mass / 1e3, body.centre_height, body.inertia * 1e3, 2800, track, load_height)


def pulse(
    rocker: Rocker, force: float = DESIGN_FORCE, duration: float = 8.0, start: State = UPRIGHT
) -> History:
    return simulate(rocker, [(0.0, 0.0), (1.0, force), (2.0, force)], duration, start)


def peak_tilt(history: History) -> float:
    return degrees(abs(history.tilts).max())


def rolling_row(cup: float) -> tuple[float | None, ...]:
    """Ours, in the order of `ROLLING_TABLE`."""
    static = load_curve(bare_rocker(cup, 0.0)).under(DESIGN_FORCE)
    lower = pulse(bare_rocker(cup, load_height=1400.0), 519.0)
    return (
        rolling_frequency(PUBLISHED_BODY, limit_height(445.0, cup)),
        static and degrees(static.state.tilt),
        peak_tilt(pulse(bare_rocker(cup, 0.0))),
        peak_tilt(pulse(bare_rocker(cup))),
        peak_tilt(lower),
        lower.frequency_after(2.0),
    )
