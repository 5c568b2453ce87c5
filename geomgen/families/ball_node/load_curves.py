"""Load against displacement into the plastic range, for two opposite bolts."""

from dataclasses import replace

import numpy as np

from geomgen.families.ball_node.meshing import washer_contacts
from geomgen.families.ball_node.node import Node
from geomgen.families.ball_node.parts import MaterialOf, analysis_parts
from geomgen.model import (
    Analysis,
    CaseResult,
    Chart,
    DataTable,
    Displacement,
    Findings,
    Floats,
    Increment,
    LoadCase,
    Series,
    Support,
)
from geomgen.plugin import MeshTable, Solve, mesh_solid, progress, warn

_INCREMENTS = 16


def load_curves(
    node: Node, material_of: MaterialOf, contact: bool, solve: Solve, fineness: float
) -> Findings:
    curves = {
        sense: _curve(_axial(node, sign), material_of, contact, solve, fineness)
        for sense, sign in (("tension", 1), ("compression", -1))
    }
    limits = {sense: plastic_load(*curve) for sense, curve in curves.items()}
    for sense, limit in limits.items():
        if limit is None:
            warn(
                f"The curve in {sense} shows no plastic load. Change geometry.travel.",
                "short-analysis",
            )
    title = "Load against displacement"
    note = (
        f"The ball with bolt {node.most_loaded.number} and an equal one opposite. The displacement "
        "is one bolt's, from the centre. The plastic load is where the curve meets the line of "
        "half its initial slope. The steel has its nominal strength, and the bolts are rigid. "
        "The washers yield too, so a head or nut may sink into its washer before the wall fails."
    )
    series = [Series(sense.capitalize(), x, y / 1000) for sense, (x, y) in curves.items()]
    rows = [
        (sense, round(travel, 5), round(force, 1))
        for sense, (x, y) in curves.items()
        for travel, force in zip(x.tolist(), y.tolist(), strict=True)
    ]
    summary = {
        sense: {"stiffness": y[1] / x[1], "plastic_load": limits[sense], "peak_load": y.max()}
        for sense, (x, y) in curves.items()
    }
    columns = ("Sense", "Displacement, mm", "Force, N")
    return Findings(
        tables=(DataTable(title, columns, rows, note, file="load_curves.csv"),),
        charts=(Chart(title, "Displacement, mm", "Force, kN", series, note),),
        summary={"load_curves": summary},
    )


def plastic_load(displacements: Floats, forces: Floats) -> float | None:
    """The twice-elastic-slope load of a curve that starts at 0 with an elastic first step."""
    excess = forces - displacements * forces[1] / displacements[1] / 2
    past = np.flatnonzero(excess < 0)
    if not len(past):
        return None
    pair = [past[0], past[0] - 1]
    return float(np.interp(0, excess[pair], forces[pair]))


def _axial(node: Node, sign: int) -> Node:
    """The node with two opposite bolts at the poles, where a pressed wall is thinnest."""
    bolt = node.parameters.bolts[node.most_loaded.number - 1]
    pair = [bolt.model_copy(update={"direction": (0, 0, z), "force": sign}) for z in (1, -1)]
    return Node(node.parameters.model_copy(update={"bolts": tuple(pair), "weld_normal": (0, 0, 1)}))


def _curve(
    node: Node, material_of: MaterialOf, contact: bool, solve: Solve, fineness: float
) -> tuple[Floats, Floats]:
    """Solve an eighth of the ball under a prescribed axial displacement of the bolt's seat."""
    bolt = node.bolts[0]
    progress(f"Loading the {bolt.loaded_side} washer into the plastic range")
    settings = MeshTable(
        method="swept",
        size=0.7 * node.wall,
        refine={"washer_rims": 0.3 * node.wall},
        layers=3,
        divisions=16,
        symmetry=("x", "y", "z"),
        fineness=fineness,
    )
    parts = analysis_parts(node, material_of, contact)
    model = mesh_solid("curve", parts, {}, settings, washer_contacts(node) if contact else ())
    region = f"{bolt.loaded_side}_seat_1"
    seat = model.node_sets[region]
    travel = node.parameters.travel or node.radius / 30

    model = replace(model, supports=(*model.supports, Support(region, (2,))))

    def moved(distance: float, analysis: Analysis) -> CaseResult:
        move = Displacement(seat, 2, np.full(len(seat), bolt.force * distance))
        cases = {"travel": LoadCase("travel", displacements=(move,))}
        return solve(replace(model, cases=cases, analysis=analysis)).cases["travel"]

    # A small elastic displacement gives the initial slope, however long the travel is.
    elastic = moved(min(travel / _INCREMENTS / 4, node.radius / 4000), Analysis())
    plastic = Analysis(plasticity=True, large_displacement=True, increments=_INCREMENTS)
    states: list[CaseResult | Increment] = [elastic, *moved(travel, plastic).history]
    points = [(s.displacement[seat, 2].mean(), 4 * s.reaction[seat, 2].sum()) for s in states]
    x, y = np.array([(0, 0), *points]).T * bolt.force + 0.0
    return x, y
