"""What rests on memory is flagged when it is used, and only then."""

import pytest

from geomgen.job import Job
from tests.codes.builders import column, load


def strut(profile, grade="C245", force=1000, **tables):
    spec = column(600, profile=profile, loads=[load(2, [0, 0, -force])], **tables)
    return Job(spec | {"material": {"grade": grade}})


@pytest.mark.parametrize(
    ("profile", "grade", "word", "flagged"),
    [
        ("L220x14", "C245", "GOST 8509", True),
        ("L200x14", "C245", "GOST 8509", False),
        ("L200x14", "Steel20", "nominal yield", True),
        ("L200x14", "C345", "nominal yield", False),
        ("L200x14", "C245", "N/(An·Ry·γc)", True),
    ],
)
def test_recalled_values_of_the_checks_are_flagged(profile, grade, word, flagged):
    unverified = strut(profile, grade).findings.summary["unverified_checks"]
    assert any(word in rule for rule in unverified) == flagged


@pytest.mark.parametrize(
    ("profile", "area", "share", "warned"),
    [("L200x12", 4710, 0.8, True), ("L200x12", 4710, 0.7, False), ("L200x20", 7654, 0.95, False)],
)
def test_a_thin_angle_that_fails_on_its_effective_area_is_warned_of(profile, area, share, warned):
    """In S355, L200x12 has λp = 1.10 and so ρ = 0.754. L200x20 is fully effective."""
    job = strut(profile, "S355", share * area * 355, checks={"code": "EN1993"})
    assert all(check.utilisation <= 1 for check in job.findings.checks)
    assert any("effective area" in warning for warning in job.warnings) == warned
