"""Documents 1 and 4: the bars that are not deleted, and the nodes that they join."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import Flags, Floats, Indices, MemberGroup, Wireframe, default_y_axes
from geomgen.plugin import SpecError, some_of, warn
from geomgen_scad.constants import Bar, Document
from geomgen_scad.reading.header import Header
from geomgen_scad.reading.syntax import Record, Source

_MAX_COORDINATE, _MIN_LENGTH = 1e10, 1e-3
_BARS_OF_SCHEME = {
    1: (Bar.PLANE_TRUSS, Bar.UNIVERSAL),
    2: (Bar.PLANE_TRUSS, Bar.PLANE_FRAME, Bar.UNIVERSAL),
    3: (Bar.GRILLAGE, Bar.UNIVERSAL),
    4: (Bar.TRUSS, Bar.UNIVERSAL),
    5: (Bar.TRUSS, Bar.FRAME, Bar.UNIVERSAL),
}
_OTHER_ELEMENTS = {
    "bars that do not suit the scheme": range(1, 11),
    "plates": range(11, 31),
    "solids": range(31, 41),
    "shells": range(41, 51),
    "springs": range(51, 52),
    "rigid bodies": range(100, 101),
}


@dataclass(frozen=True, eq=False)
class Bars:
    joints: Floats
    members: Indices
    pinned: Flags
    stiffness_numbers: Indices
    joint_of_node: Indices
    """For each node of the file; -1 where it is left out."""
    member_of_element: Indices
    deleted: Flags
    """For each element of the file."""

    def wireframe(self, groups: tuple[MemberGroup, ...], group_index: Indices) -> Wireframe:
        y_axes = default_y_axes(self.joints, self.members)
        return Wireframe(self.joints, self.members, groups, group_index, y_axes, self.pinned)

    def listed_joints(self, source: Source, record: Record, text: str) -> Indices:
        return self.joint_of_node[source.numbers(record, text, len(self.joint_of_node), "node")]

    def listed_members(self, source: Source, record: Record, text: str) -> Indices:
        """Deleted elements are passed over, and others that are left out give -1."""
        elements = source.numbers(record, text, len(self.deleted), "element")
        return self.member_of_element[elements[~self.deleted[elements]]]


def read_bars(source: Source, header: Header) -> Bars:
    nodes = source.rows(Document.NODES, 3, "node") * header.length
    rows = source.rows(Document.ELEMENTS, 5, "element")
    for element in np.flatnonzero(((rows != np.round(rows)) | (abs(rows) > 1e15)).any(axis=1)):
        raise SpecError(f"element {element + 1} must be whole numbers: type, stiffness and nodes.")
    elements = rows.astype(np.int64)
    deleted = _marked(source, header.deleted_elements, len(elements), "element")
    kept = ~deleted & np.isin(elements[:, 0], _BARS_OF_SCHEME[header.scheme])
    if not kept.any():
        raise SpecError("there are no bars in it. Shells and solids are not read.")
    _warn_of_other_elements(elements[~deleted & ~kept, 0])
    types, stiffness_numbers = elements[kept, 0], elements[kept, 1]
    ends = elements[kept, 2:4] - 1
    gone = _marked(source, header.deleted_nodes, len(nodes), "node")
    _check_bars(np.flatnonzero(kept) + 1, ends, elements[kept, 4], nodes, gone)
    used = np.bincount(ends.ravel(), minlength=len(nodes)) > 0
    if not (used[: used.sum()].all() and kept[: kept.sum()].all()):
        warn(
            "Only the SCAD file's bars and their nodes are kept, so they are numbered afresh, in "
            "the same order. Choose regions by group name or by box.",
            "renumbered",
        )
    joint_of_node = np.where(used, np.cumsum(used) - 1, -1)
    _warn_of_coincident_nodes(nodes[used], np.flatnonzero(used) + 1)
    pinned = np.isin(types, (Bar.PLANE_TRUSS, Bar.TRUSS)) | (header.scheme in (1, 4))
    member_of_element = np.where(kept, np.cumsum(kept) - 1, -1)
    members = joint_of_node[ends]
    return Bars(
        nodes[used], members, pinned, stiffness_numbers, joint_of_node, member_of_element, deleted
    )


def _marked(source: Source, records: list[Record], count: int, noun: str) -> Flags:
    marked = np.zeros(count, dtype=bool)
    for record in records:
        marked[source.numbers(record, record.text, count, noun)] = True
    return marked


def _check_bars(
    numbers: Indices, ends: Indices, third: Indices, nodes: Floats, gone: Flags
) -> None:
    def refuse(faulty: Flags | np.bool_, problem: str) -> None:
        if faulty.any():
            raise SpecError(f"element {numbers[faulty][0]} {problem}.")

    refuse(third != 0, "is a bar, but has more than two nodes")
    missing = ((ends < 0) | (ends >= len(nodes))).any(axis=1)
    refuse(missing, f"needs two of the file's {len(nodes):,} nodes")
    refuse(gone[ends].any(axis=1), "joins a deleted node")
    refuse((np.abs(nodes[ends]) > _MAX_COORDINATE).any(axis=(1, 2)), "lies over 10,000 km away")
    lengths = np.linalg.norm(nodes[ends[:, 1]] - nodes[ends[:, 0]], axis=1)
    refuse(lengths < _MIN_LENGTH, "has zero length")


def _warn_of_other_elements(types: Indices) -> None:
    counted = []
    for number, count in zip(*np.unique(types, return_counts=True), strict=True):
        kind = next((k for k, span in _OTHER_ELEMENTS.items() if int(number) in span), "unknown")
        counted.append(f"{count:,} of type {number} ({kind})")
    if counted:
        warn(
            "These elements of the SCAD file are left out, with their stiffness, weight and "
            f"loads: {some_of(counted, 12)}.",
            "import-left-out",
            "the elements left out of the SCAD file",
        )


def _warn_of_coincident_nodes(joints: Floats, numbers: Indices) -> None:
    rounded = np.round(joints, 2)
    order = np.lexsort(rounded.T)
    same = np.flatnonzero((rounded[order[1:]] == rounded[order[:-1]]).all(axis=1))
    if len(same):
        pairs = (f"{numbers[order[place]]} and {numbers[order[place + 1]]}" for place in same)
        warn(
            f"Nodes of the SCAD file coincide, and are not joined: {some_of(pairs)}.",
            "unjoined-nodes",
        )
