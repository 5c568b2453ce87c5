"""The native frame solver beside closed forms, published trusses and OpenSeesPy."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.model import Floats, Model, Results, rectangle
from geomgen.workflow.job import Job
from geomgen_native import NativeSolver
from verification.frame_models import (
    BAR,
    COLUMN_ENDS,
    COLUMN_LENGTH,
    STEEL,
    asking,
    column,
    frame,
    loaded,
    star_dome,
    swaying_tower,
    tower_of_25_bars,
)
from verification.frame_peer import OpenSeesFrame, gap

Row = tuple[str, float, float, str]
_BENDING = STEEL.young * BAR.iz
_CUBIC = "cubic shapes are slightly stiff"
_DIGITS = "the reference's last digit"


def section() -> str:
    lines = [
        "## Frames",
        "",
        "The native solver. Columns and beams are 3 m of 40 × 60 mm steel in 8 elements. "
        "The two trusses are in inches and pounds.",
        "",
        "| Case | Reference | geomgen | Gap | Likely cause |",
        "|---|---|---|---|---|",
    ]
    for name, reference, ours, cause in (*_published(), *_closed_forms()):
        share = ours / reference - 1
        lines.append(f"| {name} | {reference:.8g} | {ours:.8g} | {share:+.0e} | {cause} |")
    lines += [
        "",
        "Beside OpenSeesPy (`elasticBeamColumn`) on the same mesh. "
        "The gap is the largest difference over the largest value.",
        "",
        "| Case | OpenSeesPy, largest | geomgen, largest | Gap | Likely cause |",
        "|---|---|---|---|---|",
        *_peer_rows(),
    ]
    return "\n".join(lines)


def _solve(model: Model) -> Results:
    with collecting_warnings():
        return NativeSolver().solve(model)


def _published() -> Iterator[Row]:
    crown = _solve(star_dome()).cases["load"].displacement[0, 2]
    yield "Star dome (Levy and Spillers): crown deflection", -0.20641, crown, _DIGITS
    case = _solve(tower_of_25_bars()).cases["load"]
    assert case.section_forces is not None
    yield "25-bar tower: sway of the top", 0.76034433, case.displacement[0, 1], _DIGITS
    yield "25-bar tower: force in a top leg", -19046.98, case.section_forces[8, 0, 0], _DIGITS


def _closed_forms() -> Iterator[Row]:
    post, critical = column("clamped, free")
    length, mass = COLUMN_LENGTH, STEEL.density * 1e-12 * BAR.area
    tip = _solve(loaded(post, spread={0: [0, 0.1, 0]})).cases["load"].displacement[1, 1]
    yield "Cantilever, line load: tip, mm", 0.1 * length**4 / (8 * _BENDING), tip, "round-off"

    free = frame([[0.0, 0.0, 0.0], [length, 0.0, 0.0]], [[0, 1]], {}, divisions=8)
    for name, model, mode, root in (
        ("Cantilever: first frequency, Hz", post, 1, 1.875104069),
        ("Free beam: first elastic frequency, Hz", free, 7, 4.730040745),
    ):
        modes = _solve(asking(model, modes=mode)).modes
        assert modes is not None
        exact = root**2 / (2 * np.pi * length**2) * np.sqrt(_BENDING / mass)
        yield name, exact, modes.frequencies[-1], _CUBIC

    for ends in COLUMN_ENDS:
        model, euler = column(ends)
        found = [
            load * _lowest_factor(loaded(model, {1: [0, 0, -load]}))
            for load in euler * np.array([0.01, 1, 2, 10])
        ]
        name = f"Euler column, {ends}: worst of 0.01 to 10 times critical, N"
        yield name, euler, found[int(np.abs(np.array(found) - euler).argmax())], _CUBIC
    weight = _lowest_factor(loaded(post, spread={0: [0, 0, -1]}))
    yield "Column under its own weight, N/mm", 7.837347 * _BENDING / length**3, weight, _CUBIC

    thrust, u = 0.8 * critical, np.pi / 2 * 0.8**0.5
    bent = _solve(asking(loaded(post, {1: [0, 10, -thrust]}), second_order=True))
    sway = 10 * length / thrust * (np.tan(u) / u - 1)
    name = "Beam-column at 0.8 of critical: sway, mm"
    yield name, sway, bent.cases["load"].displacement[1, 1], _CUBIC

    deep = rectangle(600, 600)
    stub, euler = column("pinned, pinned", profile=deep)
    engesser = 1 / (1 / euler + 15.3 / (13 * STEEL.shear_modulus * deep.area))
    factor = _lowest_factor(loaded(stub, {1: [0, 0, -1]}), shear_deformation=True)
    name = "Timoshenko column of 600 × 600 mm, pinned: Engesser's load, N"
    yield name, engesser, factor, "shear strain is uniform in each element"


def _lowest_factor(model: Model, **analysis: bool) -> float:
    return float(_solve(asking(model, buckling=1, **analysis)).buckling["load"].factors[0])


def _peer_rows() -> Iterator[str]:
    def row(name: str, ours: Floats, theirs: Floats, cause: str) -> str:
        peaks = " | ".join(f"{np.abs(values).max():.7g}" for values in (theirs, ours))
        return f"| {name} | {peaks} | {gap(ours, theirs):.0e} | {cause} |"

    tower = Job("tower").model
    tower = replace(tower, cases={"load": tower.loadings()["summer"]}, combinations={})
    chord_only = "OpenSees's P-delta leaves out the bowing of each element"
    for title, model, second_order, cause in (
        ("`tower`, summer", tower, False, "round-off"),
        ("180-member tower, second order", swaying_tower(), True, chord_only),
    ):
        case = _solve(asking(model, second_order=second_order)).cases["load"]
        assert case.section_forces is not None
        moved, forces = OpenSeesFrame(model, second_order).solve(model.cases["load"])
        yield row(f"{title}: displacements, mm", case.displacement, moved[:, :3], cause)
        yield row(f"{title}: N, N", case.section_forces[..., 0], forces[..., 0], cause)
        yield row(f"{title}: My, Mz, N·mm", case.section_forces[..., 4:], forces[..., 4:], cause)
    modes = _solve(asking(replace(tower, cases={}), modes=10)).modes
    assert modes is not None
    theirs = OpenSeesFrame(tower).frequencies(10)
    cause = "OpenSees takes J, not Iy + Iz, for a member's inertia in twisting"
    yield row("`tower`: ten frequencies, Hz", modes.frequencies, theirs, cause)


if __name__ == "__main__":
    print(section())
