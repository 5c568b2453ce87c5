"""What CalculiX is given, and what is refused because it would come out wrong."""

import numpy as np

from geomgen.model import Feature, Model, features_of
from geomgen.plugin import MechanismError, SpecError, UnsupportedError, warn
from geomgen_calculix.deck.frames import FrameLayout
from geomgen_calculix.deck.solids import ELEMENT_TYPES
from geomgen_calculix.deck.writer import lay_out
from geomgen_calculix.plan import Plan

SUPPORTED = frozenset({
    Feature.BEAMS, Feature.TRUSS_BARS, Feature.SOLIDS, Feature.SUPPORTS, Feature.LOADS,
    Feature.POINT_MASSES, Feature.DISPLACEMENTS, Feature.TIES, Feature.CONTACT, Feature.PRELOAD,
    Feature.MODES, Feature.BUCKLING, Feature.SECOND_ORDER, Feature.PLASTICITY,
    Feature.LARGE_DISPLACEMENT,
})  # fmt: skip


def check_model(model: Model, dropped: frozenset[Feature] = frozenset()) -> None:
    if lacking := features_of(model) - SUPPORTED - dropped:
        raise UnsupportedError(f"CalculiX cannot carry {', '.join(sorted(lacking))}.")
    if model.frame:
        _check_frame(model)
    else:
        _check_solid(model)
    held = model.held()
    for case in model.cases.values():
        if not all(held[move.nodes, move.dof].all() for move in case.displacements):
            raise SpecError(f"Case {case.name!r} moves a node that no support holds.")


def buckling_obstacle(model: Model) -> str:
    """Why ccx's buckling factors would be wrong for this model; empty where they hold."""
    if model.frame and model.frame.pinned.any():
        return "CalculiX cannot do buckling with truss bars: it leaves out their axial forces."
    if model.contacts or model.preloads:
        return "CalculiX's linear buckling cannot be combined with contact or bolt preload."
    return ""


def mode_count(model: Model) -> int:
    """How many natural modes to ask of ccx, which needs five degrees of freedom for each."""
    if not model.analysis.modes:
        return 0
    layout = lay_out(model, Plan())
    free = np.ones((len(layout.nodes), 3), dtype=bool)
    free[: len(model.nodes)] = ~layout.held[:, :3]
    massive, expanded = layout.nodal_masses() != 0, 0
    if isinstance(layout, FrameLayout):
        # The node half-way along a bar follows its ends.
        free[len(model.nodes) + layout.bars] = False
        # That of a beam becomes four nodes.
        expanded = 9 * len(layout.beams)
    if not (most := (int(free.sum()) + expanded) // 5):
        raise UnsupportedError(
            "CalculiX cannot find modes of under five degrees of freedom. Use --solver native."
        )
    if not (count := min(model.analysis.modes, most, int(free[massive].sum()))):
        raise SpecError("Natural modes need mass that is free to move. Give a density or a mass.")
    if count < model.analysis.modes:
        warn(
            f"CalculiX finds only {count} natural modes of this mesh, not {model.analysis.modes}.",
            "fewer-modes",
        )
    return count


def _check_solid(model: Model) -> None:
    for block in model.blocks:
        if block.type not in ELEMENT_TYPES:
            raise UnsupportedError(
                f"CalculiX has no element for the {block.type} cells of part {block.part!r}. "
                'Mesh it with mesh.method = "tetrahedra".'
            )
    if model.contacts and model.analysis.modes:
        raise UnsupportedError(
            "CalculiX's natural modes cannot be combined with contact, as the parts would fly "
            "apart. Tie or bond them, or set analysis.modes = 0."
        )
    if model.analysis.plasticity:
        elastic = [p for p, m in model.materials.items() if not (m.hardening or m.yield_strength)]
        if len(elastic) == len(model.materials):
            raise SpecError("analysis.plasticity needs a material with a grade or yield strength.")
        if elastic:
            warn(
                f"With no yield strength, these stay elastic: {', '.join(map(repr, elastic))}.",
                "no-strength",
            )


def _check_frame(model: Model) -> None:
    frame = model.frame
    assert frame is not None
    if model.analysis.plasticity:
        raise UnsupportedError(
            "CalculiX cannot do plasticity of a frame, as its beams are equivalent rectangles."
        )
    free = model.hinges()[:, None] & ~model.held()[:, 3:]
    for case in model.cases.values():
        for load in case.nodal:
            for node in load.nodes[((load.values[:, 3:] != 0) & free[load.nodes]).any(axis=1)]:
                raise MechanismError(
                    f"The structure is a mechanism: case {case.name!r} puts a moment on node "
                    f"{node + 1}, where only truss bars meet."
                )
    profiles = [frame.groups[i].profile for i in np.unique(frame.group_index[~frame.pinned])]
    for profile in profiles:
        if min(profile.iy, profile.iz, profile.j) <= 0:
            raise SpecError(f"Profile {profile.name!r} needs iy, iz and j to be a beam.")
