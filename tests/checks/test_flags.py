"""What is not verified against the standard is flagged when it is used, and only then."""

import pytest

from geomgen.workflow.job import Job
from tests.checks.builders import column, load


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
        ("L200x14", "C245", "the strength formula", True),
    ],
)
def test_unverified_values_of_the_checks_are_flagged(profile, grade, word, flagged):
    unverified = strut(profile, grade).findings.summary["unverified_checks"]
    assert any(word in rule for rule in unverified) == flagged
