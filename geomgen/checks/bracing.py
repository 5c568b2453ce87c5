"""Which joints of a frame are braced: those that could not translate if every joint were a pin.

A member has two ends, numbered 2·member and 2·member + 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geomgen.fem.mechanisms import inverse_iteration
from geomgen.model import Flags, Floats, Indices, Wireframe

_SAMPLES = 6
_SHIFT = 1e-10
_STILL = 1e-5
_CONTINUES, _STRAIGHT, _RING_CORNER = np.cos(np.radians([29.0, 2.0, 61.0]))
_ACROSS = 0.2
_TOO_FLAT = 0.005
"""Bars within about 3° of a plane do not brace their joint out of that plane."""


@dataclass(frozen=True, eq=False)
class Walk:
    """Where each walk stopped: the member end, the length past its start, and whether by choice."""

    end: Indices
    length: Floats
    stopped: Flags


@dataclass(frozen=True, eq=False)
class Bracing:
    frame: Wireframe
    restrained: Flags
    """(joint, 6): the rigid supports."""
    springs: Floats
    """(joint, 3): the stiffness of rotational springs about the global axes."""

    @cached_property
    def joint(self) -> Indices:
        """At each end."""
        return self.frame.members.ravel()

    @cached_property
    def outward(self) -> Floats:
        """(end, 3): from the joint into the member."""
        along = self.frame.axes[:, 0]
        return np.stack([along, -along], axis=1).reshape(-1, 3)

    @cached_property
    def degree(self) -> Indices:
        return np.bincount(self.joint, minlength=len(self.frame.joints))

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        """Every two ends that meet, both ways round."""
        order = np.argsort(self.joint, kind="stable")
        counts = self.degree[self.joint]
        first = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)
        second = order[(np.cumsum(self.degree) - self.degree)[self.joint[first]] + place]
        return first[first != second], second[first != second]

    @cached_property
    def partner(self) -> Indices:
        """The end that carries on in nearly the same line; −1 where there is none."""
        return self._partners(_CONTINUES)

    def walk(self, start: Indices, stop: Callable[[Indices, Indices], Flags]) -> Walk:
        """From each end outward along its line of members, until `stop(walks, ends)`."""
        end, length = start.copy(), np.zeros(len(start))
        stopped, going = np.zeros(len(start), dtype=bool), np.arange(len(start))
        while len(going):
            stopped[going] = stop(going, end[going])
            onward = self.partner[end[going]]
            more = ~stopped[going] & (onward >= 0) & (onward // 2 != start[going] // 2)
            going, onward = going[more], onward[more]
            length[going] += self.frame.lengths[onward // 2]
            end[going] = onward ^ 1
        return Walk(end, length, stopped)

    def runs(self, partner: Indices) -> Indices:
        """A number for each member, which those that `partner` links have in common."""
        ends, count = np.flatnonzero(partner >= 0), len(self.frame.members)
        links = sparse.coo_array(
            (np.ones(len(ends)), (ends // 2, partner[ends] // 2)), (count, count)
        )
        return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)

    @cached_property
    def rings(self) -> list[Indices]:
        """The joints, in order, at which members cross the plane of each rigid-jointed ring."""
        partner = self._partners(_RING_CORNER, self.frame.group_index)
        runs = self.runs(partner)
        broken = (partner.reshape(-1, 2) < 0).any(axis=1) | self.frame.pinned
        if self.frame.releases is not None:
            broken |= self.frame.releases.any(axis=(1, 2))
        members_of, ends_at, rings = _grouped(runs), _grouped(self.joint), []
        for run in np.flatnonzero(np.bincount(runs, broken) == 0):
            joints = np.unique(self.frame.members[members_of[[run]].indices])
            centre = self.frame.joints[joints].mean(axis=0)
            _, spread, axes = np.linalg.svd(self.frame.joints[joints] - centre, full_matrices=False)
            ends = ends_at[joints].indices
            joints = np.unique(self.joint[ends[np.abs(self.outward[ends] @ axes[2]) > _ACROSS]])
            if len(joints) > 4 and spread[2] < 0.01 * spread[1]:
                angles = np.arctan2(*(axes[:2] @ (self.frame.joints[joints] - centre).T))
                rings.append(joints[np.argsort(angles)])
        return rings

    @cached_property
    def motions(self) -> Floats:
        """(joint, 3, sample): random mechanisms of the pinned frame, whose rings keep their shape.

        Inverse iteration on the bars' unit stiffness leaves only the motions that strain none.
        """
        bars, directions, count = self._bars()
        free = np.ones((count, 3))
        free[: len(self.restrained)] = ~self.restrained[:, :3]
        columns = (3 * bars[:, :, None] + np.arange(3)).ravel()
        values = np.stack([-directions, directions], axis=1).ravel() * free.ravel()[columns]
        rows = np.repeat(np.arange(len(bars)), 6)
        strain = sparse.csr_array((values, (rows, columns)), (len(bars), 3 * count))
        random = np.random.default_rng(0)
        trials = random.standard_normal((3 * count, _SAMPLES)) * free.reshape(-1, 1)
        motions = inverse_iteration(strain, trials, _SHIFT, steps=3)

        local = (1 - free)[:, :, None] * np.eye(3)
        np.add.at(local, bars, (directions[:, :, None] * directions[:, None])[:, None])
        strengths, axes = np.linalg.eigh(local)
        slack = (axes * (strengths < _TOO_FLAT)[:, None]) @ random.standard_normal(
            (count, 3, _SAMPLES)
        )
        return np.asarray((motions.reshape(count, 3, -1) + slack)[: len(self.restrained)])

    def _partners(self, least_cosine: float, kinds: Indices | None = None) -> Indices:
        first, second = self.pairs
        cosine = -np.einsum("ij,ij->i", self.outward[first], self.outward[second])
        keep = cosine >= least_cosine
        if kinds is not None:
            keep &= kinds[first // 2] == kinds[second // 2]
        order = np.flatnonzero(keep)[np.argsort(-cosine[keep], kind="stable")]
        ends, straightest = np.unique(first[order], return_index=True)
        best = np.full(len(self.joint), -1)
        best[ends] = second[order[straightest]]
        return np.where(best[best] == np.arange(len(best)), best, -1)

    def _bars(self) -> tuple[Indices, Floats, int]:
        """The members, then a spoked wheel for each ring; their directions; the joint count."""
        points, bars = [self.frame.joints], []
        for index, ring in enumerate(self.rings):
            corners, hub = self.frame.joints[ring], len(self.frame.joints) + 2 * index
            centre = corners.mean(axis=0)
            normal = np.cross(corners - centre, np.roll(corners, 1, axis=0) - centre).sum(axis=0)
            normal /= np.sqrt(np.linalg.norm(normal))
            points.append(np.array([centre + normal, centre - normal]))
            for others in (np.full_like(ring, hub), np.full_like(ring, hub + 1), np.roll(ring, 1)):
                bars.append(np.column_stack([ring, others]))
            bars.append(np.array([[hub, hub + 1]]))
        joints, added = np.vstack(points), np.vstack([np.empty((0, 2), dtype=np.int64), *bars])
        spans = joints[added[:, 1]] - joints[added[:, 0]]
        spans /= np.maximum(np.linalg.norm(spans, axis=1, keepdims=True), 1e-9)
        directions = np.vstack([self._straightened(), spans])
        return np.vstack([self.frame.members, added]), directions, len(joints)

    def _straightened(self) -> Floats:
        """One direction for each straight run, so that rounded coordinates brace nothing."""
        runs, along = self.runs(self._partners(_STRAIGHT)), self.frame.axes[:, 0]
        reference = along[np.unique(runs, return_index=True)[1]][runs]
        signs = np.where(np.einsum("ij,ij->i", along, reference) < 0, -1.0, 1.0)
        spans = along * (signs * self.frame.lengths)[:, None]
        mean = np.column_stack([np.bincount(runs, part) for part in spans.T])[runs]
        mean *= (signs / np.maximum(np.linalg.norm(mean, axis=1), 1e-9))[:, None]
        curved = np.bincount(runs, np.einsum("ij,ij->i", along, mean) < _STRAIGHT) > 0
        return np.where(curved[runs, None], along, mean)


def _grouped(labels: Indices) -> sparse.csr_array:
    """Row k has the indices of label k."""
    return sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))


def still(motions: Floats, directions: Floats) -> Flags:
    """Whether (n, 3, sample) motions have no part along (n, 3) directions."""
    along = np.linalg.norm(np.einsum("ijk,ij->ik", motions, directions), axis=1)
    return np.asarray(along <= 0.01 * np.linalg.norm(motions, axis=(1, 2)) + _STILL)


def flexural_rigidity(frame: Wireframe) -> Floats:
    """(member, 2): EIy and EIz."""
    by_group = [np.multiply(g.material.young, (g.profile.iy, g.profile.iz)) for g in frame.groups]
    return np.asarray(np.array(by_group)[frame.group_index])
