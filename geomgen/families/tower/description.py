"""The table of a tower's sections, which needs no mesh."""

from collections.abc import Sequence
from math import degrees

from geomgen.families.tower.lattice import Section
from geomgen.model import DataTable, Findings, Wireframe

_COLUMNS = (
    "Section",
    "Bottom, m",
    "Top, m",
    "Bottom diameter, m",
    "Top diameter, m",
    "Twist, deg",
    "Generators",
    "Rings",
    "Ring heights, m",
    "Mass, kg",
)


def describe(sections: Sequence[Section], wireframe: Wireframe) -> Findings:
    rows: list[tuple[str | float, ...]] = []
    summary = []
    for number, section in enumerate(sections, 1):
        shape = section.shape
        heights = [shape.bottom + at.share * shape.height for at in section.levels if at.ring]
        mass = float(wireframe.masses[wireframe.member_sets[f"section_{number}"]].sum())
        twist = round(degrees(shape.twist), 9)
        sizes = (shape.bottom, heights[-1], 2 * shape.bottom_radius, 2 * shape.top_radius)
        rows.append(
            (
                number,
                *(size / 1000 for size in sizes),
                twist,
                section.generators.profile.name,
                section.rings.profile.name,
                ", ".join(f"{height / 1000:.2f}" for height in heights),
                mass,
            )
        )
        summary.append({"twist": twist, "ring_heights": heights, "mass": mass})
    return Findings(
        tables=(DataTable("Tower sections", _COLUMNS, rows),),
        assumptions=(
            "The axes of generators and rings meet at each joint, with no eccentricity.",
            "A ring that would pass close to a level of crossings is moved onto it.",
        ),
        summary={"tower": {"sections": summary}},
    )
