"""Dynamic loads on masses atop a light pole, whose modes are known in closed form."""

import numpy as np
import pytest

from geomgen.errors import SpecError
from geomgen.workflow.job import Job
from geomgen_sp import sp20
from tests.checks.builders import WIND, loaded, pole, sheet, small_tower, total

RIGIDITY = 206_000 * np.pi / 64 * (325**4 - 305**4)
PRESSURE_AT_8_M = 300e-6 * 0.9


def lollipop(masses, **site):
    """Masses at even steps up a weightless pole, 10 m tall."""
    spec = pole(10_000, len(masses), **site)
    spec["material"]["density"] = 1e-3
    spec["masses"] = [{"region": f"n{n}", "mass": mass} for n, mass in enumerate(masses, 2)]
    return spec


def sign(mass, **wind):
    """All of its wind is on 10 m² at the top."""
    equipment = [{"region": "n2", "wind_area": "10 m^2", "drag": 1}]
    wind = WIND | {"direction": 0} | wind
    return loaded(lollipop([mass], wind=wind, equipment=equipment, widths={"tube 325x10": 1e-4}))


def frequency(mass):
    return np.sqrt(3 * RIGIDITY / 10_000**3 / (mass / 1000)) / (2 * np.pi)


def test_a_stiff_structure_takes_no_dynamic_factor():
    assert frequency(100) > sp20.limit_frequency(PRESSURE_AT_8_M)
    job = sign(100)
    assert total(job, "gust")[0] == pytest.approx(3000 * 0.76 * 0.92, rel=1e-5)


def test_a_flexible_one_takes_the_factor_of_its_own_frequency():
    job = sign(2000)
    period = np.sqrt(270 * 1.4) / (940 * frequency(2000))
    figure = np.interp(period, [0.02, 0.03], [1.59, 1.73])
    assert 0.02 < period < 0.03
    assert total(job, "gust")[0] == pytest.approx(3000 * 0.76 * 0.92 * figure, rel=0.007)
    assert job.findings_so_far().summary["site"]["sway_frequency"] == pytest.approx(
        frequency(2000), rel=2e-3
    )


@pytest.mark.parametrize(
    ("override", "ratio"),
    [
        ({"dynamic_factor": 2}, 0.76 * 0.92 * 2),
        ({"frequency": 5, "correlation": 1}, 0.76),
        ({"limit_frequency": 0.5, "zeta10": 1}, 0.92),
    ],
)
def test_the_gust_can_be_overridden(override, ratio):
    assert total(sign(2000, **override), "gust")[0] == pytest.approx(3000 * ratio, rel=1e-5)


def test_two_low_modes_add_as_a_root_sum_of_squares():
    # The wind is on the lower mass alone, so only inertia loads the upper half.
    masses, equipment = (
        np.array([20_000, 20_000]),
        [{"region": "n2", "wind_area": "10 m^2", "drag": 1}],
    )
    wind = WIND | {"direction": 0}
    job = Job(
        lollipop(masses.tolist(), wind=wind, equipment=equipment, widths={"tube 325x10": 1e-4})
    )
    flexibility = 5000**3 / (6 * RIGIDITY) * np.array([[2, 5], [5, 16]])
    values, shapes = np.linalg.eigh(flexibility * masses[0] / 1000)
    frequencies = 1 / np.sqrt(values) / (2 * np.pi)
    assert frequencies.max() < sp20.limit_frequency(PRESSURE_AT_8_M)
    steady = np.array([3000 * 0.75 * 0.85 * 0.92, 0])
    factors = [sp20.dynamic_factor(sp20.gust_period(PRESSURE_AT_8_M, f)) for f in frequencies]
    modal = shapes * (steady @ shapes) * factors
    forces = job.results.cases["gust"].section_forces
    shear = np.hypot(forces[:, 0, 1], forces[:, 0, 2])
    assert shear[-1] == pytest.approx(np.linalg.norm(modal[1]), rel=0.005)
    assert shear[0] >= np.linalg.norm(modal.sum(axis=0))
    base_moment = abs(job.results.cases["gust"].reaction_moment[0, 1])
    assert base_moment >= np.linalg.norm(np.array([5000, 10_000]) @ modal)


def test_a_round_towers_twin_modes_count_once_in_any_direction():
    masses = [{"region": "top", "mass": 40_000}]
    job = loaded(small_tower(site={"wind": WIND | {"direction": [0, 45]}}, masses=masses))
    assert np.linalg.norm(total(job, "gust-45")) == pytest.approx(total(job, "gust")[0], rel=1e-6)
    rows = sheet(job.findings_so_far(), "Load sheet: gust modes")
    along, skew = ([row for row in rows if row["Case"] == case] for case in ("gust", "gust-45"))
    assert len(along) == len(skew)
    assert along[0]["Share of the load"] == pytest.approx(skew[0]["Share of the load"], rel=1e-4)


def test_an_unsupported_frame_is_refused():
    with pytest.raises(SpecError):
        loaded(pole(wind=WIND) | {"supports": []})


def test_sp14_base_shear_of_one_mass():
    job = Job(lollipop([2000], seismic={"intensity": 8, "soil": 2, "damage_factor": 0.25}))
    beta = 2.5 * np.sqrt(0.4 * frequency(2000))
    shear = 0.25 * 1.5 * 2.0 * beta * 2000
    assert abs(job.results.cases["seismic"].reaction[0, 0]) == pytest.approx(shear, rel=0.003)
    assert abs(job.results.cases["seismic-2"].reaction[0, 1]) == pytest.approx(shear, rel=0.003)
    assert job.model.combinations["earthquake-reversed"] == {"dead": 0.945, "seismic": -1}
    stress = shear * 10_000 * 162.5 * 206_000 / RIGIDITY + 0.945 * 19_620 / (np.pi * 3150)
    strength = next(check for check in job.findings.checks if check.name.startswith("Strength"))
    assert strength.demand == pytest.approx(stress, rel=0.003)
    assert any("Unverified" in note and "Kψ" in note for note in job.findings.assumptions)


@pytest.mark.parametrize(
    "text",
    [
        "period,acceleration\n0,3000\n5,3000\n",
        "T (s);Sa (m/s^2)\r\n0;3,0\r\n5,0;3,0\r\n",
        "0\t3000\n5\t3000\n",
    ],
)
def test_the_users_spectrum_from_a_file(tmp_path, text):
    path = tmp_path / "спектр.csv"
    path.write_text(text, encoding="utf-8-sig")
    job = Job(lollipop([2000], seismic={"spectrum_file": str(path), "directions": [[2, 0, 0]]}))
    assert abs(job.results.cases["seismic"].reaction[0, 0]) == pytest.approx(6000, rel=1e-3)


@pytest.mark.parametrize(
    ("seismic", "message"),
    [
        ({"intensity": 6}, "intensity"),
        ({"intensity": 7, "spectrum": [[0, 900], [1, 900]]}, "give one of"),
        ({"spectrum": [[0.1, 900], [4, 900]]}, "rise from 0"),
        ({"spectrum": [[0, 2.5], [4, 2.5]]}, "Give the unit"),
        ({"spectrum": [[0, "2 m/s^2"], [0.5, "2 m/s^2"]]}, "period"),
    ],
)
def test_bad_spectra_are_refused(seismic, message):
    with pytest.raises(SpecError, match=message):
        assert Job(lollipop([2000], seismic=seismic)).results


def test_the_gusts_and_the_main_run_share_their_modes(monkeypatch):
    from geomgen_native.analyses import procedure

    counts, find = [], procedure.find_modes
    monkeypatch.setattr(procedure, "find_modes", lambda s, n: counts.append(n) or find(s, n))
    assert Job(pole(wind=WIND) | {"analysis": {"modes": 10}}).results.modes
    assert counts == [10]
