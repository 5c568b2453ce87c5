"""The bounds hold for real sections that are given by their properties alone."""

from dataclasses import replace

import numpy as np
import pytest

from geomgen.checks.section_bounds import section_bounds
from geomgen.model import Profile
from geomgen.model.sections.shapes import box_outline
from tests.checks.plates import open_section, random_plates

E, G = 210_000, 80_769
LOADINGS = [(1, 0, 1), (1.13, 0.45, 0.53), (1.35, 0.63, 0.41)]
"""C1, C2 and C3: a uniform moment, a uniform load and a central one."""


def critical_moment(inertia, j, warping, height, length):
    euler = np.pi**2 * E * inertia / length**2
    return euler * (np.sqrt(warping / inertia + G * j / euler + height**2) - height)


def test_the_reference_gives_a_channels_closed_forms():
    h, b, t = 200, 80, 4
    plates = [((0, 0), (0, h), t, 4), ((0, 0), (b, 0), t, 0.43), ((0, h), (b, h), t, 0.43)]
    section = open_section(plates)
    behind_web, centroid = 3 * b**2 / (6 * b + h), b**2 / (2 * b + h)
    assert section.offsets == pytest.approx([behind_web + centroid, 0], abs=0.01)
    warping = t * b**3 * h**2 / 12 * (3 * b + 2 * h) / (6 * b + h)
    assert section.warping == pytest.approx(warping, rel=1e-3)


@pytest.mark.parametrize("left_out", [{}, {"outline": ()}], ids=["with sizes", "without"])
def test_no_open_section_is_worse_than_its_bounds(left_out):
    rng, tried, fitted = np.random.default_rng(1), 0, 0
    for _ in range(400):
        plates, covered = random_plates(rng)
        if not covered:
            continue
        real = open_section(plates)
        given = real.profile
        bounds = section_bounds(replace(given, **left_out))
        tried, fitted = tried + 1, fitted + bounds.symmetric
        assert (np.max(bounds.profile.outline, axis=0)[::-1] >= real.fibres).all()
        assert max(bounds.plates[0])[0] >= real.slenderness
        assert (np.array(bounds.shear) >= real.shear).all()
        assert bounds.torsion >= real.thickest / given.j
        if real.peak_warping > 1e-3 * real.fibres.prod():
            bimoment = np.sqrt(E * real.warping / (G * given.j))
            assert bounds.warping_stress >= bimoment * real.peak_warping / real.warping
        assert (np.array(bounds.offsets) >= real.offsets - 0.01 * real.fibres).all()
        for axis, inertia in enumerate([given.iz, given.iy][: 2 - bounds.symmetric]):
            length = real.fibres[0] * np.array([5, 20, 100])
            bound = critical_moment(inertia, given.j, bounds.warping, bounds.heights[axis], length)
            for c1, c2, c3 in LOADINGS:
                height = c2 * (real.fibres[axis] + real.offsets[1 - axis]) + c3 * real.wagner[axis]
                exact = c1 * critical_moment(inertia, given.j, real.warping, height, length)
                assert (bound <= exact).all()
    assert tried > 300 and (fitted > 20) == (not left_out)


def test_a_channel_with_narrow_flanges_is_not_taken_for_an_i():
    top, flange = (0, 200), (5.6, 0.43)
    real = open_section(
        [((0, 0), top, 5.5, 4), ((0, 0), (37, 0), *flange), (top, (37, 200), *flange)]
    )
    assert section_bounds(real.profile).offsets[0] > real.offsets[0] > 10


@pytest.mark.parametrize("sizes", [True, False])
def test_no_box_is_worse_than_its_bounds(sizes):
    rng = np.random.default_rng(2)
    for _ in range(200):
        b, h = rng.uniform(100, 400, 2)
        walls = h / rng.uniform(12, 150) * rng.uniform(1, rng.choice([1, 1.3, 3]), 4)
        left, right, bottom, top = walls
        inner = np.array([b - left - right, h - bottom - top])
        shift = np.array([left - right, bottom - top]) / 2
        area = b * h - inner.prod()
        centroid = -inner.prod() * shift / area
        iz, iy = (
            b * h * np.square([b, h]) / 12
            - inner.prod() * (inner**2 / 12 + shift**2)
            - area * centroid**2
        )
        sides = (inner + np.array([b, h])) / 2
        j = 4 * sides.prod() ** 2 / (sides[[1, 1, 0, 0]] / walls).sum()
        outline = box_outline(*[b, h] + 2 * np.abs(centroid)) * sizes
        bounds = section_bounds(Profile("box", area, iy, iz, j, outline=outline))
        assert max(bounds.plates[0])[0] >= (inner[[1, 1, 0, 0]] / walls).max() / 2
        assert bounds.torsion >= 1 / (2 * sides.prod() * walls.min())
        assert bounds.shear[0] >= (b * h**2 - inner[0] * inner[1] ** 2) / (8 * iy * (left + right))
        assert bounds.shear[1] >= (h * b**2 - inner[1] * inner[0] ** 2) / (8 * iz * (bottom + top))


@pytest.mark.parametrize(
    ("properties", "width", "depth", "web", "warping"),
    [
        ((1032, 171e4, 15.9e4, 1.2e4), 55, 100, 4.1, 0.35e9),
        ((5381, 8356e4, 604e4, 20.1e4), 150, 300, 7.1, 126e9),
        ((11552, 48199e4, 2142e4, 89.3e4), 200, 500, 10.2, 1249e9),
        ((5383, 3692e4, 1336e4, 21e4), 200, 190, 6.5, 108e9),
        ((14908, 25170e4, 8563e4, 185e4), 300, 300, 11, 1688e9),
        ((4480, 2234e4, 739e4, 1804e4), 100, 200, 8, 0),
        ((1870, 279e4, 279e4, 439e4), 100, 100, 5, 0),
    ],
    ids=["IPE100", "IPE300", "IPE500", "HEA200", "HEB300", "RHS 200x100x8", "SHS 100x5"],
)
def test_rolled_sections_are_recognised_either_way_round(properties, width, depth, web, warping):
    area, iy, iz, j = properties
    upright = Profile("upright", area, iy, iz, j, outline=box_outline(width, depth))
    flat = Profile("flat", area, iz, iy, j, outline=box_outline(depth, width))
    for axis, profile in enumerate([upright, flat]):
        bounds = section_bounds(profile)
        assert 0.2 * warping <= bounds.warping <= warping
        assert 0.5 * web < depth / bounds.webs[axis] < web
