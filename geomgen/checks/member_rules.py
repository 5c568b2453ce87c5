"""What SP 16.13330.2017 or EN 1993-1-1 allows a member, with the user's overrides."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import Floats, MemberGroup, Profile
from geomgen.model import strengths as steel
from geomgen.model.sections.catalogue import RECALLED_LEGS
from geomgen.protocols.basis import Basis
from geomgen.spec.tables.checks import MemberChecksTable

_TALL_TOWER = 50_000.0
_UNLOADED_LIMIT = 200.0
_ONE_LEG = 0.75


@dataclass(frozen=True)
class MemberRules:
    """Stresses in MPa. The slenderness limit in compression is `limit` − `limit_slope`·α."""

    code: str
    profile: Profile
    young: float
    shear_modulus: float
    strength: float
    """Ry, or fy: what λ̄ is reckoned from."""
    allowed: float
    allowed_buckling: float
    net_area: float
    curve: str
    length_factor: float
    limit: float
    limit_slope: float
    tension_limit: float
    unloaded_limit: float
    eccentricity: float
    """What a fixing by one leg leaves of the buckling load, where no γc allows for it."""

    def buckling_factor(self, slenderness: Floats) -> Floats:
        """φ or χ, for l/i."""
        reduced = slenderness * np.sqrt(self.strength / self.young)
        if self.code == "SP16":
            return steel.sp16_buckling_factor(reduced, self.curve)
        return steel.en_buckling_factor(reduced / np.pi, self.curve)


def member_rules(
    group: MemberGroup, given: MemberChecksTable, code: str, tower_height: float, basis: Basis
) -> MemberRules:
    """`tower_height` is 0 for what is not a tower."""
    profile, russian = group.profile, code == "SP16"
    strength = _strength(group, given, russian, basis)
    plain = basis.value("γc", given.service_factor, 1.0, "SP 16 table 1; γM = 1 in EN 1993", True)
    buckling = plain
    if russian:
        basis.recalled("the strength check N/(An·Ry·γc) ≤ 1 (SP 16 7.1.1)")
    if profile.shape == "angle" and profile.dimensions[0] in RECALLED_LEGS:
        basis.recalled(f"the thickness and fillets of {profile.name} (GOST 8509)")
    one_leg = profile.shape == "angle" and group.role != "chord"
    if russian and one_leg:
        source = "SP 16 table 1, the lowest of its values"
        buckling = basis.value("γc, web angles in buckling", given.service_factor, _ONE_LEG, source)
    elif profile.shape == "angle" and not one_leg and given.service_factor is None:
        basis.assume(
            'Angles that are chords take γc = 1. Give role = "web" to those that are fixed by one '
            "leg, which take 0.75."
        )
    curve = given.curve or ({"tube": "a"} if russian else {"angle": "b"}).get(profile.shape, "c")
    if given.curve is None and (profile.shape != "tube" or not russian):
        basis.recalled(f"buckling curve {curve} for {profile.shape} sections")
    limit, slope, tension, unloaded = np.inf, 0.0, np.inf, np.inf
    if russian:
        limit, slope = _compression_limit(group, tower_height)
        source = "SP 16 table 33, static load"
        tension = basis.value(
            "Slenderness limit in tension", given.tension_slenderness_limit, 400, source, True
        )
        unloaded = _UNLOADED_LIMIT
    return MemberRules(
        code,
        profile,
        group.material.young,
        group.material.shear_modulus,
        strength,
        plain * strength,
        buckling * strength,
        given.net_area or 1.0,
        curve,
        given.length_factor or 1.0,
        given.slenderness_limit or limit,
        0.0 if given.slenderness_limit else slope,
        given.tension_slenderness_limit or tension,
        given.slenderness_limit or unloaded,
        _ONE_LEG if one_leg and not russian and given.service_factor is None else 1.0,
    )


def _strength(group: MemberGroup, given: MemberChecksTable, russian: bool, basis: Basis) -> float:
    material, profile = group.material, group.profile
    name = (
        f"{'Ry' if russian else 'fy'} of {profile.name} in {material.grade or material.name}, MPa"
    )
    if given.design_strength is not None:
        steel.warn_above_yield(material, given.design_strength)
        return basis.value(name, given.design_strength, 0.0, "")
    thickness = min(profile.dimensions) if profile.shape != "general" else None
    product: steel.Product = "plate" if profile.shape == "rect" else "shape"
    product = "tube" if profile.shape == "tube" else product
    look_up = steel.design_strength if russian else steel.yield_strength
    if caveat := steel.strength_caveat(material):
        basis.recalled(caveat)
    source = "by grade and thickness" if thickness else "the grade's thickest product"
    if material.grade is None:
        source = "yield_strength / 1.05" if russian else "yield_strength"
    return basis.value(name, None, look_up(material, thickness, product), source)


def _compression_limit(group: MemberGroup, tower_height: float) -> tuple[float, float]:
    """SP 16 table 32."""
    angle = group.profile.shape == "angle"
    if group.role == "bracing":
        return 200.0, 0.0
    if group.role == "web":
        return 210.0, 60.0
    if tower_height > _TALL_TOWER or (tower_height and angle):
        return 120.0, 0.0
    return 180.0, 60.0
