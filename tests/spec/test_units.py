import math

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geomgen.spec.units import COMMON_FACTORS, conversion_factor, parse_number, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("24.9 m", "mm", 24900),
        ("2 in", "mm", 50.8),
        ("0.3 kPa", "MPa", 3e-4),
        ("55 kgf", "N", 539.36575),
        ("12,5 м", "mm", 12500),
        ("0,3 кПа", "MPa", 3e-4),
        ("55 кгс", "N", 539.36575),
        ("0,51 тс/м", "N/mm", 5.0013915),
        ("0,250 m", "mm", 250),
        ("1 250,5 мм", "mm", 1250.5),
        ("1\u00a0250 mm", "mm", 1250),
        ("1,250.5 mm", "mm", 1250.5),
        ("1.250,5 mm", "mm", 1250.5),
        ("1,250,000 N", "N", 1.25e6),
        ("−3 кН·м", "N·mm", -3e6),
        ("7,85 т/м3", "kg/m³", 7850),
        ("210GPA", "MPa", 210000),
        ("2.1e11 Pa", "MPa", 210000),
        ("45°", "deg", 45),
        ("1 rad", "deg", 180 / math.pi),
        ("12 cm^2", "mm²", 1200),
        ("3 N/mm**2", "MPa", 3),
        (" 7 ", "mm", 7),
        ("2 kN m", "N·mm", 2e6),
        ("2100 кгс/см2", "MPa", 205.93965),
    ],
)
def test_quantities_as_people_type_them(text, unit, expected):
    assert parse_quantity(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,250 mm", "mm", "ambiguous; write 1250 or 1.250"),
        ("55 kg", "N", "kgf"),
        ("3 kN", "mm", "cannot be converted"),
        ("3 furlong", "mm", "not a known unit"),
        ("5 mPa", "MPa", "not a known unit"),
        ("nan m", "mm", "give a number"),
        ("1e999 m", "mm", "finite"),
        ("9**9**9 m", "mm", "not a unit"),
        ("1.2.3 m", "mm", "one decimal mark"),
        ("1 N/m*m", "N", "not a unit"),
        ("3 4 m", "mm", "not a unit"),
        ("50 rad/s", "Hz", "cannot be converted"),
    ],
)
def test_doubtful_quantities_are_refused(text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, unit)


def test_our_definitions_agree_with_pints_own():
    full = pint.UnitRegistry()
    wanted = {
        "mm": "um cm dm m km inch ft",
        "kg": "g t lb",
        "s": "ms minute h year",
        "deg": "rad",
        "N": "daN kN MN kgf tf lbf kip",
        "MPa": "Pa kPa GPa bar psi ksi",
        "Hz": "kHz",
    }
    for target, units in wanted.items():
        for unit in units.split():
            theirs = full.Quantity(1.0, unit).to(target).magnitude
            assert conversion_factor(unit, target) == pytest.approx(theirs, rel=1e-12), unit
    for (unit, target), factor in COMMON_FACTORS.items():
        assert factor == pytest.approx(full.Quantity(1.0, unit).to(target).magnitude)


def test_a_plain_number_takes_no_unit():
    assert parse_number("0,3") == 0.3
    with pytest.raises(ValueError, match="no unit"):
        parse_number("0.3 m")


@settings(max_examples=600)
@given(st.text("0123456789.,-+eE *^/()mkNPaкгсм²³°\u00a0\n", max_size=25) | st.text(max_size=200))
def test_mangled_text_gives_a_finite_number_or_a_value_error(text):
    try:
        value = parse_quantity(text, "mm")
    except ValueError as error:
        assert str(error)
    else:
        assert math.isfinite(value)
