import numpy as np
import pytest

from geomgen.errors import MechanismError, SpecError
from geomgen.families.frame.connectivity import check_connectivity
from tests.families.builders import grid

SNOW = {"snow": "1 kPa"}


def test_by_default_all_bars_are_equal_and_an_inner_joint_has_eight():
    built = grid(span=["12 m", "9 m"], elevation="5 m").design.wireframe
    check_connectivity(built.joints, built.members)
    assert (len(built.joints), len(built.members)) == (5 * 4 + 4 * 3, 8 * 4 * 3)
    assert built.lengths == pytest.approx(3000)
    assert set(np.bincount(built.members.ravel())[built.joint_sets["roof_inside"]]) == {8}
    assert built.joints.min(axis=0) == pytest.approx([-6000, -4500, 5000])
    assert built.joints.max(axis=0) == pytest.approx([6000, 4500, 5000 + 3000 / 2**0.5])


def test_a_module_is_fitted_to_the_span():
    job = grid(span="100 m")
    assert len(job.design.wireframe.members) == 8 * 33**2
    assert "33 × 33 modules of 3030 × 3030 mm" in job.warnings[0]


def test_bottom_chords_carry_the_statical_moment_at_mid_span():
    job = grid(span=["18 m", "12 m"], depth="2 m", supports="corners", roof_loads=SNOW)
    built, snow = job.design.wireframe, job.results.cases["snow"]
    assert snow.reaction.sum(axis=0) == pytest.approx([0, 0, 18 * 12e3], abs=1e-4)
    x = built.joints[built.members, 0]
    across = x[:, 0] * x[:, 1] < 0
    assert across.sum() == 4
    assert snow.section_forces[across, 0, 0].sum() == pytest.approx(12e3 * 18**2 / 8 / 2)


@pytest.mark.parametrize("span", ["12 m", "15 m", ["15 m", "12 m"]])
@pytest.mark.parametrize("support", [{}, {"supports": "corners"}, {"column_spacing": "6 m"}])
def test_sliding_bearings_take_no_thrust_and_fixed_ones_do(span, support):
    def thrust(bearings):
        job = grid(span=span, bearings=bearings, roof_loads=SNOW, **support)
        return np.abs(job.results.cases["snow"].reaction[:, :2]).max()

    assert thrust("sliding") < 1e-4
    assert thrust("fixed") > 1000


def test_columns_are_no_further_apart_than_asked():
    built = grid(span=["21 m", "12 m"], column_spacing="7 m").design.wireframe
    x, y, _ = built.joints[built.joint_sets["bearings"]].T
    assert np.diff(x[y == 6000]).max() == np.diff(y[x == 10_500]).max() == 6000
    assert len(x) == 2 * (4 + 2)


def test_roofing_and_balls_weigh_on_the_joints_by_area():
    job = grid({"loads": [{"case": "dead", "self_weight": True}]}, roofing=40, joint_mass="12 kg")
    mass = job.geometry["mass"] + 40 * 144 + 12 * 41
    assert job.results.cases["dead"].reaction[:, 2].sum() == pytest.approx(9.81 * mass)
    (roof,) = job.design.exposure.roofs
    areas = (roof.area * roof.shares).reshape(5, 5) / 1e6
    assert areas[:2, :2] == pytest.approx(np.array([[2.25, 4.5], [4.5, 9]]))


def test_with_no_supports_it_is_a_mechanism():
    with pytest.raises(MechanismError):
        _ = grid(supports="none", roof_loads=SNOW).results


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ({"span": 30}, "fewer than two modules"),
        ({"module": 3}, "over the limit"),
        ({"span": 30, "module": 3}, "too short for balls"),
        ({"ball_wall": 80}, "under half"),
        ({"supports": "corners", "column_spacing": "6 m"}, "goes with"),
        ({"top_profile": "tube"}, "geometry.top_profile"),
    ],
)
def test_bad_grids_are_refused(geometry, message):
    with pytest.raises(SpecError, match=message):
        _ = grid(**geometry).design


def test_a_bare_roof_load_is_noticed():
    job = grid(roof_loads={"snow": 1.5})
    assert job.design.loads
    assert 'Did you mean "1.5 kPa"?' in job.warnings[0]
