"""What keeps a ball from passing, though no check fails."""

import pytest

from tests.families.ball_node.builders import AXIAL, COARSE_SWEPT, bolts, job

FINE = {"mesh": {**COARSE_SWEPT, "size": 5}}
WEAK_WELD = {"parts": {"weld": {"material": "C245"}}}
BONDED = {"washers": "bonded"}


@pytest.mark.parametrize(
    ("force", "tables", "geometry", "doubts"),
    [
        (100e3, {}, {}, {"bonded-washers"}),
        pytest.param(100e3, {}, BONDED, set(), marks=pytest.mark.slow),
        pytest.param(20e3, {}, {}, set(), marks=pytest.mark.slow),
        pytest.param(20e3, WEAK_WELD, {}, {"weak-weld"}, marks=pytest.mark.slow),
        pytest.param(
            18e3,
            {"mesh": {**COARSE_SWEPT, "size": 2}},
            {"diameter": 200, "wall": 2.5, **BONDED},
            {"unchecked-limit-state"},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_doubts(force, tables, geometry, doubts):
    made = job(bolts(AXIAL, force), FINE | tables, **geometry)
    assert made.verdict == ("incomplete" if doubts else "pass")
    assert {warning.code for warning in made.warnings if warning.unchecked} == doubts
    assert "fatigue" in made.findings.out_of_scope
