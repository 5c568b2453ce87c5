"""The stele beside the paper that describes it, and beside a separate rigid-body calculation."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import degrees, pi

from geomgen.families.stele.hand_checks import hand_checks
from geomgen.families.stele.rocking import statics
from geomgen.families.stele.rocking.rocker import Rocker
from geomgen.families.stele.stele import Stele
from geomgen.model import GRAVITY
from geomgen.workflow.job import Job
from geomgen.workflow.loading import load_spec
from geomgen_sp import sp20
from verification.stele_cases import (
    COARSE_CONTACT,
    DESIGN_FORCE,
    LOAD_HEIGHT,
    ROLLING_TABLE,
    UPRIGHT,
    rolling_row,
    template,
)
from verification.stele_pulses import Row, pulse_rows, variant_rows

KGF = 9.80665


def section() -> str:
    stele = template()
    rocker = stele.rocker(LOAD_HEIGHT)
    return "\n\n".join(
        [
            "## Rocking stele",
            'The source is Petrov, Yudov et al., "Memorial stele on a compact spherical support" '
            "(2022), whose results come from a finite-element model with contact. Ours are for "
            "the `stele` template. The paper gives neither its flanges nor the shapes of its pin "
            "and stand, so all that follows the pin's first touch rests on assumed sizes. **Many "
            "of its rocking results do not match ours.**",
            "### Mass and hand checks",
            _table(_by_hand(stele)),
            "### Rigid rolling",
            "A separate calculation / ours, for 2800 kg at 584 mm and 1080 kg·m², with no pin, "
            f"slip or loss. The load is {DESIGN_FORCE:g} N at {LOAD_HEIGHT:g} mm, but in "
            "the last two columns 519 N at 1400 mm. The pulse rises for 1 s, holds for 1 s, "
            "and drops.",
            _rolling_table(),
            "### Steady loads",
            f"The force acts at {LOAD_HEIGHT:g} mm, the middle of the wind strip.",
            _table(_steady(stele, rocker)),
            "### Pulses",
            f"Multiples of {DESIGN_FORCE:g} N at {LOAD_HEIGHT:g} mm. Shifts are the top's peak.",
            _table([*pulse_rows(rocker), *variant_rows(rocker)]),
            "### Contact in CalculiX",
            _contact(),
        ]
    )


def _table(rows: Iterable[Row]) -> str:
    lines = ["| Quantity | Published | Ours | Gap | Likely cause |", "|---|---|---|---|---|"]
    for name, published, ours, cause in rows:
        gap = ""
        if not isinstance(published, str) and isinstance(ours, int | float):
            gap = f"{100 * (ours / published - 1):+z.1f} %"
        shown = (
            v if isinstance(v, str) else "–" if v is None else f"{v:.4g}" for v in (published, ours)
        )
        lines.append(f"| {name} | {' | '.join(shown)} | {gap} | {cause} |")
    return "\n".join(lines)


def _by_hand(stele: Stele) -> list[Row]:
    body, worn = stele.body, template({"geometry.corrosion.years": 10}).layout
    ours = hand_checks(stele, stele.weather, body.mass * GRAVITY / 1e3).summary["hand_checks"]
    limit = sp20.limit_frequency(0.5 * sp20.WIND_PRESSURE["II"])
    return [
        (
            "Mass, kg",
            2800,
            body.mass,
            "No test of the model: the rings are sized to suit these three",
        ),
        ("Centre of mass, mm", 584, body.centre_height, "The same"),
        (
            "Inertia, kg·m²",
            1080,
            body.inertia,
            "The same. About the centre; the paper says the pole, where m·b² alone is 955",
        ),
        ("Snow, N", 597, ours["snow"], "The paper's own factors multiply to 594"),
        ("Mean wind, kPa", 0.19, 1e3 * ours["mean_wind"], "Rounding"),
        ("Gust, kPa", 0.2, 1e3 * ours["gust_wind"], "Rounding"),
        ("Design wind, kPa", 0.55, 1e3 * ours["design_wind"], ""),
        ("Equivalent speed, m/s", 30.3, ours["speed"], ""),
        ("Beaufort number", "12", ours["beaufort"], "On the WMO's scale 12 starts at 32.7 m/s"),
        (
            "Limit frequency, Hz",
            "0.06",
            limit,
            f"The paper puts kPa where the formula takes Pa. So a dynamic factor applies, "
            f"and our static checks use {1e3 * ours['dynamic_wind']:.2f} kPa",
        ),
        ("Bearing on the seat, MPa", 34.9, ours["seat_bearing"], ""),
        ("The same with snow, MPa", 35.6, ours["seat_bearing_with_snow"], ""),
        ("Wall when lifted, MPa", 4.9, ours["lifted_wall"], ""),
        ("The same with the cable breaking, MPa", 15.6, ours["lifted_wall_with_cable"], ""),
        ("Cap after 10 years, mm", 25, worn.radius - worn.inner_radii[0], ""),
        ("Pin after 10 years, mm", 48.25, 2 * worn.pin_radius, ""),
    ]


def _rolling_table() -> str:
    lines = [
        "| Cup, mm | Frequency, Hz | Static tilt, ° | Pulse, no seat, ° | Pulse, seated, ° "
        "| Lower pulse, ° | Its frequency, Hz | Worst gap |",
        "|---" * 8 + "|",
    ]
    for cup, expected in ROLLING_TABLE.items():
        pairs = [(a, b or 0.0) for a, b in zip(expected, rolling_row(cup), strict=True)]
        cells = " | ".join(f"{a:g} / {b:.3f}" for a, b in pairs)
        lines.append(f"| {cup} | {cells} | {100 * max(abs(b / a - 1) for a, b in pairs):.1f} % |")
    return "\n".join(lines)


def _steady(stele: Stele, rocker: Rocker) -> Iterator[Row]:
    curve, free = statics.load_curve(rocker), statics.load_curve(replace(rocker, cable=None)).peak
    early = "The paper's pin touches near 5°, and ours at 10°"
    for load, shift, tilt, cause in (
        (55, 168, 3.7, "The paper measured 170 mm. The load's height is assumed"),
        (
            110,
            254,
            5.0,
            "The paper measured 260 mm. No rigid rolling stiffens so, so something already bears",
        ),
        (150, 300, 6.1, early),
    ):
        held = curve.under(load * KGF)
        yield (
            f"{load} kgf: top's shift, mm",
            shift,
            held and rocker.top_displacement(held.state, UPRIGHT),
            cause,
        )
        yield f"{load} kgf: tilt, °", tilt, held and degrees(held.state.tilt), "The same"
    yield "Pin touches, kgf", 115, curve.marks[statics.PIN_TOUCHES].force / KGF, early
    slides = "Our pin's push makes the cap slip past 10°, up to the edge of a cup of assumed width"
    yield "Overturning, kgf", 820, free.force / KGF, slides
    yield "Its margin on 55 kgf", 15, free.force / KGF / 55, "The same"
    yield "Its tilt, °", 10, degrees(free.state.tilt), "The same"
    yield "Its shift, mm", 500, rocker.top_displacement(free.state, UPRIGHT), "The same"
    for load, cap in ((55, 42), (165, 87)):
        held = curve.under(load * KGF)
        assert held
        ours = hand_checks(stele, stele.weather, held.normal).summary["hand_checks"]
        cause = (
            "Ours is a shell formula that the ballast does not stiffen; a peak depends on the mesh"
        )
        yield f"{load} kgf: cap, MPa", cap, ours["rolling_cap"], cause
    assert held
    root = held.pin_force * stele.given.pin.length / (pi * stele.layout.pin_radius**3 / 4)
    yield "165 kgf: pin, MPa", 92, root, f"Ours is bending at its root. {early}"
    yield "55 kgf: stand, MPa", 28, None, "No counterpart: the stand's shape is not published"


def _contact() -> str:
    job = Job(load_spec("stele", COARSE_CONTACT), "calculix")
    rows = next(table.rows for table in job.findings.tables if table.file == "contact.csv")
    lines = [
        f"A coarse half model of {job.model.element_count} second-order elements, tilted through "
        "frictional contact, beside our rigid body. Its pin is cut to touch at 4.5°. The first "
        "row is on the rim, where the soft contact rounds off the kink at 1.4°. In the last the "
        "pin bears: there the rigid model's stiffness is assumed, and its pin has no friction.\n",
        "| Tilt, ° | CalculiX, N·m | Rigid, N·m | Gap |",
        "|---|---|---|---|",
    ]
    for row in rows:
        tilt, _, _, ours, rigid = (float(cell or 0) for cell in row)
        gap = 100 * (ours / rigid - 1)
        lines.append(f"| {tilt:.2f} | {ours / 1e3:.0f} | {rigid / 1e3:.0f} | {gap:+.1f} % |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(section())
