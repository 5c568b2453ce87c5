"""Checks of sway and sag."""

from collections.abc import Sequence

import numpy as np

from geomgen.codes.basis import Basis
from geomgen.codes.deflection_screen import screen_deflection
from geomgen.codes.structure import is_tower
from geomgen.design import Design, Solve
from geomgen.errors import SpecError
from geomgen.model import CaseResult, Check, CheckKind, Findings, Flags, Model, Results
from geomgen.model.member_results import mid_moments
from geomgen.spec.tables.checks import ChecksTable


def movement_findings(
    model: Model,
    results: Results,
    design: Design,
    table: ChecksTable,
    service: Sequence[str],
    strength_cases: Sequence[str],
    basis: Basis,
    solve: Solve | None = None,
) -> Findings:
    """Under the service cases; with none, a limit that was given holds under the others."""
    cases = service or (strength_cases if table.sway_limit or table.sag_limit else ())
    if not cases:
        return Findings()
    levels = model.nodes[:, 2]
    height = float(np.ptp(levels))
    top = levels >= levels.max() - 1e-3 * height
    moves = {name: results.cases[name].displacement for name in cases}
    sways = {name: float(np.hypot(*move[top, :2].T).max()) for name, move in moves.items()}
    sags = {name: _sag(model, results.cases[name]) for name in cases}
    swaying, sagging = max(sways, key=lambda n: sways[n]), max(sags, key=lambda n: sags[n])
    checks = []

    def add(name: str, value: float, limit: float, case: str, rule: str, watched: Flags) -> None:
        checks.append(Check(name, value, limit, "mm", case, rule, CheckKind.DEFLECTION))
        if solve:
            screen_deflection(model, cases, checks[-1], watched, solve)

    upward = np.arange(3) == 2
    if table.sway_limit and not height:
        raise SpecError("checks.sway_limit: the structure has no height. Is Z up?")
    if table.sway_limit or is_tower(model, design.exposure):
        source = "SP 16, towers and masts"
        ratio = basis.value("Height over the sway allowed", table.sway_limit, 100, source, True)
        rule = f"The top's horizontal movement ≤ height/{ratio:g}"
        add("Top sway", sways[swaying], height / ratio, swaying, rule, np.outer(top, ~upward))
    else:
        basis.assume("Sway is not checked unless checks.sway_limit is given.")
    if table.sag_limit:
        rule = "The largest vertical movement ≤ checks.sag_limit"
        add("Sag", sags[sagging], table.sag_limit, sagging, rule, np.tile(upward, (len(top), 1)))
    elif not is_tower(model, design.exposure):
        basis.assume("Sag is not checked unless checks.sag_limit is given.")
    summary = {
        "top_sway": {"value": sways[swaying], "combination": swaying},
        "sag": {"value": sags[sagging], "combination": sagging},
    }
    return Findings(tuple(checks), summary={"movements": summary})


def _sag(model: Model, case: CaseResult) -> float:
    """A beam of few elements sags most between its nodes, so its curvature is integrated there."""
    frame, rises = model.frame, case.displacement[:, 2]
    if frame is None or case.section_forces is None or case.enveloped:
        return float(np.abs(rises).max())
    owners, lines = model.element_members, model.blocks[0].nodes
    rigidity = np.array([[g.profile.iy, g.profile.iz] for g in frame.groups])
    rigidity *= np.array([[g.material.young] for g in frame.groups])
    rigidity = np.where(frame.pinned[:, None], np.inf, rigidity[frame.group_index])
    # The curvature toward global Z, from unit My and Mz: w'' = −My/EIy and v'' = Mz/EIz.
    bends = (frame.axes[:, [2, 1], 2] * [-1, 1] / rigidity)[owners]
    ends = np.einsum("ijk,ik->ij", case.section_forces[:, :, 4:], bends)
    bulge = (mid_moments(model, case) * bends).sum(axis=1) - ends.mean(axis=1)
    squares = (np.diff(model.nodes[lines], axis=1)[:, 0] ** 2).sum(axis=1, keepdims=True)
    x = np.linspace(0, 1, 17)
    shapes = -x * (1 - x) / 6 * np.array([2 - x, 1 + x, 2 + 2 * x * (1 - x)])
    off_chord = squares * np.column_stack([ends, bulge]) @ shapes
    return float(np.abs(rises[lines] @ np.array([1 - x, x]) + off_chord).max())
