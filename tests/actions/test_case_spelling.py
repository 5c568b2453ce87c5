"""The code's case names, in any letter case."""

import pytest

from geomgen.errors import SpecError
from tests.checks.builders import WIND, load, loaded, pole, total


def test_a_capitalised_case_joins_the_combinations():
    spec = pole(wind=WIND) | {"loads": [load(2, [0, 0, -5000], "Dead")]}
    job = loaded(spec | {"combinations": {"mine": {"Dead": 2}}})
    assert total(job, "dead")[2] == pytest.approx(total(loaded(pole(wind=WIND)), "dead")[2] - 5000)
    assert "Dead" not in job.model.cases
    assert job.model.combinations["mine"] == {"dead": 2}


def test_two_spellings_are_not_half_applied():
    loads = [load(2, [0, 0, -1], name) for name in ("Dead", "dead")]
    with pytest.raises(SpecError, match="spelt another way"):
        loaded(pole(wind=WIND) | {"loads": loads})
