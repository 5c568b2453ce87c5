import numpy as np
import pytest

from geomgen import load_spec
from geomgen.plugin import Reader, SpecError
from geomgen.workflow import registry
from geomgen.workflow.job import Job
from tests.families.builders import PORTAL_MEMBERS, PORTAL_NODES, frame, grid, portal, tower

DETAILED = [
    {"nodes": [1, 2], "profile": "L125x8", "group": "posts", "buckling_length": [6000, 3000]},
    {"nodes": [2, 3], "rotation": 22.5, "release_start": ["my", "mz"], "release_end": ["t"]},
    {"nodes": [3, 4], "profile": "L125x8", "group": "posts", "buckling_length": "2.5 m"},
    {"nodes": [1, 3], "pinned": True, "role": "bracing"},
]
NODES_CSV = "x,y,z\n0,0,0\n0,0,3000\n4000,0,3000\n4000,0,0\n"
MEMBERS_CSV = """\
start,end,profile,group,role,pinned,release_start,release_end,rotation,buckling_length,buckling_length_y
1,2,L125x8,posts,,,,,,3000,6000
2,3,,,,,my mz,t,22.5,,
3,4,L125x8,posts,,no,,,,2.5 m,
1,3,,,bracing,yes,,,,,
"""
SPREADSHEET_NODES = (
    "Узлы рамы\r\n\r\n№;X, м;Y, м;Z, м;Примечание\r\n"
    "2;0;0;3,0;карниз\r\n1;0;0;0\r\n3;4;0;3\r\n4;4;0;0\r\n"
)
SPREADSHEET_MEMBERS = """\
Начало;Конец;Профиль;Group;ROLE;Pinned;Release start;Release end;Rotation;Buckling length Y (m);\
Buckling length Z (m)
1;2;L 125х8;posts;;;;;;6;3
2;3;;;;;My, Mz;T;22,5;;
3;4;уголок 125х8; Posts ;;ЛОЖЬ;;;;2,5;2,5
1;3;;;Bracing;да;;;;;
"""


def from_csv(folder, nodes=NODES_CSV, members=MEMBERS_CSV, encoding="utf-8"):
    (folder / "nodes.csv").write_bytes(nodes.encode(encoding))
    (folder / "members.csv").write_bytes(members.encode(encoding))
    return frame(str(folder / "nodes.csv"), str(folder / "members.csv"))


def assert_detailed(built):
    assert built.joints.tolist() == PORTAL_NODES
    assert built.members.tolist() == [[0, 1], [1, 2], [2, 3], [0, 2]]
    assert [(g.name, g.profile.name, g.role) for g in built.groups] == [
        ("posts", "L125x8", "chord"),
        ("tube 60x3.5", "tube 60x3.5", "chord"),
        ("tube 60x3.5 bracing", "tube 60x3.5", "bracing"),
    ]
    assert built.group_index.tolist() == [0, 1, 0, 2]
    assert built.pinned.tolist() == [False, False, False, True]
    assert np.argwhere(built.releases).tolist() == [[1, 0, 4], [1, 0, 5], [1, 1, 3]]
    assert built.y_axes[1] == pytest.approx([0, np.cos(np.pi / 8), np.sin(np.pi / 8)])
    lengths = np.nan_to_num(built.buckling_lengths).tolist()
    assert lengths == [[6000, 3000], [0, 0], [2500, 2500], [0, 0]]


def test_inline_members_keep_their_details():
    assert_detailed(frame(PORTAL_NODES, DETAILED).design.wireframe)


def test_csv_files_give_the_same_frame(tmp_path):
    assert_detailed(from_csv(tmp_path).design.wireframe)


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16", "utf-8-sig"])
def test_a_spreadsheets_files_give_the_same_frame(tmp_path, encoding):
    job = from_csv(tmp_path, SPREADSHEET_NODES, SPREADSHEET_MEMBERS, encoding)
    assert_detailed(job.design.wireframe)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"members": "start,end\n1,2\n2,9\n"}, "members.csv, line 3: there is no node 9"),
        ({"members": "start,end\n0,1\n"}, "no node 0. Nodes are numbered from 1"),
        (
            {"members": "start,end,profile\n1,2,L9\n2,3,\n3,4,\n"},
            "line 2: There is no profile 'L9'",
        ),
        ({"members": "start,end,release_end\n1,2,mx\n"}, "line 2: release_end = 'mx'"),
        ({"members": "start,end,pinned\n1,2,maybe\n"}, "line 2: pinned = 'maybe'"),
        ({"members": "start,end,buckling_length\n1,2,-3\n"}, "give a length above 0"),
        ({"nodes": "id,x,y,z\n10,0,0,0\n20,0,0,1\n"}, "from 1 to 2, with no gap"),
        ({"nodes": "x,y,z\n0,0,nan\n"}, "nodes.csv, line 2"),
        ({"nodes": NODES_CSV.replace("4000", "1e300")}, "nodes.csv, line 4"),
    ],
)
def test_bad_rows_are_named(tmp_path, files, message):
    with pytest.raises(SpecError, match=message):
        _ = from_csv(tmp_path, **files).design


@pytest.mark.parametrize(
    ("nodes", "members", "message"),
    [
        ([[0, 0, 3000]], [(5, 3)], "Nodes 2 and 5 are duplicates"),
        ([[0, 0.01, 3000]], [(5, 3)], "Nodes 2 and 5 are duplicates"),
        ([], [(2, 2)], "Member 4 has zero length"),
        ([[0, 0, 3000]], [(2, 5)], "Member 4 has zero length"),
        ([[1000, 0, 3000]], [(5, 1)], r"Member 2 passes through node 5 .* \[2, 5\] and \[5, 3\]"),
        ([[1333, 0, 1000]], [(1, 3), (5, 4)], "Member 4 passes through node 5"),
        ([[9e4, 0, 0]], [(1, 5)], "Member 4 passes through node 4"),
        ([[0, 500, 0]], [], "Node 5 .* belongs to no member"),
        ([], [(1, 7)], "geometry.members.3 .* no node 7"),
        ([], [{"nodes": [1, 3], "pinned": True, "release_end": ["n"]}], "takes no releases"),
        (
            [],
            [{"nodes": [1, 3], "group": "x"}, {"nodes": [2, 4], "group": "x", "profile": "L50x5"}],
            "A group has one profile",
        ),
    ],
)
def test_errors_in_the_connectivity_are_refused(nodes, members, message):
    with pytest.raises(SpecError, match=message):
        _ = frame(PORTAL_NODES + nodes, PORTAL_MEMBERS + members).design


def test_braces_may_cross_unjoined():
    job = frame(PORTAL_NODES, [*PORTAL_MEMBERS, (1, 3), (2, 4)])
    assert len(job.design.wireframe.joints) == 4
    assert job.warnings == []


@pytest.mark.parametrize(
    ("nodes", "members", "code"),
    [
        (PORTAL_NODES, [*PORTAL_MEMBERS, (3, 2)], "duplicate-member"),
        ([[0, 0, 0], [0, 0, 3]], [(1, 2)], "doubtful-unit"),
        (PORTAL_NODES[:2], [{"nodes": [1, 2], "buckling_length": [2, 2]}], "doubtful-unit"),
    ],
)
def test_likely_errors_draw_a_warning(nodes, members, code):
    job = frame(nodes, members)
    assert job.design.wireframe
    assert job.warnings[0].code == code


def test_rotation_turns_the_stiff_axis():
    def deflection(rotation):
        spec = {
            "regions": {"wall": {"nodes": [1]}, "tip": {"nodes": [2]}},
            "supports": [{"region": "wall"}],
            "loads": [{"region": "tip", "force": [0, 0, -100]}],
        }
        member = {"nodes": [1, 2], "profile": "rect 20x40", "rotation": rotation}
        return -frame([[0, 0, 0], [3000, 0, 0]], [member], spec).results.cases["load"].displacement

    stiff = 100 * 3000**3 / (3 * 206_000 * 20 * 40**3 / 12)
    assert (deflection(0)[1, 2], deflection(90)[1, 2]) == pytest.approx(
        (stiff, 4 * stiff), rel=1e-3
    )


def test_groups_take_a_profile_and_a_material():
    spec = {"parts": {"posts": {"material": "C345"}}}
    job = frame(PORTAL_NODES, DETAILED, spec, groups={"Posts": {"profile": "L90x6", "role": "web"}})
    posts, beam, _ = job.design.wireframe.groups
    assert (posts.profile.name, posts.role, posts.material.grade) == ("L90x6", "web", "C345")
    assert beam.material.grade is None
    with pytest.raises(SpecError, match=r"no group 'post'. Did you mean 'posts'"):
        _ = frame(PORTAL_NODES, DETAILED, groups={"post": {}}).design


def test_a_material_for_the_common_start_of_group_names_is_refused():
    members = [{"nodes": [n, n + 1], "group": f"post-{n}"} for n in (1, 2, 3)]
    with pytest.raises(SpecError, match=r"parts\.post: there is no such part"):
        _ = frame(PORTAL_NODES, members, {"parts": {"post": {"material": "C345"}}}).design


@pytest.mark.parametrize("make", [portal, tower, grid, lambda: frame(PORTAL_NODES, DETAILED)])
def test_profile_keys_set_each_groups_profile(make):
    job = make()
    groups = job.design.wireframe.groups
    wanted = [f"tube {70 + index}x4.5" for index in range(len(groups))]
    keys = {key: name for g, name in zip(groups, wanted, strict=True) for key in g.profile_keys}
    changed = job.variant(keys).design.wireframe.groups
    assert [group.profile.name for group in changed] == wanted
    assert [group.name for group in changed] == [group.name for group in groups]


class PortalReader(Reader):
    def recognises(self, path):
        return path.suffix == ".portal"

    def read(self, path, context):
        return portal(profile=path.read_text()).design


def test_a_reader_plugin_supplies_the_geometry(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "working", lambda kind: ["portal"])
    monkeypatch.setattr(registry, "reader", lambda name: PortalReader())
    for name in ("a.portal", "a.other"):
        (tmp_path / name).write_text("L50x5")
    spec = load_spec({"geometry": {"family": "frame", "file": str(tmp_path / "a.portal")}})
    assert Job(spec).geometry["mass"] == pytest.approx(37.7, abs=0.05)
    sized = Job(load_spec(spec, {"geometry.groups.L50x5.profile": "L90x6"}))
    assert sized.geometry["mass"] == pytest.approx(83.3, abs=0.05)
    with pytest.raises(SpecError, match=r"no installed reader recognises a.other"):
        _ = Job(load_spec(spec, {"geometry.file": str(tmp_path / "a.other")})).design
    with pytest.raises(SpecError, match="leave out `joints`"):
        load_spec(spec, {"geometry.joints": "pinned"})
