"""Small specs for the lattice families, and what the tests of every family share."""

from geomgen.workflow.job import Job

SECTION = {
    "bottom_diameter": "10 m",
    "top_diameter": "6 m",
    "height": "12 m",
    "rings": 3,
    "profile": "L90x6",
}
UPPER = {"top_diameter": "4 m", "height": "9 m", "rings": 2, "profile": "L75x6"}


def codes(warnings):
    return [warning.code for warning in warnings]


def tower(*sections, spec=None, **geometry):
    geometry = {"generators": 12, "sections": list(sections or [SECTION]), **geometry}
    return Job({"geometry": {"family": "tower", **geometry}, **(spec or {})})


def frame(nodes, members, spec=None, **geometry):
    """A member is a table, or just its two node numbers."""
    if isinstance(members, list):
        members = [m if isinstance(m, dict) else {"nodes": list(m)} for m in members]
    geometry = {"nodes": nodes, "members": members, "profile": "tube 60x3.5", **geometry}
    return Job({"geometry": {"family": "frame", **geometry}, **(spec or {})})


def grid(spec=None, **geometry):
    geometry = {"span": "12 m", "module": "3 m", **geometry}
    return Job({"geometry": {"family": "space-grid", **geometry}, **(spec or {})})


PORTAL_NODES = [[0, 0, 0], [0, 0, 3000], [4000, 0, 3000], [4000, 0, 0]]
PORTAL_MEMBERS = [(1, 2), (2, 3), (3, 4)]


def portal(spec=None, **geometry):
    return frame(PORTAL_NODES, PORTAL_MEMBERS, spec, **geometry)
