"""The member checks as findings: a check for each group, the worst members, and the envelopes."""

import numpy as np

from geomgen._support.events import warn
from geomgen._support.wording import some_of
from geomgen.checks.members import KINDS, MemberChecker
from geomgen.checks.screens import LimitState
from geomgen.fem.member_results import member_forces, normal_stress
from geomgen.model import Check, CheckKind, DataTable, Findings, Floats, Indices, Model, Results
from geomgen.model.findings import Cell

_ROUND_OFF = 1e-9
_MOST_GROUPS = 40
_WORST = 20
_FORMULAS = {
    "SP16": (
        "σ ≤ Ry·γc, elastic, with bending and shear (SP 16 7.1.1, 9.1.1)",
        "N/(φ·A·Ry·γc) + σM/(Ry·(1 − N/Ncr)) ≤ 1 (φ: SP 16 7.1.3)",
        "l/i ≤ λu (SP 16 tables 32 and 33)",
    ),
    "EN1993": (
        "σ ≤ fy/γM0, elastic, with bending and shear (EN 1993-1-1 6.2.1)",
        "N/(χ·A·fy) + σM/(fy·(1 − N/Ncr)) ≤ 1 (χ: EN 1993-1-1 6.3.1)",
        "l/i ≤ the limit given",
    ),
}
_REMEDIES = {
    LimitState.LATERAL_TORSIONAL: " If a deck or ties restrain it, give its buckling_length.",
    LimitState.ECCENTRIC: " If the fixing allows it, give the group's service_factor.",
}
_COLUMNS = (
    "Member",
    "Group",
    "Profile",
    "Height z, m",
    "Length, mm",
    "Buckling length y, mm",
    "Buckling length z, mm",
    "l/i",
    "φ",
    "N min, kN",
    "N max, kN",
    "M max, kN·m",
    "Strength",
    "Buckling",
    "Slenderness",
    "Utilisation",
    "Combination",
)


def member_findings(checker: MemberChecker) -> Findings:
    frame, result, basis = checker.frame, checker.result, checker.basis
    _state_limits(checker)
    groups = [
        (group.name, members)
        for group, members, rules in zip(
            frame.groups, frame.group_members, checker.rules, strict=True
        )
        if rules is not None and len(members)
    ]
    listed = (
        groups if len(groups) <= _MOST_GROUPS else [("all members", np.arange(len(frame.members)))]
    )
    checks = [_check(checker, kind, *group) for group in listed for kind in range(len(KINDS))]
    checked = np.flatnonzero(np.isfinite(result.utilisation))
    worst = checked[np.argsort(-result.utilisation[checked].round(9), kind="stable")][:_WORST]
    by_group = np.array([members[np.argmax(result.utilisation[members])] for _, members in groups])
    note = "Forces are envelopes over the checked combinations; tension is positive."
    tables = (
        DataTable("Worst member of each group", _COLUMNS, _rows(checker, by_group), note),
        DataTable("Worst members", _COLUMNS, _rows(checker, worst), note),
        DataTable("Force envelopes", *_envelopes(checker, groups), note, "envelopes.csv"),
        DataTable("Member checks", _COLUMNS, _rows(checker, checked), note, "member_checks.csv"),
        _screens(checker, groups),
    )
    summary = {
        "code": checker.code,
        "combinations": checker.cases,
        "checked": len(checked),
        "unchecked": len(frame.members) - len(checked),
        "failing": int((result.utilisation[checked] > 1).sum()),
        "utilisation": result.utilisation[worst[0]],
        "worst": [_governing(checker, int(member)) for member in worst],
    }
    basis.recalled("the strength formula (SP 16 7.1.1 and 9.1.1; EN 1993-1-1 6.2.1)")
    return Findings(
        tuple(check for check in checks if check),
        tables,
        summary={"member_checks": summary},
        utilisation=dict(zip(checker.cases, result.by_case, strict=True)),
        out_of_scope=("joints", "fatigue"),
    )


def unchecked_groups(checker: MemberChecker) -> tuple[str, ...]:
    """A model in which no steel has a strength asks for no member check, and so misses none."""
    frame = checker.frame
    materials = [*checker.model.materials.values(), *(g.material for g in frame.groups)]
    if not any(checker.rules) and not any(each.yield_strength for each in materials):
        return ()
    axial = checker.result.axial
    pushed = (axial[0] < -_ROUND_OFF * np.abs(axial).max()).any(axis=0)
    missed = []
    for group, rules, members in zip(frame.groups, checker.rules, frame.group_members, strict=True):
        if rules is None and len(members):
            missed.append(f"members of {group.name}")
        elif not (group.profile.iy and group.profile.iz) and pushed[members].any():
            missed.append(f"buckling of {group.name}")
    return tuple(missed)


def warn_of_unknown_fibres(model: Model, results: Results) -> None:
    """Whether or not it is checked, a bent member's stress is reported, and rests on its shape."""
    assert model.frame is not None
    vague = []
    for group, members in zip(model.frame.groups, model.frame.group_members, strict=True):
        profile = group.profile
        if profile.outline or not (profile.iy and len(members) and results.cases):
            continue
        forces = np.array([member_forces(model, case)[members] for case in results.cases.values()])
        if normal_stress(profile, forces).max() > 1.05 * abs(forces[..., 0]).max() / profile.area:
            vague.append(profile.name)
    if vague:
        warn(
            f"The bending stress of {some_of(vague)} is that of a rectangle with the same radii "
            "of gyration, and may be too low. Give the profile's width and depth.",
            "unknown-section",
        )


def _state_limits(checker: MemberChecker) -> None:
    groups = list(zip(checker.frame.groups, checker.rules, strict=True))
    if weak := [g.name for g, rules in groups if rules is None and not g.material.yield_strength]:
        warn(f"Not checked, as their material has no strength: {some_of(weak)}.", "no-strength")
    if bare := [g.name for g, rules in groups if rules and not (g.profile.iy and g.profile.iz)]:
        warn(
            f"Buckling and slenderness are not checked, for want of iy and iz: {some_of(bare)}.",
            "unknown-section",
        )
    checker.basis.assume(
        "Buckling with bending adds the largest bending stress of the unbraced length, magnified "
        "by 1/(1 − N/Ncr). It stands in for SP 16's φe tables and for EN 1993-1-1 6.3.3."
    )
    if checker.unbraced.rings:
        checker.basis.assume(
            "Rings are taken to keep their shape, and so to brace what they meet. Only a buckling "
            "analysis of the whole frame tests that."
        )


def warn_of_screens(checker: MemberChecker, doubts: Floats, when: str = "") -> None:
    """`doubts` is (limit state, member): the screens, and 0 for a member that fails."""
    frame = checker.frame
    # Each later screen holds the bending stress, and the last holds the other buckling modes.
    doubts[1:] *= doubts[0] <= 1
    doubts[-1] *= (doubts[:-1] <= 1).all(axis=0)
    for state, ratios in zip(LimitState, doubts, strict=True):
        if (ratio := ratios.max()) <= 1 + _ROUND_OFF:
            continue
        member = int(ratios.argmax())
        profile = frame.groups[frame.group_index[member]].profile
        remedy = _REMEDIES.get(state, "")
        if not (profile.outline and profile.iy and profile.iz):
            remedy += f" Give the iy, iz, width and depth of {profile.name}."
        groups = np.unique(frame.group_index[ratios > 1 + _ROUND_OFF])
        names = some_of(frame.groups[group].name for group in groups)
        warn(
            f"Member {member + 1} passes its checks, but they leave out {state}, whose "
            f"utilisation may be as high as {ratio:.3g}{when}.{remedy}",
            "unchecked-limit-state",
            f"{state} of {names}",
        )


def _screens(checker: MemberChecker, groups: list[tuple[str, Indices]]) -> DataTable:
    frame, result = checker.frame, checker.result
    warn_of_screens(checker, np.where(result.utilisation <= 1, result.screens, 0.0))
    caps = np.array([group.force_cap or np.inf for group in frame.groups])[frame.group_index]
    yielding = np.abs(result.axial).max(axis=(0, 1)) >= 0.999 * caps
    if names := some_of(name for name, members in groups if yielding[members].any()):
        warn(
            f"Members of {names} reach their force cap. Whether they can yield so far, and still "
            "brace the others, is not checked.",
            "unchecked-limit-state",
            f"yielding of {names} at the force cap",
        )
    if result.screens.any():
        checker.basis.recalled("the screens' formulas (EN 1993-1-1, 1-5 and 1-6)")
    rows = [(name, *result.screens[:, members].max(axis=1).round(4)) for name, members in groups]
    note = "Upper bounds on the utilisation. One above 1 leaves a passing member unproven."
    return DataTable("Screens", ("Group", *map(str.capitalize, LimitState)), rows, note)


def _check(checker: MemberChecker, kind: int, name: str, members: Indices) -> Check | None:
    ratios = np.nan_to_num(checker.result.ratios[kind][:, members], nan=-1)
    case, place = np.unravel_index(np.argmax(ratios), ratios.shape)
    member, ratio = int(members[place]), float(ratios[case, place])
    rules = checker.rules[checker.frame.group_index[member]]
    if rules is None or ratio < 0 or (kind and not ratio):
        return None
    slenderness = float(checker.result.slenderness[member])
    capacity = (rules.allowed, rules.allowed_buckling)[kind] if kind < 2 else slenderness / ratio
    return Check(
        f"{KINDS[kind].capitalize()} of {name}",
        ratio * capacity,
        capacity,
        "MPa" if kind < 2 else "",
        checker.cases[case],
        f"Member {member + 1}: {_FORMULAS[checker.code][kind]}",
        kind=CheckKind(KINDS[kind]),
    )


def _governing(checker: MemberChecker, member: int) -> dict[str, Cell]:
    ratios = np.nan_to_num(checker.result.ratios[:, :, member], nan=-1)
    kind, case = np.unravel_index(np.argmax(ratios), ratios.shape)
    return {
        "member": member + 1,
        "group": checker.frame.groups[checker.frame.group_index[member]].name,
        "check": KINDS[kind],
        "combination": checker.cases[case],
        "utilisation": float(ratios[kind, case]),
    }


def _rows(checker: MemberChecker, members: Indices) -> list[tuple[Cell, ...]]:
    frame, result = checker.frame, checker.result
    factors = np.array([rules.length_factor if rules else 1.0 for rules in checker.rules])
    numbers: Floats = np.column_stack(
        [
            frame.joints[frame.members[members], 2].mean(axis=1) / 1000,
            frame.lengths[members],
            checker.unbraced.lengths[members] * factors[frame.group_index[members], None],
            result.slenderness[members],
            result.buckling_factors[members],
            result.axial[0][:, members].min(axis=0) / 1000,
            result.axial[1][:, members].max(axis=0) / 1000,
            result.moment[:, members].max(axis=0) / 1e6,
            np.fmax.reduce(result.ratios[:, :, members], axis=1).T,
            result.utilisation[members],
        ]
    ).round(4)
    cells = (numbers + 0.0).astype(object)
    cells[np.isnan(numbers)] = None
    names = [(group.name, group.profile.name) for group in frame.groups]
    # Slenderness ties across cases, so the forces break the tie.
    ranking = np.nan_to_num(result.by_case[:, members]) + 1e-9 * result.ratios[0][:, members]
    return [
        (member + 1, *names[group], *row, checker.cases[case])
        for member, group, row, case in zip(
            members.tolist(),
            frame.group_index[members].tolist(),
            cells.tolist(),
            ranking.argmax(axis=0).tolist(),
            strict=True,
        )
    ]


def _envelopes(
    checker: MemberChecker, groups: list[tuple[str, Indices]]
) -> tuple[tuple[str, ...], list[list[Cell]]]:
    result = checker.result
    rows = []
    for name, members in groups:
        row: list[Cell] = [name]
        for values, scale in (
            (-result.axial[0], -1e3),
            (result.axial[1], 1e3),
            (result.moment, 1e6),
        ):
            by_case = values[:, members].max(axis=1)
            row += [float(by_case.max() / scale), checker.cases[int(by_case.argmax())]]
        rows.append(row)
    columns = ("N min, kN", "N min in", "N max, kN", "N max in", "M max, kN·m", "M max in")
    return ("Group", *columns), rows
