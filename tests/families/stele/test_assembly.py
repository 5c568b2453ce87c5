from itertools import combinations
from math import degrees, pi, radians

import numpy as np
import pytest

from geomgen.cad.shapes import bounds_of
from geomgen.families.stele.rocking import statics
from geomgen.plugin import SpecError
from tests.families.stele.builders import SQUAT, job, stele
from verification.stele_cases import template


def by_name(made):
    return {part.name: part for part in made.parts}


def test_the_template_has_the_published_mass_centre_and_inertia():
    body = stele().body
    assert body.mass == pytest.approx(2800, rel=0.02)
    assert body.centre_height == pytest.approx(584, rel=0.02)
    assert body.inertia == pytest.approx(1080, rel=0.05)


def test_the_template_has_every_part_at_its_size():
    parts = by_name(stele())
    counts = {name: len(part.shape.Solids()) for name, part in parts.items()}
    single = "lower_cap adapter_1 adapter_2 top_cap pin ballast stand skirt cable slab"
    assert counts == {
        **dict.fromkeys(single.split(), 1),
        **dict.fromkeys(("bolts_1", "bolts_2", "bolts_3"), 12),
        **dict.fromkeys(("casing_eyes", "ballast_eyes"), 4),
        **dict.fromkeys(("levelling_bolts", "anchor_bolts"), 6),
    }
    assert all(part.shape.isValid() for part in parts.values())
    assert bounds_of(parts["top_cap"].shape)[1] == pytest.approx([445, 445, 2800], abs=0.5)
    assert parts["top_cap"].regions["flat"][0].Area() == pytest.approx(pi * 300**2)
    assert parts["ballast"].shape.Volume() * 7850e-9 == pytest.approx(1900, rel=1e-6)
    assert np.ptp(bounds_of(parts["slab"].shape), axis=0)[:2] == pytest.approx([3000, 3000])


@pytest.mark.slow
def test_no_two_parts_overlap():
    for one, other in combinations(stele().parts, 2):
        a, b = bounds_of(one.shape), bounds_of(other.shape)
        if (np.minimum(a[1], b[1]) - np.maximum(a[0], b[0]) > 1e-3).all():
            assert one.shape.intersect(other.shape).Volume() < 1, (one.name, other.name)


def test_the_solid_pin_meets_the_solid_stand_at_the_tilt_limit():
    parts, rocker = by_name(stele()), stele().rocker(1505)
    touch = statics.load_curve(rocker).marks[statics.PIN_TOUCHES].state.tilt
    assert degrees(touch) == pytest.approx(10, abs=1e-4)
    gaps = []
    for tilt in (1, 6, 10):
        travel = 445 * radians(tilt)
        x, z, _ = rocker.track.arcs[rocker.track.index_at(travel)].place(travel)
        pin = parts["pin"].shape.rotate((0, 0, 445), (0, 1, 445), tilt).translate((x, 0, z - 445))
        gaps.append(pin.distance(parts["stand"].regions["hole"][0]))
    assert min(gaps[:2]) > 0.3 and gaps[2] < 1e-3


def test_mass_properties_follow_the_geometry():
    """A taller adapter adds a length of tube, and lifts all that is above it."""
    ring = {"width": 50, "thickness": 20, "bolts": 3}
    plain = {**SQUAT, "geometry.top_cap.flange": {**ring, "width": 80}}
    short = template({**plain, "geometry.adapters": [{"height": 1000, "flange": ring}]}).body
    tall = template({**plain, "geometry.adapters": [{"height": 1500, "flange": ring}]}).body
    assert tall.mass - short.mass == pytest.approx(pi * (445**2 - 443**2) * 500 * 7850e-9, 1e-6)
    assert tall.centre_height > short.centre_height and tall.inertia > short.inertia


@pytest.mark.parametrize("mass", [0, 300, 1000])
def test_the_ballast_takes_its_mass_at_its_own_density(mass):
    lead = {"materials.lead": {"young": 16000, "poisson": 0.44, "density": 11340}}
    chosen = {"parts.ballast.material": "lead"} if mass else {}
    made = template({**SQUAT, **lead, **chosen, "geometry.ballast.mass": mass})
    volume = sum(part.shape.Volume() for part in made.moving_parts if part.name == "ballast")
    assert volume * 11340e-9 == pytest.approx(mass, rel=1e-6)
    assert all(part.shape.isValid() for part in made.moving_parts)


def test_corrosion_thins_the_walls_and_the_pin():
    worn = template({"geometry.corrosion.years": 10})
    new, old = ({p.name: p.shape for p in made.moving_parts} for made in (stele(), worn))
    assert np.ptp(bounds_of(old["pin"])[:, 0]) == pytest.approx(48.25, abs=1e-4)
    assert np.ptp(bounds_of(old["adapter_1"])[:, 0]) == pytest.approx(888, abs=1e-4)
    lost = new["adapter_1"].Volume() - old["adapter_1"].Volume()
    assert lost == pytest.approx(pi * (445**2 - 444**2) * 1013, rel=1e-3)
    assert old["ballast"].Volume() == pytest.approx(new["ballast"].Volume())


def test_the_specs_material_leaves_the_pin_and_the_slab_alone():
    made = template({"material.grade": "C345"})
    grades = {part: made.material_of(part).grade for part in ("adapter_1", "pin", "slab")}
    assert grades == {"adapter_1": "C345", "pin": "40Kh", "slab": None}
    assert template({"parts.pin.material": "C245"}).material_of("pin").grade == "C245"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("support_radius", 445, "support_radius does not fit: the cup must be wider"),
        ("support_radius", 0.8, "support_radius"),
        ("pin.diameter", 50, "stand.hole does not fit"),
        ("pin.length", 200, "pin.length does not fit"),
        ("top_cap.flat", 890, "top_cap.flat does not fit"),
        ("adapters.0.height", 130, "adapters.0.height does not fit"),
        ("adapters.1.flange.width", 15, "adapters.1.flange does not fit"),
        ("adapters.0.flange.bolt", "M13", "not a known bolt size"),
        ("corrosion.years", 20, "adapters.0.wall does not fit: too little .* after corrosion"),
        ("lower_cap.wall", 400, "lower_cap.wall does not fit"),
        ("ballast.mass", 9000, "ballast.mass = 9000 kg does not fit"),
        ("ballast.gap", 400, "ballast.gap does not fit"),
        ("stand.base_diameter", 850, "stand.base_diameter does not fit"),
        ("eye_bolts.size", "M48", "eye_bolts does not fit"),
        ("rocking.object", {"distance": 390}, "within the cup"),
        ("rocking.friction", -1, "friction"),
    ],
)
def test_what_cannot_be_built_is_refused_by_its_key(key, value, message):
    with pytest.raises(SpecError, match=message):
        job({f"geometry.{key}": value}).design.parts()
