"""What a model needs of a plugin, so that nothing is dropped in silence."""

from enum import StrEnum

from geomgen.model.model import Model


class Feature(StrEnum):
    BEAMS = "beams"
    TRUSS_BARS = "truss bars"
    SOLIDS = "solid elements"
    END_RELEASES = "end releases"
    FORCE_CAPS = "capped member forces"
    SUPPORTS = "supports"
    LOADS = "loads"
    POINT_MASSES = "point masses"
    DISPLACEMENTS = "prescribed displacements"
    TIES = "ties"
    CONTACT = "contact"
    PRELOAD = "bolt preload"
    MODES = "natural modes"
    BUCKLING = "buckling"
    SECOND_ORDER = "second-order statics"
    SPECTRUM = "response spectrum"
    PLASTICITY = "plasticity"
    LARGE_DISPLACEMENT = "large displacement"


def features_of(model: Model) -> frozenset[Feature]:
    frame, analysis = model.frame, model.analysis
    used = {
        Feature.BEAMS: frame and not frame.pinned.all(),
        Feature.TRUSS_BARS: frame and frame.pinned.any(),
        Feature.SOLIDS: not frame,
        Feature.END_RELEASES: frame and frame.releases is not None and frame.releases.any(),
        Feature.FORCE_CAPS: frame and any(g.force_cap is not None for g in frame.groups),
        Feature.SUPPORTS: model.supports,
        Feature.LOADS: model.cases,
        Feature.POINT_MASSES: model.masses,
        Feature.DISPLACEMENTS: any(case.displacements for case in model.cases.values()),
        Feature.TIES: model.ties,
        Feature.CONTACT: model.contacts,
        Feature.PRELOAD: model.preloads,
        Feature.MODES: analysis.modes,
        Feature.BUCKLING: analysis.buckling,
        Feature.SECOND_ORDER: analysis.second_order,
        Feature.SPECTRUM: analysis.spectra,
        Feature.PLASTICITY: analysis.plasticity,
        Feature.LARGE_DISPLACEMENT: analysis.large_displacement,
    }
    return frozenset(feature for feature, present in used.items() if present)
