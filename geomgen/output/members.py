"""members.csv: the forces and stress of each member of a frame, in each case."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geomgen.fem.member_results import member_forces, member_stress
from geomgen.model import Findings, Model, Results, Wireframe
from geomgen.output.csv_files import NumberBlock, write_number_blocks

COLUMNS = (
    "case",
    "member",
    "group",
    "profile",
    "node_1",
    "node_2",
    "length_mm",
    "N_N",
    "Qy_N",
    "Qz_N",
    "T_Nmm",
    "My_Nmm",
    "Mz_Nmm",
    "stress_MPa",
    "utilisation",
)


def write_members(
    path: Path, model: Model, frame: Wireframe, results: Results, findings: Findings
) -> None:
    groups = [(group.name, group.profile.name) for group in frame.groups]
    members: list[tuple[Any, ...]] = [
        (number, *groups[group], first, second, length)
        for number, (group, (first, second), length) in enumerate(
            zip(
                frame.group_index.tolist(),
                (frame.members + 1).tolist(),
                frame.lengths.tolist(),
                strict=True,
            ),
            1,
        )
    ]

    def blocks() -> Iterator[NumberBlock]:
        unchecked = np.full(len(members), np.nan)
        for name, case in results.cases.items():
            ratios = findings.utilisation.get(name, unchecked)
            yield (
                name,
                np.column_stack([member_forces(model, case), member_stress(model, case), ratios]),
            )

    write_number_blocks(path, COLUMNS, members, blocks())
