"""Plugins as somebody else would have written them against release 0.1.0. Never edit them."""

import json
from dataclasses import replace
from typing import Annotated

import numpy as np

from geomgen.model import (
    CaseResult,
    Check,
    DataTable,
    Feature,
    Findings,
    MemberGroup,
    Results,
    Wireframe,
    applied_total,
    default_y_axes,
    member_stress,
    rectangle,
)
from geomgen.plugin import (
    Design,
    Exporter,
    Family,
    LoadTable,
    MechanismError,
    SafeNames,
    Solver,
    SupportTable,
    Table,
    Unit,
    UnsupportedError,
    progress,
    warn,
    write_rows,
)
from geomgen_native import NativeSolver


class BarList(Exporter):
    description = "Joints, bars and load totals"
    suffix = ".bars"
    supports = frozenset({Feature.BEAMS, Feature.TRUSS_BARS, Feature.LOADS})
    drops = frozenset(Feature) - supports - {Feature.SOLIDS}

    class Options(Table):
        scale: float = 1.0

    def export(self, model, path, options):
        frame, names = model.frame, SafeNames(max_length=8)
        with path.open("w", encoding="ascii") as file:
            write_rows(file, "JOINT %.6g %.6g %.6g\n", np.round(options.scale * frame.joints, 6))
            for group, members in zip(frame.groups, frame.group_members, strict=True):
                file.write(f"GROUP {names[group.name]} {group.profile.area:g}\n")
                write_rows(file, "BAR %d %d\n", frame.members[members] + 1)
            for name, case in model.loadings().items():
                file.write(f"TOTAL {names[name]} {applied_total(model, case)[2]:g}\n")


class Pylon(Family):
    description = "Four pinned legs under a weight"

    class Parameters(Table):
        height: Annotated[float, Unit("mm")]
        """The feet stand three quarters of it from the axis."""
        weight: Annotated[float, Unit("N")] = 16_000.0
        """On the apex."""

    def design(self, parameters, context):
        feet = 0.75 * np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])
        joints = parameters.height * np.vstack([feet, [0, 0, 1]])
        members = np.array([[foot, 4] for foot in range(4)])
        legs = MemberGroup("legs", rectangle(100, 100), context.spec.material_of("legs"))
        wireframe = Wireframe(
            joints,
            members,
            (legs,),
            np.zeros(4, dtype=int),
            default_y_axes(joints, members),
            np.ones(4, dtype=bool),
            joint_sets={"feet": np.arange(4), "apex": np.array([4])},
        )
        seen = {"contact": Feature.CONTACT in context.solver_features}

        def review(model, results, solve):
            warn("The pylon's feet are not checked.")
            stress = float(member_stress(model, results.cases["weight"]).max())
            doubled = solve(replace(model, combinations={"twice": {"weight": 2.0}}))
            sinking = float(doubled.cases["twice"].displacement[4, 2])
            return Findings(
                checks=(Check("Leg stress", stress, 100.0, "MPa"),),
                tables=(DataTable("Legs", ("leg", "stress"), [(1, stress)], file="legs.csv"),),
                summary={"twice": sinking},
            )

        return Design(
            wireframe,
            supports=(SupportTable(region="feet"),),
            loads=(LoadTable(case="weight", region="apex", force=(0, 0, -parameters.weight)),),
            describe=lambda: Findings(summary={"pylon": seen}),
            review=review,
        )


class BarSolver(Solver):
    description = "Trusses under joint forces"
    supports = frozenset({Feature.TRUSS_BARS, Feature.SUPPORTS, Feature.LOADS})

    def check(self, model, options):
        if any(case.member_loads or any(case.gravity) for case in model.cases.values()):
            raise UnsupportedError("It takes joint forces alone.")

    def solve(self, model, options):
        progress("Inverting", 0.5)
        frame, free = model.frame, ~model.held()[:, :3].ravel()
        ends = np.eye(len(model.nodes))[frame.members]
        b = np.einsum("mn,mx->mnx", ends[:, 1] - ends[:, 0], frame.axes[:, 0])
        b = b.reshape(len(ends), -1)
        ea = np.array([group.material.young * group.profile.area for group in frame.groups])
        k = ea[frame.group_index] / frame.lengths
        stiffness = b[:, free].T * k @ b[:, free]
        if np.linalg.matrix_rank(stiffness) < free.sum():
            raise MechanismError("It is a mechanism.")
        cases = {}
        for name, case in model.loadings().items():
            f, u = np.zeros_like(model.nodes), np.zeros(len(free))
            for load in case.nodal:
                np.add.at(f, load.nodes, load.values[:, :3])
            u[free] = np.linalg.solve(stiffness, f.ravel()[free])
            forces = np.zeros((len(k), 2, 6))
            forces[..., 0] = (k * (b @ u))[:, None]
            reaction = ((b.T @ forces[:, 0, 0] - f.ravel()) * ~free).reshape(-1, 3)
            total = applied_total(model, case)
            cases[name] = CaseResult(u.reshape(-1, 3), reaction, total, section_forces=forces)
        return Results(cases, method="bars")


class LoggedSolver(NativeSolver):
    description = "The built-in solver, with its cases named in the method"

    def solve(self, model, options=None):
        results = super().solve(model, options)
        return replace(results, method=json.dumps(list(results.cases)))
