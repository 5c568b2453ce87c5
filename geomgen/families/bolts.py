"""Metric bolts and their design strengths, to SP 16.13330.2017."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from geomgen.plugin import SpecError, fold_designation


@dataclass(frozen=True)
class Bolt:
    """A coarse-thread bolt, in mm. `net_area` is Abn, the tensile stress area, in mm²."""

    name: str
    diameter: float
    pitch: float
    net_area: float


@dataclass(frozen=True)
class BoltClass:
    """`tension` is Rbt, in MPa. The code does not let class 5.8 carry tension."""

    name: str
    tension: float | None


_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
BOLTS = {name: Bolt(name, **row) for name, row in _DATA["sizes"].items()}
CLASSES = {name: BoltClass(name, row.get("tension")) for name, row in _DATA["classes"].items()}

_SIZE = re.compile(r"M?-?(\d{1,3})(?:\.0)?(?:X(\d{1,4}(?:\.\d{1,3})?))?")
_COARSEST_PITCH = 6


def bolt_named(size: str | float) -> Bolt:
    """Look up "M24", "м 24", 24, "M24x3" (with its pitch) or "M24x120" (the length is ignored)."""
    match = _SIZE.fullmatch(fold_designation(str(size)))
    bolt = BOLTS.get(f"M{match[1]}") if match else None
    if match is None or bolt is None:
        raise SpecError(f"{size!r} is not a known bolt size. Choose from: {', '.join(BOLTS)}.")
    pitch_or_length = float(match[2] or bolt.pitch)
    if pitch_or_length <= _COARSEST_PITCH and pitch_or_length != bolt.pitch:
        raise SpecError(
            f"{size!r}: the table has only the coarse thread, {bolt.name}x{bolt.pitch:g}."
        )
    return bolt


def bolt_class(name: str | float) -> BoltClass:
    """Look up a property class that is written as "8.8", "8,8" or 8.8."""
    found = CLASSES.get(fold_designation(str(name)))
    if found is None:
        raise SpecError(f"{name!r} is not a known bolt class. Choose from: {', '.join(CLASSES)}.")
    return found


def tension_capacity(bolt: Bolt, kind: BoltClass, service_factor: float = 1.0) -> float:
    """Nbt = Rbt·Abn·γc, in N."""
    if kind.tension is None:
        raise SpecError(f"SP 16 gives class {kind.name} no tensile strength. Choose 5.6 or 8.8.")
    return kind.tension * bolt.net_area * service_factor
