"""Which member groups a check of the whole frame depends on."""

import numpy as np

from geomgen.model import Check, CheckKind, Floats, Model, Results


def group_importance(model: Model, results: Results, check: Check) -> Floats:
    """For each group, what a kilogram more would buy, to any scale.

    For a movement that is the strain energy per mass. For stability it is how sharply the buckling
    shape turns the group's elements.
    """
    frame = model.frame
    assert frame
    group = frame.group_index[model.element_members]
    first, second = model.blocks[0].nodes.T
    lengths = np.linalg.norm(model.nodes[second] - model.nodes[first], axis=1)
    case = results.cases.get(check.case)
    if check.kind is CheckKind.GLOBAL_BUCKLING and check.case in results.buckling:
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
