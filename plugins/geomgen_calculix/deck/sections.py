"""A rectangle of made-up material that stands in for a beam's profile.

ccx expands a B32R beam into a brick, and has no section of given properties. The rectangle has
the profile's radii of gyration, and its modulus and density are scaled by the ratio of the areas,
so EA, both EI and the mass are exact. With no Poisson effect, rigid joints do not stiffen it.
"""

from dataclasses import dataclass

from geomgen.model import MemberGroup, Profile

_SOFTEST_SHEAR = 0.4
"""A lower shear modulus than this share of the true one would make the beam bend too easily."""


@dataclass(frozen=True)
class StandIn:
    """Sizes along local y and z in mm, moduli in MPa, density in t/mm³."""

    width: float
    depth: float
    young: float
    shear: float
    density: float


def stand_in(group: MemberGroup) -> StandIn:
    profile, material = group.profile, group.material
    width, depth = ((12 * inertia / profile.area) ** 0.5 for inertia in (profile.iz, profile.iy))
    scale = profile.area / (width * depth)
    shear = material.shear_modulus * _shear_share(profile)
    return StandIn(
        width, depth, scale * material.young, scale * shear, scale * material.density * 1e-12
    )


def excess_torsion(profile: Profile) -> float:
    """The stand-in's GJ over the profile's."""
    return _shear_share(profile) * _brick_torsion(profile) / profile.j


def _shear_share(profile: Profile) -> float:
    """The shear modulus is chosen to make GJ exact, where it can be."""
    exact = profile.j / _brick_torsion(profile)
    return exact if exact >= _SOFTEST_SHEAR else 1.0


def _brick_torsion(profile: Profile) -> float:
    """One brick across the section can warp as y·z, and in no other way."""
    return 4 * profile.iy * profile.iz / (profile.iy + profile.iz)
