"""What plugin API 1 knew, so that a plugin or a spec from then means what it meant."""

from geomgen.model import Feature
from geomgen.protocols.plugins import ModelPlugin, Plugin


def _features(names: str) -> frozenset[Feature]:
    return frozenset(Feature[name] for name in names.split())


_COMMON = "BEAMS TRUSS_BARS SUPPORTS LOADS POINT_MASSES"
_LINEAR = f"{_COMMON} SOLIDS DISPLACEMENTS TIES MODES BUCKLING SECOND_ORDER"
_SUPPORTED = {
    "geomgen_calculix": _features(f"{_LINEAR} CONTACT PRELOAD PLASTICITY LARGE_DISPLACEMENT"),
    "geomgen_native": _features(f"{_LINEAR} END_RELEASES FORCE_CAPS SPECTRUM"),
    "geomgen_scad": _features(_COMMON),
}
FEATURES = frozenset[Feature]().union(*_SUPPORTED.values())
RESERVED_NAMES = {
    "family": {"ball-node", "frame", "script", "space-grid", "stele", "step", "tower"},
    "exporter": {"calculix", "med", "openscad", "scad", "vtk", "vtu", "xdmf"},
    "solver": {"calculix", "native"},
    "reader": {"scad"},
    "code": {"EN1991", "EN1993", "SP16", "SP20"},
}
"""Any other name was free for others to take, so it stays theirs."""


def supports(plugin: ModelPlugin) -> frozenset[Feature]:
    """What the plugin's author can have meant: `frozenset(Feature) - …` grows with `Feature`."""
    return frozenset(plugin.supports) if _api_version(plugin) > 1 else first_supports(plugin)


def drops(plugin: ModelPlugin) -> frozenset[Feature]:
    return frozenset(plugin.drops) if _api_version(plugin) > 1 else FEATURES & plugin.drops


def first_supports(plugin: ModelPlugin) -> frozenset[Feature]:
    """Less what came after API 1, be it a new feature or a new skill of a bundled plugin."""
    return _SUPPORTED.get(_declared_in(plugin, "supports"), FEATURES) & plugin.supports


def _api_version(plugin: Plugin) -> int:
    """It is not inherited from another package, whose author may have raised it since."""
    own = _declared_in(plugin, "api_version") == _package(type(plugin))
    return int(plugin.api_version) if own else 1


def _declared_in(plugin: Plugin, attribute: str) -> str:
    holders = (each for each in (plugin, *type(plugin).__mro__) if attribute in vars(each))
    return _package(next(holders))


def _package(holder: object) -> str:
    return holder.__module__.partition(".")[0]
