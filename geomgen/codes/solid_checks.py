"""What can be said of a solid's strength without resting on a peak, which may be singular."""

from collections.abc import Sequence

import numpy as np

from geomgen.codes.basis import Basis
from geomgen.codes.steel import MATERIAL_FACTOR, design_strength, strength_caveat, warn_above_yield
from geomgen.errors import SpecError, suggest
from geomgen.events import warn
from geomgen.lookalikes import find_name
from geomgen.model import (
    CELL_TYPES,
    Check,
    CheckKind,
    DataTable,
    Findings,
    Floats,
    Model,
    Results,
    von_mises,
)
from geomgen.model.findings import Cell
from geomgen.model.probes import interpolate
from geomgen.model.quadrature import point_measures, quadrature_rule
from geomgen.spec.tables.checks import ChecksTable

_VOLUME_SHARE = 0.01
_CELLS_AT_ONCE = 4096
_COLUMNS = (
    "Part",
    "Case",
    "Strength, MPa",
    "Peak, MPa",
    "Exceeded in 1 % of the volume, MPa",
    "Volume above the strength, %",
)
_NOTE = (
    "Von Mises stress. The peak grows without limit at a sharp corner, a point load or a clamp's "
    "edge; the other two figures converge. They can show that a part fails, but not that it passes."
)


def solid_findings(
    model: Model, results: Results, cases: Sequence[str], table: ChecksTable, basis: Basis
) -> Findings:
    strengths = {part: _strength(model, part, table, basis) for part in model.materials}
    stresses = {
        name: stress for name in cases if (stress := results.cases[name].stress) is not None
    }
    known = {part: strength for part, strength in strengths.items() if strength}
    if not known or not stresses:
        return Findings()
    checks = _probe_checks(model, stresses, table, strengths)
    rows: list[tuple[Cell, ...]] = []
    for part, strength in known.items():
        if not any(block.part == part for block in model.blocks):
            continue
        volumes = _point_volumes(model, part)
        spreads = {name: _spread(model, part, volumes, s, strength) for name, s in stresses.items()}
        case = max(spreads, key=lambda name: spreads[name][1])
        _, widespread, share = spreads[case]
        peak = max(spread[0] for spread in spreads.values())
        rows.append((part, case, strength, peak, widespread, 100 * share))
        if widespread > strength:
            rule = "Von Mises stress exceeded in 1 % of the part's volume"
            checks.append(
                Check(
                    f"Yielding of {part}",
                    widespread,
                    strength,
                    "MPa",
                    case,
                    rule,
                    kind=CheckKind.STRENGTH,
                )
            )
        elif peak > strength:
            warn(
                f"Part {part!r} peaks at {peak:.4g} MPa, above its strength of {strength:.4g}. If "
                "that is at a sharp corner, it depends on the mesh; if not, the part yields.",
                "stress-peak",
            )
    where = (
        "only at the probes named" if table.probes else "nowhere, until checks.probes names where"
    )
    return Findings(
        tuple(checks),
        (DataTable("Stress against strength", _COLUMNS, rows, _NOTE),),
        assumptions=(f"A solid's strength is shown to be enough {where}.",),
    )


def _strength(model: Model, part: str, table: ChecksTable, basis: Basis) -> float | None:
    material, name = model.materials[part], f"Design strength of {part}, MPa"
    if table.design_strength is None and material.yield_strength is None:
        return None
    if table.design_strength is not None:
        warn_above_yield(material, table.design_strength)
    elif caveat := strength_caveat(material):
        basis.recalled(caveat)
    usual = table.design_strength or design_strength(material, None)
    source = f"the grade's thickest plate, or yield / {MATERIAL_FACTOR}"
    return basis.value(name, table.design_strength, usual, source) * (table.service_factor or 1)


def _probe_checks(
    model: Model,
    stresses: dict[str, Floats],
    table: ChecksTable,
    strengths: dict[str, float | None],
) -> list[Check]:
    checks = []
    for typed in table.probes:
        name = find_name(typed, model.probes)
        if name is None:
            raise SpecError(f"checks.probes: there is no {typed!r}. {suggest(typed, model.probes)}")
        parts = list(strengths)
        marks = np.zeros((len(model.nodes), len(parts)))
        for block in model.blocks:
            marks[block.nodes, parts.index(block.part)] = 1.0
        values = interpolate(
            model, np.array([model.probes[name]]), np.hstack([marks, *stresses.values()])
        )[0]
        inside = [
            strengths[p] for p, mark in zip(parts, values, strict=False) if abs(mark - 1) < 1e-6
        ]
        if not inside or None in inside:
            raise SpecError(f"checks.probes: {name!r} lies in a part whose strength is not known.")
        found = von_mises(values[len(parts) :].reshape(-1, 6))
        case, strength = list(stresses)[int(found.argmax())], min(s for s in inside if s)
        rule = "Von Mises stress at the probe ≤ Ry·γc"
        checks.append(
            Check(
                f"Stress at {name}",
                float(found.max()),
                strength,
                "MPa",
                case,
                rule,
                kind=CheckKind.STRENGTH,
            )
        )
    return checks


def _point_volumes(model: Model, part: str) -> Floats:
    return np.concatenate(
        [
            point_measures(
                block.type, model.nodes[block.nodes[start : start + _CELLS_AT_ONCE]]
            ).ravel()
            for block in model.blocks
            if block.part == part
            for start in range(0, len(block.nodes), _CELLS_AT_ONCE)
        ]
    )


def _spread(
    model: Model, part: str, volumes: Floats, stress: Floats, strength: float
) -> tuple[float, float, float]:
    """The peak, the stress exceeded in 1 % of the volume, and the share above `strength`."""
    nodal = von_mises(stress)
    blocks = [block for block in model.blocks if block.part == part]
    shapes = [CELL_TYPES[block.type].shape(quadrature_rule(block.type)[0]) for block in blocks]
    values = np.concatenate(
        [(nodal[b.nodes] @ shape.T).ravel() for b, shape in zip(blocks, shapes, strict=True)]
    )
    order = np.argsort(-values)
    widespread = values[
        order[np.argmax(np.cumsum(volumes[order]) >= _VOLUME_SHARE * volumes.sum())]
    ]
    peak = max(nodal[block.nodes].max() for block in blocks)
    return float(peak), float(widespread), float(volumes[values > strength].sum() / volumes.sum())
