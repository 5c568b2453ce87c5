"""CalculiX beside closed forms and the native solver. The whole tower needs about 3 GB."""

import sys
from dataclasses import replace

import numpy as np

from geomgen.events import collecting_warnings
from geomgen.job import Job
from geomgen.model import (
    Analysis,
    CaseResult,
    Contact,
    Displacement,
    Floats,
    LoadCase,
    Model,
    Support,
)
from geomgen_calculix import CalculixSolver
from geomgen_calculix.deck.sections import excess_torsion
from geomgen_native import NativeSolver
from verification.frame_models import asking, column, loaded
from verification.grids import STEEL, grid, joined

ROLLER_RADIUS, ROLLER_LENGTH = 50.0, 0.2


def with_stand_in_torsion(model: Model) -> Model:
    """The frame with the torsion constants that its profiles have in CalculiX."""
    assert model.frame is not None
    groups = tuple(
        replace(g, profile=replace(g.profile, j=g.profile.j * excess_torsion(g.profile)))
        for g in model.frame.groups
    )
    return replace(model, frame=replace(model.frame, groups=groups))


def gap(found: Floats | None, expected: Floats | None) -> float:
    """The greatest difference, over the greatest expected value."""
    assert found is not None and expected is not None
    return float(np.abs(found - expected).max() / np.abs(expected).max())


def axial(case: CaseResult) -> Floats:
    assert case.section_forces is not None
    return case.section_forces[..., 0]


def roller() -> Model:
    """Half of a steel cylinder's lowest 12 mm, pressed onto a steel flat in plane strain."""

    def graded(points: Floats, sign: int) -> Floats:
        x, y, z = points.T
        z = z if sign > 0 else 1 - z
        x, depth = 12 * (0.1 * x + 0.9 * x**5), 12 * (0.07 * z + 0.93 * z**3)
        lift = (ROLLER_RADIUS - np.sqrt(ROLLER_RADIUS**2 - x**2)) * (1 - depth / 12)
        return np.column_stack([x, ROLLER_LENGTH * y, depth + lift if sign > 0 else -depth])

    model = joined(
        roller=grid("hexahedron20", (20, 1, 6), mapping=lambda points: graded(points, 1)),
        flat=grid("hexahedron20", (20, 1, 6), mapping=lambda points: graded(points, -1)),
    )
    held = {"x0": 0, "body": 1}
    supports = [Support(f"{p}.{r}", (dof,)) for p in ("roller", "flat") for r, dof in held.items()]
    top = model.node_sets["roller.z1"]
    press = Displacement(top, 2, np.full(len(top), -0.04))
    return replace(
        model,
        supports=(*supports, Support("flat.z0", (2,)), Support("roller.z1", (2,))),
        contacts=(Contact("roller.z0", "flat.z1"),),
        cases={"press": LoadCase("press", displacements=(press,))},
        analysis=Analysis(increments=2),
    )


def hertz(model: Model, case: CaseResult) -> tuple[float, float]:
    """The peak pressure and the half width under the solved force (Johnson, equation 4.43)."""
    line_load = 2 * case.reaction[model.node_sets["flat.z0"], 2].sum() / ROLLER_LENGTH
    modulus = STEEL.young / (2 * (1 - STEEL.poisson**2))
    half_width = (4 * line_load * ROLLER_RADIUS / (np.pi * modulus)) ** 0.5
    return 2 * line_load / (np.pi * half_width), half_width


def _closed_forms() -> list[str]:
    model = roller()
    case = CalculixSolver().solve(model).cases["press"]
    assert case.contact_pressure is not None
    rows = [
        ("Hertz roller, peak pressure, MPa", hertz(model, case)[0], case.contact_pressure.max())
    ]
    post, euler = column("pinned, pinned")
    for times in (0.01, 1, 10):
        pressed = asking(loaded(post, {1: [0, 0, -times * euler]}), buckling=1)
        factor = CalculixSolver().solve(pressed).buckling["load"].factors[0]
        rows.append((f"Euler column at {times:g} × critical, factor", 1 / times, factor))
    return [f"| {name} | {a:.5g} | {b:.5g} | {b / a - 1:+.2%} |" for name, a, b in rows]


def _tower() -> list[str]:
    model = Job("tower").model
    wind = {"wind": model.cases["wind"]}
    model = replace(model, cases=wind, combinations={}, analysis=Analysis())
    found = CalculixSolver().solve(model).cases["wind"]
    rows = []
    for name, same in (("True angles", model), ("ccx's torsion", with_stand_in_torsion(model))):
        native = NativeSolver().solve(same).cases["wind"]
        gaps = gap(found.displacement, native.displacement), gap(axial(found), axial(native))
        rows.append("| {} | {:.3%} | {:.3%} |".format(name, *gaps))
    return [
        f"The `tower` template under its mean wind, with {model.element_count:,} beams. A gap is "
        "the greatest difference from the native solver, over the greatest value.",
        "",
        "| Native solver's sections | Displacement | Axial force |",
        "|---|---|---|",
        *rows,
        "",
        "The gap between the rows comes from the stand-in for an angle, which is too stiff in "
        "torsion. ccx's beams also deform in shear, and the native ones do not.",
    ]


def section(whole_tower: bool = True) -> str:
    with collecting_warnings():
        head = ["| Case | Reference | CalculiX | Gap |", "|---|---|---|---|"]
        note = (
            "The roller's gap comes from the mesh and the contact's stiffness, and the column's "
            "from shear deformation."
        )
        tower = ["", *_tower()] if whole_tower else []
        return "\n".join(["## CalculiX", "", *head, *_closed_forms(), "", note, *tower, ""])


if __name__ == "__main__":
    print(section(whole_tower="--quick" not in sys.argv))
