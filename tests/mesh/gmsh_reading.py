"""Runs in gmsh's own process."""

import numpy as np


def measure_groups(gmsh, paths):
    """For each file, what gmsh finds in each physical group."""
    return [_measure(gmsh, path) for path in paths]


def _measure(gmsh, path):
    gmsh.clear()
    gmsh.open(str(path))
    mesh, groups = gmsh.model.mesh, {}
    for dimension, group in gmsh.model.getPhysicalGroups():
        entities = gmsh.model.getEntitiesForPhysicalGroup(dimension, group)
        found = [mesh.getElements(dimension, entity) for entity in entities]
        elements = np.concatenate([tags for _, blocks, _ in found for tags in blocks])
        nodes = np.concatenate([tags for _, _, blocks in found for tags in blocks])
        measures = {
            "dimension": dimension,
            "elements": sorted((elements - 1).tolist()),
            "nodes": np.unique(nodes - 1).tolist(),
        }
        if dimension:
            measures["size"] = mesh.getElementQualities(elements, "volume").sum()
        if dimension == 3:
            measures["distortion"] = np.abs(mesh.getElementQualities(elements, "minSJ") - 1).max()
        groups[gmsh.model.getPhysicalName(dimension, group)] = measures
    return groups
