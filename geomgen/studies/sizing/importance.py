"""Which member groups a check of the whole frame depends on."""

from dataclasses import replace

import numpy as np

from geomgen._support.events import collecting_warnings
from geomgen.model import Check, CheckKind, Floats
from geomgen.workflow.job import Job
from geomgen.workflow.plugin_calls import DEFAULT_SOLVER, choose_solver


def group_importance(job: Job, check: Check) -> Floats:
    """For each group, what a kilogram more would buy, to any scale.

    For a deflection that is the strain energy per mass. For stability it is how far the buckling
    mode rotates the group's elements. For members in second order, those that fail come first.
    """
    model, results, frame = job.model, job.results, job.model.wireframe
    if check.kind is CheckKind.SECOND_ORDER:
        ratios = np.nan_to_num(job.findings.utilisation[check.case])
        return np.array([ratios[members].max(initial=0) ** 8 for members in frame.group_members])
    group = frame.group_index[model.element_members]
    first, second = model.blocks[0].nodes.T
    lengths = np.linalg.norm(model.nodes[second] - model.nodes[first], axis=1)
    case = results.cases.get(check.case)
    if check.kind is CheckKind.GLOBAL_BUCKLING:
        if check.case not in results.buckling:
            alone = replace(
                model, cases={check.case: model.loadings()[check.case]}, combinations={}
            )
            with collecting_warnings():
                native = choose_solver(DEFAULT_SOLVER, job.spec)
                results = native.solve(replace(alone, analysis=alone.analysis.only(buckling=1)))
        shape = results.buckling[check.case].shapes[0]
        density = ((shape[second] - shape[first]) ** 2).sum(axis=1) / lengths**2
    elif case is not None and case.section_forces is not None:
        sections = np.array([(g.profile.area, g.profile.iy, g.profile.iz) for g in frame.groups])[
            group
        ]
        squares = (case.section_forces[..., [0, 4, 5]] ** 2).mean(axis=1)
        density = (squares / np.where(sections > 0, sections, np.inf)).sum(axis=1) / sections[:, 0]
    else:
        density = np.ones(len(group))
    totals = [
        np.bincount(group, weights, len(frame.groups)) for weights in (density * lengths, lengths)
    ]
    return np.asarray(totals[0] / np.maximum(totals[1], 1e-30))
