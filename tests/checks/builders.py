"""Small frames, typed as a user would type them."""

import numpy as np

from geomgen.model import applied_total
from geomgen.workflow.job import Job

WIND = {"region": "II", "terrain": "A"}


def frame(nodes, members, supports, profile="tube 114x5", joints="rigid", **tables):
    """`supports` maps node numbers to what is held: "xyz", or "all"."""
    regions = {f"n{number}": {"nodes": [number]} for number in range(1, len(nodes) + 1)}
    held = [
        {"region": f"n{number}", **({} if fix == "all" else {"fix": _dofs(fix)})}
        for number, fix in supports.items()
    ]
    bars = [{"profile": profile, **(m if isinstance(m, dict) else {"nodes": m})} for m in members]
    points = np.asarray(nodes, dtype=float).tolist()
    return {
        "geometry": {"family": "frame", "joints": joints, "nodes": points, "members": bars},
        "material": {"grade": "C245"},
        "supports": held,
        **tables,
        "regions": regions | tables.get("regions", {}),
    }


def _dofs(fix):
    return [letter if letter.islower() else f"r{letter.lower()}" for letter in fix]


def column(height, pieces=1, supports=None, **tables):
    """Pinned at both ends, unless `supports` says otherwise. Capitals hold rotations."""
    nodes = [[0, 0, height * index / pieces] for index in range(pieces + 1)]
    members = [[index, index + 1] for index in range(1, pieces + 1)]
    return frame(nodes, members, supports or {1: "xyzZ", pieces + 1: "xy"}, **tables)


def pole(height=10_000, pieces=1, profile="tube 325x10", **site):
    return column(height, pieces, {1: "all"}, profile=profile, site=site)


def load(node, force, case="load"):
    return {"case": case, "region": f"n{node}", "force": force}


def total(job, case):
    return applied_total(job.model, job.model.cases[case])


def sheet(findings, title):
    table = next(table for table in findings.tables if table.title == title)
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def loaded(spec):
    """The job, with its loads applied but not solved."""
    job = Job(spec)
    assert job.model.cases
    return job


def warnings_of(job):
    assert job.findings.checks
    return "\n".join(job.warnings)


def check(job, name):
    return next(check for check in job.findings.checks if check.name.startswith(name))


def small_tower(generators=24, **tables):
    section = {
        "bottom_diameter": "12 m",
        "top_diameter": "8 m",
        "height": "20 m",
        "rings": 4,
        "profile": "L100x8",
    }
    geometry = {"family": "tower", "generators": generators, "sections": [section]}
    return {"geometry": geometry, "material": {"grade": "C245"}, **tables}
