"""A frame as spans: straight runs of elements from one junction to the next.

The junctions are the wireframe's joints, and any supported node inside a member. Only they enter
the sparse system; the nodes inside a span are solved for afterwards, span by span.
"""

import numpy as np

from geomgen.model import Flags, Floats, Indices, Model, Wireframe
from geomgen.plugin import MechanismError, SpecError
from geomgen_native.frames import elements

# Round-off inside a span grows as the fourth power of its element count.
_LONGEST_SPAN = 200
# A truss bar moves as a beam would with hinges at both ends.
_BAR_RELEASES = np.array([[0, 0, 0, 1], [0, 1, 0, 1], [0, 1, 0, 1]], dtype=bool)


class Spans:
    def __init__(self, model: Model, frame: Wireframe) -> None:
        _check_sections(frame)
        self.nodes, self.lines = model.nodes, model.blocks[0].nodes
        starts, ends = self.lines.T
        owner, held = model.element_members, model.held()
        is_junction = np.asarray(held.any(axis=1))
        is_junction[: len(frame.joints)] = True
        step = np.arange(len(owner)) - np.searchsorted(owner, owner)
        is_junction[starts[step % _LONGEST_SPAN == 0]] = True
        numbers = np.cumsum(is_junction) - 1

        self.junctions: Indices = np.flatnonzero(is_junction)
        """The node of each junction."""
        self.held: Flags = held[self.junctions]
        self.first: Indices = np.flatnonzero(is_junction[starts])
        """Each span's first element."""
        self.of_element: Indices = np.cumsum(is_junction[starts]) - 1
        self.inside: Indices = np.flatnonzero(~is_junction[starts])
        """The elements that start on a node inside their span."""
        self.members: Indices = owner[self.first]
        end_nodes = np.column_stack([starts[self.first], ends[is_junction[ends]]])
        self.ends: Indices = numbers[end_nodes]
        """(span, 2) junctions."""

        origins = self.nodes[end_nodes[self.of_element, :1]]
        self.offsets: Floats = np.linalg.norm(self.nodes[self.lines] - origins, axis=2)
        """(element, end): the distance from the start of the span."""
        self.element_lengths: Floats = self.offsets[:, 1] - self.offsets[:, 0]
        self.lengths: Floats = self.offsets[is_junction[ends], 1]
        if not (self.element_lengths > 0).all():
            raise SpecError(f"Member {owner[self.element_lengths.argmin()] + 1} has no length.")
        axes = frame.axes[self.members]
        turning = axes[:, [0, 2, 1]] * np.array([[1.0], [1.0], [-1.0]])
        self.directions: Floats = np.stack([axes, turning], axis=2)
        """(span, plane, 2, 3): the global directions of each plane's translation and rotation."""

        self.pinned: Flags = frame.pinned[self.members]
        properties = _group_properties(frame)[frame.group_index[self.members]]
        self.rigidities: Floats = properties[:, :4]
        """EA, GJ, EIz, EIy."""
        self.inertias: Floats = properties[:, 4:6]
        """ρA and ρ·(Iy + Iz), with mass in tonnes."""
        self.force_caps: Floats = properties[:, 6]
        self.rigidities[self.pinned, 1:] = self.inertias[self.pinned, 1] = 0.0

        self.released: Flags = np.zeros((len(self.first), 3, 4), dtype=bool)
        if frame.releases is not None:
            at_joint = end_nodes == frame.members[self.members]
            self.released = elements.in_planes(frame.releases[self.members] & at_joint[:, :, None])
        self.released[self.pinned] = _BAR_RELEASES
        follow, self.unit_stiffness = self._hinges()
        scale = elements.levers(self.lengths)
        self.follow: Floats = follow * scale[:, :, None, :] / scale[:, :, :, None]
        """How a span's own ends move with its junctions."""
        self.stiffness: Floats = elements.stiffness(
            self.lengths, self.rigidities, self.unit_stiffness
        )

    def __len__(self) -> int:
        return len(self.first)

    def total(self, by_element: Floats) -> Floats:
        """Sum over each span's elements."""
        return np.add.reduceat(by_element, self.first) if len(self.inside) else by_element

    def place(self, node: int) -> str:
        x, y, z = np.round(self.nodes[node], 1) + 0.0
        return f"node {node + 1} at ({x:.8g}, {y:.8g}, {z:.8g}) mm"

    def _hinges(self) -> tuple[Floats, Floats]:
        codes = self.released.reshape(-1, 12) @ 2 ** np.arange(12)
        _, examples, kinds = np.unique(codes, return_index=True, return_inverse=True)
        found = []
        for span in examples:
            follow = elements.released_ends(self.released[span])
            if follow is None:
                start, end = (self.place(node) for node in self.junctions[self.ends[span]])
                raise MechanismError(
                    f"The structure is a mechanism: the releases of member {self.members[span] + 1}"
                    f", from {start} to {end}, leave it free to move. Release N, Qy, Qz and T at "
                    "one end at most, and no shear together with both of its moments."
                )
            found.append(follow)
        follows = np.array(found)
        return follows[kinds], (elements.UNIT_STIFFNESS @ follows)[kinds]


def _group_properties(frame: Wireframe) -> Floats:
    rows = []
    for group in frame.groups:
        profile, material = group.profile, group.material
        density = material.density * 1e-12
        rows.append(
            (
                material.young * profile.area,
                material.shear_modulus * profile.j,
                material.young * profile.iz,
                material.young * profile.iy,
                density * profile.area,
                density * (profile.iy + profile.iz),
                np.inf if group.force_cap is None else group.force_cap,
            )
        )
    return np.array(rows)


def _check_sections(frame: Wireframe) -> None:
    for group, members in zip(frame.groups, frame.group_members, strict=True):
        needed = ("area",) if frame.pinned[members].all() else ("area", "iy", "iz", "j")
        if lacking := [key for key in needed if not getattr(group.profile, key) > 0]:
            raise SpecError(
                f"Profile {group.profile.name!r} has no {', '.join(lacking)}. "
                "A pinned bar needs its area, and any other member also iy, iz and j."
            )
