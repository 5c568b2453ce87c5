"""The watched preview: from a changed value to the new shape, ready for the page to draw."""

import statistics
import time

from benchmarks.measure import report
from geomgen.spec.templates import template_paths
from geomgen.view.live.session import Session

CHANGES = (
    ("tower", "geometry.sections.0.height", ("24 m", "25 m", "26 m"), 1),
    ("ball-node", "geometry.diameter", ("220", "225", "230"), 3),
    ("stele", "geometry.support_radius", ("700", "750", "850"), 3),
)


def main() -> None:
    for template, key, values, target in CHANGES:
        session, times = Session(template_paths()[template]), []
        for value in values:
            start = time.perf_counter()
            session.edit(key, value)
            times.append(time.perf_counter() - start)
            if session.error:
                raise SystemExit(session.error)
        seconds = statistics.median(times)
        report(
            f"Watched preview of `{template}`, rebuilt",
            f"{seconds:.2f} s",
            f"{target} s",
            seconds < target,
        )


if __name__ == "__main__":
    main()
