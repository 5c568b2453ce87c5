"""A spectrum gives magnitudes, yet an earthquake buckles and sways a frame as any load does."""

import numpy as np
import pytest

from geomgen.model import GRAVITY, CheckKind
from geomgen.workflow.job import Job
from tests.checks.builders import check, frame, pole


def shaking(acceleration, *directions):
    spectrum = [[0, acceleration], [100, acceleration]]
    return {"seismic": {"spectrum": spectrum, "directions": list(directions)}}


def weightless(spec):
    return Job(spec | {"material": {"grade": "C245", "density": "0.001 kg/m^3"}})


@pytest.mark.parametrize("end", [1, -1], ids=["east", "west"])
@pytest.mark.parametrize("analysis", [{}, {"buckling": 1}])
def test_a_laced_strut_buckles_under_the_mass_that_it_restrains(end, analysis):
    """Its chords are 200 mm apart. Each is well within its own buckling load."""
    bays, length = 26, 13_000
    nodes = [[end * length * bay / bays, y, 0] for bay in range(1, bays) for y in (-100, 100)]
    last = len(nodes)
    nodes += [[0, 0, 0], [end * length, 0, 0]]
    members = [[n, n + step] for n in range(1, last) for step in (1, 2) if n + step <= last]
    members += [[last + 1, 1], [last + 1, 2], [last + 2, last - 1], [last + 2, last]]
    supports = dict.fromkeys(range(1, last + 1), "z") | {last + 1: "xyz", last + 2: "yz"}
    euler = np.pi**2 * 206_000 * (2 * np.pi * 72 * 4 * 100**2) / length**2
    masses, site = [{"region": f"n{last + 2}", "mass": 30_000}], shaking(euler / 24, [1, 0, 0])
    tables = {"masses": masses, "site": site, "analysis": analysis}
    job = weightless(frame(nodes, members, supports, "tube 76x4", "pinned", **tables))
    (failed,) = [check for check in job.findings.checks if not check.passed]
    assert failed.kind is CheckKind.GLOBAL_BUCKLING
    assert failed.capacity == pytest.approx(24 / 30, rel=0.02)


def test_the_uplift_of_a_braced_bay_grows_with_what_leans_on_it():
    """The weight on the leaning post takes the share P/(k·h) of the bay's sway stiffness."""
    height, width, mass, acceleration = 4000, 400, 30_000, 100
    nodes = [[0, 0, 0], [width, 0, 0], [0, 0, height], [3000, 0, 0], [3000, 0, height]]
    posts = [{"nodes": ends, "profile": "tube 273x10"} for ends in ([4, 5], [3, 5])]
    supports = dict.fromkeys((1, 2, 4), "xyz") | {3: "y", 5: "y"}
    leg = 206_000 * np.pi * 105 * 3
    flexibility = (height**3 + np.hypot(height, width) ** 3) / width**2 / leg
    linear = mass * acceleration / 1000 * height / width
    job = weightless(
        frame(
            nodes,
            [[1, 3], [2, 3], *posts],
            supports,
            "tube 108x3",
            "pinned",
            masses=[{"region": "n5", "mass": mass}],
            site=shaking(acceleration, [1, 0, 0]),
            checks={"foundation_uplift": 1.02 * linear},
        )
    )
    weight = 0.9 * 1.05 * mass * GRAVITY / 1000
    expected = linear / (1 - weight * flexibility / height)
    assert check(job, "Foundation uplift").demand == pytest.approx(expected, rel=0.01)
    assert expected > 1.2 * linear and job.verdict == "fail"


@pytest.mark.parametrize("second", [0.3, -0.3])
def test_two_spectra_never_cancel(second):
    nodes = [[x, y, 0] for x in (-1500, 1500) for y in (-1500, 1500)] + [[0, 0, 3000]]
    tables = {
        "masses": [{"region": "n5", "mass": 3000}],
        "site": shaking(4000, [1, 0, 0], [0, 1, 0]),
        "combinations": {"both": {"seismic": 1, "seismic-2": second}},
    }
    legs, supports = [[n, 5] for n in range(1, 5)], dict.fromkeys(range(1, 5), "xyz")
    job = weightless(frame(nodes, legs, supports, "tube 60x3", "pinned", **tables))
    one_way = 12_000 / 4 * np.linalg.norm([1500, 1500, 3000]) / 1500
    axial = job.results.cases["both"].section_forces[..., 0]
    assert axial == pytest.approx(1.3 * one_way, rel=1e-3)


def test_a_long_period_keeps_its_low_acceleration_in_the_other_combinations():
    """The peak of this spectrum would rotate the post by far more than 0.1 rad."""
    seismic = {"spectrum": [[0, 30_000], [0.5, 30_000], [1, 300], [100, 300]]}
    spec = pole(12_000, seismic=seismic) | {"masses": [{"region": "n2", "mass": 4500}]}
    assert weightless(spec | {"checks": {"code": "EN1993"}}).verdict == "pass"


def test_what_the_equivalent_load_overrates_cannot_fail_a_frame():
    """A brace that is a beam with hinges buckles at its Euler load, so its factor is known."""
    storeys = 10
    nodes = [[x, 0, 3500 * level] for level in range(storeys + 1) for x in (0, 5000)]
    hinges = {"release_start": ["my"], "release_end": ["my"], "profile": "tube 114x5"}
    members = [{"nodes": [n, n + 3], **hinges} for n in range(1, 2 * storeys, 2)]
    members += [[n, n + 2] for n in range(1, 2 * storeys + 1)]
    members += [[n, n + 1] for n in range(3, 2 * storeys + 2, 2)]
    floors = list(range(3, 2 * storeys + 3))
    supports = dict.fromkeys(floors, "yXZ") | {1: "xyzXZ", 2: "xyzXZ"}

    def tower(scale):
        spectrum = [[0, 4 * scale], [0.5, 4 * scale], [1, scale], [100, scale]]
        site = {"seismic": {"spectrum": spectrum, "directions": [[1, 0, 0]]}}
        masses = [{"region": "floors", "mass": 100_000}]
        tables = {"site": site, "masses": masses, "regions": {"floors": {"nodes": floors}}}
        return Job(frame(nodes, members, supports, "tube 219x8", **tables))

    trial = tower(100)
    braces = trial.model.element_members < storeys
    per_scale = trial.results.cases["seismic"].section_forces[braces, :, 0].max() / 100
    euler = np.pi**3 * 206_000 * (114**4 - 104**4) / 64 / (5000**2 + 3500**2)
    job = tower(euler / 1.7 / per_scale)
    assert all(c.passed for c in job.findings.checks if c.kind is CheckKind.GLOBAL_BUCKLING)
    assert "the whole frame's stability in an earthquake" in job.findings.unchecked
