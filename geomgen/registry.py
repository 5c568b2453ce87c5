"""Finds plugins by entry point, and loads one only when it is asked for."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, cast

from geomgen.errors import SpecError, suggest
from geomgen.lookalikes import find_name
from geomgen.plugin import API_VERSION, Exporter, Family, Plugin, Reader, Solver

KINDS: dict[str, type[Plugin]] = {
    "family": Family,
    "exporter": Exporter,
    "solver": Solver,
    "reader": Reader,
}
_GROUPS = {
    "family": "geomgen.families",
    "exporter": "geomgen.exporters",
    "solver": "geomgen.solvers",
    "reader": "geomgen.readers",
}


@dataclass(frozen=True)
class Listing:
    kind: str
    name: str
    origin: str
    description: str = ""
    problem: str = ""


def family(name: str) -> Family:
    return cast(Family, _load("family", name))


def exporter(name: str) -> Exporter:
    return cast(Exporter, _load("exporter", name))


def solver(name: str) -> Solver:
    return cast(Solver, _load("solver", name))


def readers() -> list[Reader]:
    return [cast(Reader, _load("reader", name)) for name in working("reader")]


def working(kind: str) -> list[str]:
    """The plugins that load. `geomgen list` names the others."""
    return [entry.name for entry in listings(kind) if not entry.problem]


def names(kind: str) -> list[str]:
    return list(_declared(kind))


def proper_name(kind: str, name: str) -> str:
    found = find_name(name, _declared(kind))
    if found is None:
        raise SpecError(f"There is no {kind} {name[:80]!r}. {suggest(name, _declared(kind))}")
    return found


def listings(kind: str) -> list[Listing]:
    """Load every plugin of a kind. One that fails is listed with its problem."""
    found = []
    for name, (first, *others) in _declared(kind).items():
        try:
            found.append(Listing(kind, name, _origin(first), _instance(kind, first).description))
        except SpecError as error:
            found.append(Listing(kind, name, _origin(first), problem=str(error)))
        duplicate = f"A duplicate: the {kind} {name!r} from {_origin(first)} is used."
        found += [Listing(kind, name, _origin(other), problem=duplicate) for other in others]
    return found


def _load(kind: str, name: str) -> Plugin:
    return _instance(kind, _declared(kind)[proper_name(kind, name)][0])


@cache
def _declared(kind: str) -> dict[str, list[EntryPoint]]:
    """Rivals for each name, ours first, so that an install cannot take a bundled name."""
    declared: dict[str, list[EntryPoint]] = {}
    ranked = sorted(
        _entry_points().select(group=_GROUPS[kind]),
        key=lambda entry: (entry.name, not entry.dist or entry.dist.name != "geomgen", entry.value),
    )
    for entry in ranked:
        declared.setdefault(entry.name, []).append(entry)
    return declared


@cache
def _entry_points() -> Any:
    return entry_points()


def _origin(entry: EntryPoint) -> str:
    return f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module


def _instance(kind: str, entry: EntryPoint) -> Plugin:
    def broken(reason: str) -> SpecError:
        return SpecError(f"The {kind} {entry.name!r} from {_origin(entry)} {reason}.")

    try:
        loaded = entry.load()
        version = int(getattr(loaded, "api_version", API_VERSION))
        plugin = loaded() if version <= API_VERSION else None
    except (Exception, SystemExit) as error:
        raise broken(f"is broken: {type(error).__name__}: {error}") from error
    if version > API_VERSION:
        raise broken(f"is too new: it needs plugin API {version}, and this is {API_VERSION}")
    if not isinstance(plugin, KINDS[kind]):
        raise broken(f"is broken: it is not a subclass of geomgen.plugin.{KINDS[kind].__name__}")
    needed = {"family": "Parameters", "exporter": "suffix"}.get(kind)
    if needed and not hasattr(plugin, needed):
        raise broken(f"is broken: it has no `{needed}`")
    return plugin
