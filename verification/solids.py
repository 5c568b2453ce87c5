"""Solid parts from a script to a result, against published figures and closed forms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geomgen.workflow.job import Job

FOLDER = Path(__file__).with_name("solid_cases")
Summary = Mapping[str, Any]
Row = tuple[str, float, float]
"""A quantity, its reference value, and ours."""


@dataclass(frozen=True)
class Case:
    title: str
    rows: Callable[[Summary], list[Row]]
    cause: str
    """Of the gap."""


def _probes(summary: Summary) -> Any:
    return summary["cases"]["load"]["probes"]


def _le10(summary: Summary) -> list[Row]:
    return [("σyy at D, MPa", -5.38, _probes(summary)["d"]["stress"][1])]


def _modes(*published: float) -> Callable[[Summary], list[Row]]:
    """The plates slide and spin in their own plane, so three rigid-body modes come first."""
    return lambda summary: [
        (f"mode {number}, Hz", reference, ours)
        for number, (reference, ours) in enumerate(
            zip(published, summary["frequencies"][3:], strict=True), start=4
        )
    ]


def _lame(summary: Summary) -> list[Row]:
    """σθ = k (1 + b³/2r³), σr = k (1 − b³/r³), u = r ((1 − ν) σθ − ν σr) / E."""
    a, b, pressure, young, poisson = 50, 100, 100, 210_000, 0.3
    k = pressure * a**3 / (b**3 - a**3)
    outward = np.array([2, 3, 6]) / 7
    rows = []
    for name, r in (("bore", 50), ("middle", 77), ("outside", 100)):
        probe = _probes(summary)[name]
        hoop, radial = k * (1 + b**3 / (2 * r**3)), k * (1 - b**3 / r**3)
        moved = r * ((1 - poisson) * hoop - poisson * radial) / young
        rows.append((f"u at r = {r}, mm", moved, float(outward @ probe["displacement"])))
        rows.append((f"σθ at r = {r}, MPa", hoop, float(np.mean(probe["principal"][:2]))))
        rows.append((f"von Mises at r = {r}, MPa", hoop - radial, probe["von_mises"]))
    return rows


def _kirsch(summary: Summary) -> list[Row]:
    """Across the pull, σxx = σ (1 + a²/2r² + 3a⁴/2r⁴). At the hole's front, σyy = −σ."""
    probes = _probes(summary)
    return [
        ("σxx beside the hole, MPa", 300.0, probes["side"]["stress"][0]),
        ("σyy in front of it, MPa", -100.0, probes["front"]["stress"][1]),
        ("σxx one radius away, MPa", 100 * (1 + 1 / 8 + 3 / 32), probes["away"]["stress"][0]),
    ]


CASES = {
    "le10": Case("NAFEMS LE10", _le10, "The target has three digits; the rest is the mesh."),
    "fv52": Case(
        "NAFEMS FV52",
        _modes(44.762, 110.52, 110.52, 169.08, 193.93, 206.64, 206.64),
        "The reference is Code_Aster's on the same mesh, as a line support never converges.",
    ),
    "thin_plate": Case(
        "Thin plate",
        _modes(2.377, 5.942, 5.942, 9.507, 11.884, 11.884),
        "The reference is thin-plate theory. Flat tetrahedra are slightly stiff.",
    ),
    "lame": Case("Lamé's sphere", _lame, "The gap is the mesh's."),
    "kirsch": Case(
        "Kirsch's plate",
        _kirsch,
        "The formula is for an endless plate in plane stress. This one is 30 holes wide.",
    ),
}


def section() -> str:
    lines = [
        "## Solid parts, from script to result",
        "",
        "Each is a spec in `verification/solid_cases/`, solved by the native solver.",
        "",
        "| Case | Quantity | Reference | geomgen | Gap |",
        "|---|---|---|---|---|",
    ]
    notes = []
    for name, case in CASES.items():
        job = Job(FOLDER / f"{name}.toml")
        _ = job.results
        summary = job.summary()
        for quantity, reference, ours in case.rows(summary):
            gap = f"{100 * (ours / reference - 1):+.2f} %"
            lines.append(f"| {case.title} | {quantity} | {reference:.5g} | {ours:.5g} | {gap} |")
        mesh = ", ".join(f"{count:,} {kind}" for kind, count in summary["mesh"]["types"].items())
        notes.append(f"- {case.title} ({mesh}). {case.cause}")
    return "\n".join([*lines, "", *notes, ""])


if __name__ == "__main__":
    print(section())
