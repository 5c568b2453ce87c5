"""Strength, buckling and slenderness of members, as demand over capacity."""

from dataclasses import dataclass

import numpy as np

from geomgen.codes.member_rules import MemberRules
from geomgen.model import Flags, Floats, Indices
from geomgen.model.member_results import normal_stress, section_stress

_NO_FORCE = 1e-5
"""Of the squash load: less is round-off."""


def buckling_ratio(axial: Floats, bending: Floats, euler: Floats) -> Floats:
    """The u by which the loads must be divided for axial + bending/(1 − euler) to be 1.

    The terms are N/(φ·A·R), σ/R for the largest bending stress σ, and N/Ncr. Like the code's
    N/(φe·A·R), u grows in step with the loads, and it is N/(φ·A·R) with no bending.
    """
    total = axial + bending + euler
    return np.asarray((total + np.sqrt(np.maximum(total**2 - 4 * axial * euler, 0))) / 2)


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

    def ratios(self, all_forces: Floats, any_sign: bool) -> Floats:
        """(kind, member), from the whole frame's station forces in one case."""
        rules, profile, forces = self.rules, self.rules.profile, all_forces[self.elements]

        def largest(values: Floats) -> Floats:
            return np.maximum.reduceat(values.ravel(), forces.shape[1] * self.starts)

        stress = largest(section_stress(profile, forces, any_sign)) / rules.net_area
        push, pull = (largest(sign * forces[..., 0]) / profile.area for sign in (-1, 1))
        pushed, pulled = push > _NO_FORCE * rules.strength, pull > _NO_FORCE * rules.strength
        push = push * pushed
        forces[..., 0] = 0
        along_span = np.zeros(self.spans.max() + 1)
        np.maximum.at(along_span, self.spans, largest(normal_stress(profile, forces, any_sign)))
        axial = push / (self.factors * rules.allowed_buckling)
        bending = along_span[self.spans] * pushed / rules.allowed
        euler = push * self.slenderness**2 / (np.pi**2 * rules.young)
        limit = np.where(self.bars & ~pulled, rules.unloaded_limit, rules.tension_limit)
        limit = np.where(pushed, rules.limit - rules.limit_slope * np.clip(axial, 0.5, 1), limit)
        slender = np.where(np.isfinite(limit), self.slenderness / limit, np.nan)
        return np.stack([stress / rules.allowed, buckling_ratio(axial, bending, euler), slender])
