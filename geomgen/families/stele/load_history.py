"""The load of the time history, as (time, force) points."""

from pathlib import Path

import numpy as np

from geomgen.families.stele.settings import MAX_DURATION, RockingTable
from geomgen.plugin import SpecError, read_table, warn

MAX_ROWS = 100_000
FREE_SWING = 10.0
"""The default duration of free vibration after the load ends, in seconds."""
Points = list[tuple[float, float]]


def load_history(rocking: RockingTable, wind: float | None) -> tuple[Points, float]:
    """The points of the load, which are empty if there is none, and the history's duration."""
    pulse = rocking.pulse
    force = wind if pulse.force is None else pulse.force
    if rocking.load_table:
        points = _read(rocking.load_table)
    elif force is None:
        return [], 0.0
    else:
        times = np.cumsum([0.0, pulse.rise, pulse.hold, pulse.fall]).tolist()
        points = list(zip(times, (0.0, force, force, 0.0), strict=True))
    end = points[-1][0]
    duration = rocking.duration or end + FREE_SWING
    if duration < end:
        warn(
            f"The rocking history stops at {duration:g} s, before its load ends at {end:g} s.",
            "short-analysis",
            unchecked="the rest of the time history",
        )
    return [(time, rocking.load_factor * value) for time, value in points], duration


def _read(path: Path) -> Points:
    aliases = {"t": "time", "время": "time", "f": "force", "load": "force", "сила": "force"}
    table = read_table(path, ("time", "force"), aliases=aliases)
    if not 2 <= len(table) <= MAX_ROWS:
        raise SpecError(f"{table.name} has {len(table):,} rows; give from 2 to {MAX_ROWS:,}.")
    times, forces = table.numbers("time", "s"), table.numbers("force", "N")
    for row in np.flatnonzero(np.diff(times, prepend=0.0) < 0)[:1]:
        table.refuse(int(row), "time", "times start at 0 or later, and never fall")
    for row in np.flatnonzero(times > MAX_DURATION)[:1]:
        table.refuse(int(row), "time", f"a history lasts at most {MAX_DURATION:g} s")
    if times[0] == times[-1]:
        raise SpecError(f"{table.name}: every row has the same time, so the load never acts.")
    return list(zip(times.tolist(), forces.tolist(), strict=True))
