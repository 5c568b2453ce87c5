"""Warnings where a member may fail in a way that its checks do not cover."""

from collections.abc import Iterator

import numpy as np

from geomgen.codes.member_rules import MemberRules
from geomgen.codes.members import MemberChecker
from geomgen.codes.steel import en_buckling_factor
from geomgen.events import warn
from geomgen.model import Floats, Indices, MemberGroup, Model, Results, member_forces
from geomgen.model.member_results import normal_stress, section_stress
from geomgen.wording import some_of

_NEGLIGIBLE_TIPPING = 0.16
"""M/Mcr below which EN 1993-1-1 6.3.2.2(4) ignores lateral-torsional buckling."""
_THIN_TUBE = 90 * 235 / 210_000
"""D/t·fy/E above which a tube is of class 4 (EN 1993-1-1 table 5.2)."""
_NOTABLE_SHARE = 0.05
_WEB_DOUBT = 2.0
"""A web may hold a quarter of the area, and so twice the shear stress that is reported."""


def warn_of_unknown_fibres(model: Model, results: Results) -> None:
    """Whether or not it is checked, a bent member's stress is reported, and rests on its shape."""
    assert model.frame is not None
    vague = []
    for group, members in zip(model.frame.groups, model.frame.group_members, strict=True):
        profile = group.profile
        if profile.outline or not (profile.iy and len(members) and results.cases):
            continue
        forces = np.array([member_forces(model, case)[members] for case in results.cases.values()])
        axial = np.abs(forces[..., 0]).max() / profile.area
        if normal_stress(profile, forces).max() > (1 + _NOTABLE_SHARE) * axial:
            vague.append(profile.name)
    if vague:
        warn(
            f"The bending stress of {some_of(vague)} is that of a rectangle "
            "with the same radii of gyration, and may be too low. Give the profile's width and "
            "depth.",
            "unknown-section",
        )


def warn_of_blind_spots(checker: MemberChecker) -> None:
    """Only of members that pass, as the others are already marked."""
    thin, legs, sheared, tipping = [], [], [], []
    for group, rules, members in _passing(checker):
        profile = group.profile
        if profile.shape == "tube":
            diameter, wall = profile.dimensions
            if diameter / wall * rules.strength / rules.young > _THIN_TUBE:
                thin.append(profile.name)
            continue
        if profile.shape == "angle" and _leg_may_buckle(checker, rules, members):
            legs.append(profile.name)
        if profile.shape == "general" and _web_may_yield(checker, rules, members):
            sheared.append(profile.name)
        if found := _tipping(checker, group, rules, members):
            tipping.append(found)
    if thin:
        warn(
            f"The wall of {some_of(thin)} is so thin that it may buckle "
            "locally before it yields (class 4 of EN 1993-1-1). That is not checked.",
            "unchecked-limit-state",
        )
    if legs:
        warn(
            f"The legs of {some_of(legs)} are so thin that they may buckle locally (class 4 of "
            "EN 1993-1-1). That is not checked, and on its effective area a member would fail.",
            "unchecked-limit-state",
        )
    if sheared:
        warn(
            f"The shear stress of {some_of(sheared)} is taken as 2·Q/A, and "
            "is high. In a thin web it may be twice that, so check the web by hand.",
            "unchecked-limit-state",
        )
    if tipping:
        _, member, moment, critical = max(tipping)
        warn(
            f"Member {member + 1} passes its checks, but may fail by lateral-torsional buckling, "
            f"which is not checked: it carries {moment / 1e6:.3g} kN·m, and π/L·√(EI·GJ) is "
            f"{critical / 1e6:.3g} kN·m. If a deck or ties hold it sideways, give its "
            "buckling_length.",
            "unchecked-limit-state",
        )


def _passing(checker: MemberChecker) -> Iterator[tuple[MemberGroup, MemberRules, Indices]]:
    frame = checker.frame
    for group, rules, members in zip(frame.groups, checker.rules, frame.group_members, strict=True):
        passing = members[checker.result.utilisation[members] <= 1]
        if rules is not None and len(passing):
            yield group, rules, passing


def _forces(checker: MemberChecker, members: Indices) -> Floats:
    """(case, member, 6): the extremes."""
    cases = checker.results.cases
    return np.array([member_forces(checker.model, cases[name])[members] for name in checker.cases])


def _leg_may_buckle(checker: MemberChecker, rules: MemberRules, members: Indices) -> bool:
    """With the effective area ρ·A of EN 1993-1-5 4.4, which SP 16 does not ask of rolled angles."""
    leg, thickness = rules.profile.dimensions
    plate = leg / thickness / (28.4 * np.sqrt(0.43 * 235 / rules.strength))
    if rules.code == "SP16" or plate <= 0.748:
        return False
    share, result = (plate - 0.188) / plate**2, checker.result
    reduced = share * rules.buckling_factor(np.sqrt(share) * result.slenderness[members])
    ratios = result.ratios[1][:, members] * result.buckling_factors[members] / reduced
    return bool((ratios > 1).any())


def _web_may_yield(checker: MemberChecker, rules: MemberRules, members: Indices) -> bool:
    shear = _forces(checker, members) * [0, 1, 1, 0, 0, 0]
    return bool(_WEB_DOUBT * section_stress(rules.profile, shear).max() > rules.allowed)


def _tipping(
    checker: MemberChecker, group: MemberGroup, rules: MemberRules, members: Indices
) -> tuple[float, int, float, float] | None:
    """Demand over capacity, member, M and Mcr, for the worst that may tip over.

    Mcr is that of a uniform moment with no warping stiffness. The capacity is the elastic moment,
    reduced by curve d of EN 1993-1-1 6.3.2.2.
    """
    profile = group.profile
    inertias = profile.iy, profile.iz
    if not profile.j or not 0 < 1.5 * min(inertias) < max(inertias):
        return None
    strong = int(profile.iz > profile.iy)
    lengths = rules.length_factor * checker.unbraced.lengths[members, 1 - strong]
    stiffness = rules.young * min(inertias) * group.material.shear_modulus * profile.j
    critical = np.pi / lengths * np.sqrt(stiffness)
    moments = np.abs(_forces(checker, members)[..., 4 + strong]).max(axis=0)
    # The solver gives a truss bar no moment, but the checks add that of its own load.
    moments = np.where(
        checker.frame.pinned[members], checker.result.moment[:, members].max(axis=0), moments
    )
    elastic = rules.allowed / float(normal_stress(profile, np.eye(6)[4 + strong]))
    ratios = moments / (elastic * en_buckling_factor(np.sqrt(elastic / critical), "d"))
    ratios[moments <= _NEGLIGIBLE_TIPPING * critical] = 0.0
    worst = int(ratios.argmax())
    if ratios[worst] <= 1:
        return None
    return float(ratios[worst]), int(members[worst]), float(moments[worst]), float(critical[worst])
