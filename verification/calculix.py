"""CalculiX beside closed forms and the native solver. The whole tower needs about 3 GB."""

import sys
from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.errors import UnsupportedError
from geomgen.model import (
    Analysis,
    CaseResult,
    Contact,
    Displacement,
    Floats,
    LoadCase,
    Material,
    Model,
    Profile,
    Support,
    member_stress,
)
from geomgen.model.sections.catalogue import profile_named
from geomgen.workflow.job import Job
from geomgen_calculix import CalculixSolver
from geomgen_native import NativeSolver
from verification.frame_models import CLAMP, asking, column, frame, loaded
from verification.grids import STEEL, grid, joined

ROLLER_RADIUS, ROLLER_LENGTH = 50.0, 0.2
CANTILEVERS = {
    "tube 159x6": (320, 1000, 5000),
    "rect 40x60": (120, 400, 2000),
    "rect 10x60": (120, 400, 2000),
    "L125x8": (250, 800, 4000),
}
"""Stubby, short and slender lengths for each profile."""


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


def cantilever_flexibilities(profile: Profile, material: Material, length: float) -> Floats:
    """At the tip, under N, Qy, Qz, T, My and Mz: Timoshenko's beam, and Saint-Venant's torsion."""
    young, shear = material.young, material.shear_modulus
    area = profile.area * {"tube": 0.53, "rect": 5 / 6}.get(profile.shape, 5 / 12)
    bending = length / (young * np.array([profile.iy, profile.iz]))
    deflections = bending[::-1] * length**2 / 3 + length / (shear * area)
    stretch, twist = length / (young * profile.area), length / (shear * profile.j)
    return np.array([stretch, *deflections, twist, *bending])


def tip_response(profile: Profile, length: float, action: int, divisions: int = 8) -> float:
    """CalculiX's, over the closed form, for a skew cantilever."""
    model = frame(
        [[0, 0, 0], length * np.array([2, 3, 6]) / 7],
        [[0, 1]],
        {0: CLAMP},
        profile=profile,
        material=STEEL,
        divisions=divisions,
    )
    assert model.frame is not None
    load = np.kron(np.eye(2), model.frame.axes[0])[action]
    case = CalculixSolver().solve(loaded(model, {1: load})).cases["load"]
    motion = np.append(case.displacement[1], np.nan if case.rotation is None else case.rotation[1])
    return float(motion @ load / cantilever_flexibilities(profile, STEEL, length)[action])


def _six_actions() -> list[str]:
    def cell(profile: Profile, length: float, action: int) -> str:
        try:
            return f"{tip_response(profile, length, action) - 1:+.1%}"
        except UnsupportedError:
            return "refused"

    rows = [
        f"| {name} | {length} | "
        + " | ".join(cell(profile_named(name), length, action) for action in range(6))
        + " |"
        for name, lengths in CANTILEVERS.items()
        for length in lengths
    ]
    return [
        "A skew cantilever of eight elements, under each action at its tip. The gaps are from "
        "Timoshenko's beam and Saint-Venant's torsion. The shear area is 0.53 A for the tube, "
        "5/6 A for the rectangles and 5/12 A for the angle. Where the equivalent section's "
        "torsion is too stiff, the native solver [corrects or refuses it](calculix.md#beams).",
        "",
        "| Profile | Length, mm | N | Qy | Qz | T | My | Mz |",
        "|---" * 8 + "|",
        *rows,
    ]


def _tower() -> list[str]:
    model = Job("tower").model
    wind = {"wind": model.cases["wind"]}
    model = replace(model, cases=wind, combinations={}, analysis=Analysis())
    found, native = (s.solve(model).cases["wind"] for s in (CalculixSolver(), NativeSolver()))
    return [
        f"The `tower` template under its mean wind has {model.element_count:,} beams of angles. "
        "The greatest difference from the native solver, over the greatest value, is "
        f"{gap(found.displacement, native.displacement):.1%} in displacement, "
        f"{gap(axial(found), axial(native)):.1%} in axial force and "
        f"{gap(member_stress(model, found), member_stress(model, native)):.1%} in stress. "
        "The native solver supplies the correction for the angles' torsion, so this checks "
        "everything else. Most of the gap in stress comes from shear deformation, which the "
        "native beams leave out by default."
    ]


def section(whole_tower: bool = True) -> str:
    with collecting_warnings():
        head = ["| Case | Reference | CalculiX | Gap |", "|---|---|---|---|"]
        note = (
            "The roller's gap comes from the mesh and the contact's stiffness, and the column's "
            "from shear deformation."
        )
        tower = ["", *_tower()] if whole_tower else []
        return "\n".join(
            ["## CalculiX", "", *head, *_closed_forms(), "", note, "", *_six_actions(), *tower, ""]
        )


if __name__ == "__main__":
    print(section(whole_tower="--quick" not in sys.argv))
