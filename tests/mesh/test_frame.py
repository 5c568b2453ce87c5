import numpy as np
import pytest

from geomgen.errors import SpecError
from tests.families.builders import PORTAL_MEMBERS, PORTAL_NODES, frame, portal, tower


def divisions(job):
    return np.bincount(job.meshed.element_members).tolist()


def test_elements_run_along_their_members_in_order():
    model = tower().meshed
    built, lines, owner = model.frame, model.blocks[0].nodes, model.element_members
    assert (model.nodes[: len(built.joints)] == built.joints).all()
    assert (np.diff(owner) >= 0).all()
    firsts = np.searchsorted(owner, np.arange(len(built.members)))
    assert (lines[firsts, 0] == built.members[:, 0]).all()
    assert (lines[np.roll(firsts, -1) - 1, 1] == built.members[:, 1]).all()
    steps = built.axes[:, 0] * (built.lengths / np.bincount(owner))[:, None]
    assert np.diff(model.nodes[lines], axis=1)[:, 0] == pytest.approx(steps[owner], abs=1e-8)
    assert (np.bincount(lines.ravel())[len(built.joints) :] == 2).all()


@pytest.mark.parametrize(
    ("mesh", "expected"),
    [
        ({}, [8, 8, 8, 1]),
        ({"divisions": 1}, [1, 1, 1, 1]),
        ({"size": 1000}, [3, 4, 3, 1]),
        ({"size": 1000, "divisions": 4}, [4, 4, 4, 1]),
        ({"divisions": 2, "refine": {"beam": 400}}, [2, 10, 2, 1]),
        ({"divisions": 2, "refine": {"Foot": 500}}, [6, 2, 2, 1]),
    ],
)
def test_divisions_follow_the_settings_but_a_pinned_bar_stays_whole(mesh, expected):
    regions = {"beam": {"members": [2]}, "foot": {"nodes": [1]}}
    members = [*PORTAL_MEMBERS, {"nodes": [1, 3], "pinned": True}]
    assert divisions(frame(PORTAL_NODES, members, {"mesh": mesh, "regions": regions})) == expected


def test_the_default_mesh_finds_buckling_and_modes_of_a_large_frame():
    def solved(mesh):
        loads = [{"region": "top", "force": [2e4, 0, -1e5]}]
        spec = {"mesh": mesh, "loads": loads, "analysis": {"modes": 6, "buckling": 1}}
        job = tower(generators=24, spec=spec)
        return [*job.results.modes.frequencies, *job.results.buckling["load"].factors]

    assert solved({}) == pytest.approx(solved({"divisions": 8}), rel=0.01)


def test_regions_by_number_and_by_box():
    upper = {"box": [[5000, 1, 3000], [0, -1, 2000]]}
    regions = {"knees": {"nodes": upper}, "beam": {"members": upper}, "feet": {"nodes": [4, 1, 4]}}
    model = portal({"regions": regions, "mesh": {"divisions": 4}}).meshed
    assert model.node_sets["knees"].tolist() == [1, 2]
    assert model.node_sets["feet"].tolist() == [0, 3]
    assert model.element_sets["beam"].tolist() == [4, 5, 6, 7]
    assert sorted(model.nodes[model.node_sets["beam"], 0]) == [0, 1000, 2000, 3000, 4000]
    assert len(model.element_sets["tube 60x3.5"]) == 12


def test_a_region_may_take_a_groups_name():
    model = portal({"regions": {"L50x5": {"nodes": [2]}}}, profile="L50x5").meshed
    assert model.node_sets["L50x5"].tolist() == [1]
    assert "L50x5" not in model.element_sets


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"regions": {"top": {"nodes": [1]}}}, "has a region of that name"),
        ({"regions": {"a": {"nodes": [9999]}}}, "there is no node 9999"),
        ({"regions": {"a": {"members": {"box": [[0, 0, 0], [1, 1, 1]]}}}}, "no member lies wholly"),
        ({"regions": {"a": {"faces": "<X"}}}, "either `nodes` or `members`"),
        ({"mesh": {"refine": {"tip": 5}}}, "Did you mean 'top'"),
        ({"mesh": {"size": 1e-20}}, "over the limit of 2,000,000"),
        ({"mesh": {"symmetry": ["x"]}}, "always modelled whole"),
    ],
)
def test_bad_regions_and_settings_are_refused(spec, message):
    with pytest.raises(SpecError, match=message):
        _ = tower(spec=spec).meshed
