"""Strength, buckling and slenderness of members, as demand over capacity."""

from dataclasses import dataclass

import numpy as np

from geomgen.checks.member_rules import MemberRules
from geomgen.checks.screens import LimitState, Screen
from geomgen.fem.member_results import normal_stress, section_stress
from geomgen.model import Flags, Floats, Indices
from geomgen.model.strengths import buckling_ratio

_NO_FORCE = 1e-5
"""Of the squash load: less is round-off."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Members that share their rules. `starts` is each one's first place among `elements`."""

    rules: MemberRules
    members: Indices
    elements: Indices
    starts: Indices
    spans: Indices
    bars: Flags
    slenderness: Floats
    factors: Floats
    screen: Screen
    clamped: Flags
    """Its own two joints keep it from twisting."""

    def ratios(self, all_forces: Floats, any_sign: bool, give_up_above: float = np.inf) -> Floats:
        """From the frame's station forces in one case: a row for each check, then each screen.

        The screens stay 0 once a check passes `give_up_above`.
        """
        rules, profile, forces = self.rules, self.rules.profile, all_forces[self.elements]

        def largest(values: Floats) -> Floats:
            return np.maximum.reduceat(values.ravel(), forces.shape[1] * self.starts)

        def along_span(values: Floats) -> Floats:
            peaks = np.zeros(self.spans.max() + 1)
            np.maximum.at(peaks, self.spans, largest(values))
            return peaks[self.spans]

        stress = section_stress(profile, forces, any_sign)
        push, pull = (largest(sign * forces[..., 0]) / profile.area for sign in (-1, 1))
        pushed, pulled = push > _NO_FORCE * rules.strength, pull > _NO_FORCE * rules.strength
        push = push * pushed
        direct = np.abs(forces[..., 0]) / profile.area
        forces[..., 0] = 0
        flexure = normal_stress(profile, forces, any_sign)
        axial = push / (self.factors * rules.allowed_buckling)
        bending = along_span(flexure) * pushed / rules.allowed
        euler = push * self.slenderness**2 / (np.pi**2 * rules.young)
        limit = np.where(self.bars & ~pulled, rules.unloaded_limit, rules.tension_limit)
        limit = np.where(pushed, rules.limit - rules.limit_slope * np.clip(axial, 0.5, 1), limit)
        slender = np.where(np.isfinite(limit), self.slenderness / limit, np.nan)
        found = np.zeros((3 + len(LimitState), len(self.members)))
        strength = largest(stress) / rules.net_area / rules.allowed
        found[:3] = strength, buckling_ratio(axial, bending, euler), slender
        if not self.screen.needed or (found > give_up_above).any():
            return found
        if profile.outline and profile.iy and profile.iz:
            normal = np.minimum(stress, direct + flexure)
        else:
            flexure = normal_stress(self.screen.bounds.profile, forces, any_sign)
            normal = direct + flexure
        counts = np.diff(self.starts, append=len(forces))
        ends = forces[self.starts, 0, 2:0:-1] + forces[self.starts + counts - 1, 2, 2:0:-1]
        steady = np.repeat(ends / 2 * self.clamped[:, None], counts, axis=0)[:, None]
        *section, warping = self.screen.section_ratios(forces, normal, steady)
        moments = np.column_stack([along_span(np.abs(forces[..., axis])) for axis in (4, 5)])
        member = self.screen.member_ratios(push, along_span(flexure), moments, along_span(warping))
        found[3:] = *map(largest, section), *member
        return found
