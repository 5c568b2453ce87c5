"""Numbers the nodes and elements of swept parts, and gathers their sets."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np

from geomgen.fem.cells import CELL_TYPES
from geomgen.fem.rigid_bodies import components
from geomgen.mesh.swept.elements import Batch, SweptSection
from geomgen.mesh.swept.matching import Trace
from geomgen.model import CellBlock, Floats, Indices, Material, Model


class Assembly:
    def __init__(self, separate: Collection[frozenset[str]]) -> None:
        self._separate = separate
        self._nodes: list[Floats] = []
        self._blocks: list[CellBlock] = []
        self._numbers: dict[str, tuple[Indices, Indices]] = {}
        """By part: its sorted keys, and their nodes."""
        self._starts: dict[Batch, int] = {}
        self._node_sets: dict[str, list[Indices]] = defaultdict(list)
        self._edge_sets: dict[str, list[Indices]] = defaultdict(list)
        self._face_sets: dict[str, list[Indices]] = defaultdict(list)
        self._element_sets: dict[str, list[Indices]] = defaultdict(list)

    def add(self, swept: SweptSection) -> None:
        batches: dict[str, list[Batch]] = defaultdict(list)
        for batch in swept.batches():
            batches[batch.part].append(batch)
        self._number_nodes(swept, batches)
        for part, own in batches.items():
            for kind in sorted({batch.type for batch in own}):
                self._add_block(part, [batch for batch in own if batch.type == kind])
            for name, traces in swept.plan.regions[part].items():
                for trace in traces:
                    self._add_trace(name, trace, swept, own)

    def model(self, name: str, materials: Mapping[str, Material]) -> Model:
        return Model(
            name,
            np.vstack(self._nodes),
            tuple(self._blocks),
            materials,
            node_sets=_merged(self._node_sets),
            edge_sets=_merged(self._edge_sets),
            face_sets=_merged(self._face_sets),
            element_sets=_merged(self._element_sets),
        )

    def _number_nodes(self, swept: SweptSection, batches: Mapping[str, Sequence[Batch]]) -> None:
        keys = {
            part: np.unique(np.concatenate([batch.keys.ravel() for batch in own]))
            for part, own in batches.items()
        }
        every = np.concatenate(list(keys.values()))
        offsets = dict(zip(keys, np.cumsum([0, *map(len, keys.values())]), strict=False))
        links = [np.empty((2, 0), dtype=np.int64)]
        for a, b in combinations(keys, 2):
            if frozenset((a, b)) not in self._separate:
                _, in_a, in_b = np.intersect1d(keys[a], keys[b], True, return_indices=True)
                links.append(np.array([in_a + offsets[a], in_b + offsets[b]]))
        labels = components(np.hstack(links).T, len(every))
        numbers = labels + sum(map(len, self._nodes))
        self._nodes.append(swept.positions(every[np.unique(labels, return_index=True)[1]]))
        for part, own in keys.items():
            self._numbers[part] = (own, numbers[offsets[part] : offsets[part] + len(own)])

    def _nodes_at(self, part: str, keys: Indices) -> Indices:
        known, numbers = self._numbers[part]
        return numbers[np.searchsorted(known, keys)]

    def _add_block(self, part: str, batches: Sequence[Batch]) -> None:
        first = count = sum(len(block.nodes) for block in self._blocks)
        for batch in batches:
            self._starts[batch] = count
            count += len(batch.keys)
        nodes = self._nodes_at(part, np.vstack([batch.keys for batch in batches]))
        self._blocks.append(CellBlock(batches[0].type, nodes, part))
        self._element_sets[part].append(np.arange(first, count))

    def _add_trace(
        self, name: str, trace: Trace, swept: SweptSection, batches: Sequence[Batch]
    ) -> None:
        part = batches[0].part
        if trace.dimension == 2:
            for batch in batches:
                faces = swept.faces(batch, trace)
                self._face_sets[name].append(faces + np.array([self._starts[batch], 0]))
                for face in np.unique(faces[:, 1]):
                    keys = batch.keys[faces[faces[:, 1] == face, 0]]
                    corners = list(CELL_TYPES[batch.type].faces[face][1])
                    self._node_sets[name].append(self._nodes_at(part, keys[:, corners].ravel()))
            return
        keys = swept.line_keys(trace)
        if trace.dimension == 1:
            edges = np.column_stack([keys[:-1:2], keys[2::2], keys[1::2]])[:, : swept.order + 1]
            self._edge_sets[name].append(self._nodes_at(part, edges))
        self._node_sets[name].append(self._nodes_at(part, keys[:: 3 - swept.order]))


def _merged(sets: Mapping[str, Sequence[Indices]]) -> dict[str, Indices]:
    return {name: np.unique(np.concatenate(pieces), axis=0) for name, pieces in sets.items()}
